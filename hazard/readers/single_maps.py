"""Files of one map each, Surfer grids and XYZ. The publisher says what each one shows."""

import re
from collections.abc import Iterator

import numpy as np

from hazard.errors import ParameterError
from hazard.i18n import N_
from hazard.notation import parse_degrees, plain
from hazard.readers.delimited import Row, Sheet, cut_in_number, looks_cut, wrong_width
from hazard.readers.headings import find_header
from hazard.readers.model import MEAN, Reading, Table, one_for_each
from hazard.readers.source import Source
from hazard.readers.surfer import is_grid, read_grid
from hazard.sphere import Floats, Integers


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    files = [source for source in sources if is_grid(source) or _first_xyz_row(Sheet(source))]
    if not files:
        return
    options = reading.options
    reading.require(
        files[0],
        periods=options.periods,
        tr=options.return_periods,
        units=options.units
        or (options.periods and not any(m.is_acceleration for m in options.periods)),
    )
    for flag, given in (("periods", options.periods), ("tr", options.return_periods)):
        if len(given) not in (1, len(files)):
            raise ParameterError(**{flag: one_for_each(files)})
    if len(files) > 1 and len(options.periods) == len(options.return_periods) == 1:
        raise ParameterError(periods=one_for_each(files))
    for place, source in enumerate(files):
        measure = options.periods[place % len(options.periods)]
        years = options.return_periods[place % len(options.return_periods)]
        reading.use(source, "Surfer grid" if is_grid(source) else "XYZ")
        reading.note(
            N_("{file} is {measure} at {tr} years."),
            file=source.label,
            measure=measure,
            tr=plain(years),
        )
        lines = None
        if is_grid(source):
            nodes, values = read_grid(source, options.limits)
        else:
            nodes, values, lines = _xyz(Sheet(source))
        unit = reading.unit(source, None, measure)
        yield Table(
            source.label,
            measure,
            MEAN,
            "value",
            unit,
            nodes,
            np.array([years]),
            values[:, None],
            lines=lines,
        )


def _is_xyz(row: Row) -> bool:
    try:
        parse_degrees(row.cell(0), "lon"), parse_degrees(row.cell(1), "lat")
    except ValueError:
        return False
    return len(row.cells) == 3


def _first_xyz_row(sheet: Sheet) -> Row | None:
    """Three columns of numbers, under nothing but titles."""
    rows = [row for row in sheet.sample if _is_xyz(row)]
    if 2 * len(rows) <= len(sheet.sample) or find_header(sheet):
        return None
    above = [row for row in sheet.sample if row.line < rows[0].line]
    if above and len(above[-1].cells) == 3 and not re.search(r"\d", "".join(above[-1].cells[:2])):
        is_title = sheet.delimiter is None and not re.search("(?i)lat|lon", str(above[-1].cells))
        if not is_title:
            return None  # Headings that are not understood: the order of the columns is unknown.
    return next((row for row in above if re.match(r"[-+\d]", row.cells[0])), rows[0])


def _xyz(sheet: Sheet) -> tuple[Floats, Floats, Integers]:
    first = _first_xyz_row(sheet)
    assert first
    rows = [row for row in sheet.rows(first.line - 1) if not row.is_comment]
    for row in rows:
        if len(row.cells) != 3:
            raise sheet.source.error(row.line, wrong_width(len(row.cells), 3))
    if sheet.ends_mid_line() and looks_cut([row.cells[2] for row in rows[-20:]]):
        raise sheet.source.error(rows[-1].line, cut_in_number())
    values = sheet.numbers(rows, [2], blank=True)[:, 0]
    return sheet.nodes(rows, 0, 1), values, np.array([row.line for row in rows])
