"""USGS nshmp-haz curves: annual rates at levels in g, in a folder for each measure."""

import re
from collections.abc import Iterator

import numpy as np

from hazard.errors import ParameterError
from hazard.i18n import N_, _
from hazard.measures import Measure
from hazard.notation import is_number
from hazard.readers.delimited import Row, Sheet
from hazard.readers.headings import find_columns, find_header
from hazard.readers.model import MEAN, Quantity, Reading, Table, one_for_each
from hazard.readers.source import Source

_PRINTED_RATE = re.compile(r"\d\.\d{8}e[+-]\d\d")


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    if reading.options.quantity or reading.options.columns:
        return  # The publisher describes a plain table.
    sheets = [sheet for source in sources if _header(sheet := Sheet(source))]
    totals = [(s, m) for s in sheets if (m := Measure.named(s.source.path.absolute().parent.name))]
    parts = _parts(sheets, {measure for _sheet, measure in totals})
    if not totals and not parts:
        totals = _measures_by_flag([s for s in sheets if _is_printed_by_nshmp(s)], reading)
    quantity = _quantity(sources)
    for sheet, measure in totals:
        yield _table(sheet, measure, quantity, reading)
    for measure, group in parts.items():
        yield _sum([_table(sheet, measure, quantity, reading) for sheet in group], reading)


def measure_of_folder(source: Source) -> Measure | None:
    """The measure of a file in a subfolder of a measure's folder."""
    return Measure.named(source.path.absolute().parent.parent.name)


def _header(sheet: Sheet) -> Row | None:
    header = find_header(sheet)
    if not header:
        return None
    skip = len(find_columns(sheet, header, ("name", "lon", "lat")))
    levels = header.cells[skip:]
    return header if len(levels) > 1 and all(map(is_number, levels)) else None


def _is_printed_by_nshmp(sheet: Sheet) -> bool:
    rates = [cell for row in sheet.sample[1:-1] or sheet.sample[1:] for cell in row.cells[3:]]
    printed = [cell for cell in rates if _PRINTED_RATE.fullmatch(cell)]
    return bool(printed) and len(printed) + rates.count("0.0") == len(rates)


def _parts(sheets: list[Sheet], have_total: set[Measure]) -> dict[Measure, list[Sheet]]:
    parts: dict[Measure, list[Sheet]] = {}
    for sheet in sheets:
        measure = measure_of_folder(sheet.source)
        is_part = sheet.source.path.absolute().parent.name.lower() == "gmm"
        if is_part and measure and measure not in have_total:
            parts.setdefault(measure, []).append(sheet)
    return parts


def _measures_by_flag(sheets: list[Sheet], reading: Reading) -> list[tuple[Sheet, Measure]]:
    periods = reading.options.periods
    if sheets:
        reading.require(sheets[0].source, periods=periods)
        if len(periods) != len(sheets):
            raise ParameterError(periods=one_for_each([sheet.source for sheet in sheets]))
    return list(zip(sheets, periods, strict=False))


def _quantity(sources: list[Source]) -> Quantity:
    """The run's `config.json` may say that it wrote probabilities."""
    for source in sources:
        if stated := re.search(r'"hazard"\s*:\s*\{[^}]*?"valueFormat"\s*:\s*"(\w+)"', source.head):
            return "rate" if stated[1] == "ANNUAL_RATE" else "probability"
    return "rate"


def _table(sheet: Sheet, measure: Measure, quantity: Quantity, reading: Reading) -> Table:
    source, header = sheet.source, _header(sheet)
    assert header
    years = reading.time_frame(source, None) if quantity == "probability" else None
    reading.require(source, time_frame=years or quantity == "rate")
    reading.use(source, "USGS nshmp-haz")
    columns = find_columns(sheet, header, ("name", "lon", "lat"))
    wanted = range(len(columns), len(header.cells))
    rows = sheet.body(header)
    return Table(
        source.label,
        measure,
        MEAN,
        quantity,
        reading.unit(source, "g", measure),
        sheet.nodes(rows, columns["lon"], columns["lat"]),
        sheet.numbers([header], wanted)[0],
        sheet.numbers(rows, wanted),
        years,
        np.array([row.line for row in rows]),
        [row.cell(columns["name"]) for row in rows] if "name" in columns else None,
    )


def _sum(parts: list[Table], reading: Reading) -> Table:
    """The curves of each ground-motion model are already weighted: the total is their plain sum."""
    total = parts[0]
    for part in parts[1:]:
        if not (np.array_equal(part.nodes, total.nodes) and np.array_equal(part.axis, total.axis)):
            raise part.error(_("Its sites or levels differ from those of {file}.", file=total.file))
        both = total.cells * part.cells if total.quantity == "probability" else 0
        total.cells = total.cells + part.cells - both
    reading.warn(
        N_("{measure} has no total: it is the sum of {n} weighted model curves. Is none missing?"),
        measure=total.measure,
        n=len(parts),
    )
    return total
