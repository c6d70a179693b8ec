"""Plain tables, CSV or xlsx, long or wide, with English or Spanish headings in any order."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hazard.errors import ParameterError
from hazard.i18n import N_, _
from hazard.measures import VELOCITY_UNIT, Measure, unit_named
from hazard.notation import fold, is_number, parse_number, shorten
from hazard.readers.delimited import Row, Sheet, wrong_width
from hazard.readers.headings import counts_backwards
from hazard.readers.model import (
    MEAN,
    Quantity,
    Reading,
    Series,
    Table,
    fractile_series,
    one_for_each,
)
from hazard.readers.openquake_header import comment_row
from hazard.readers.plain_layout import Layout, check_return_period, find_layouts, no_such_column
from hazard.readers.source import Source
from hazard.sphere import Floats, Integers

_GROUPING = ("layer", "measure", "period", "branch", "statistic", "unit", "time_frame", "weight")


class _Grid(NamedTuple):
    rows: list[Row]  # One for each node.
    quantity: Quantity
    axis: Floats
    cells: Floats
    lines: Integers


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    sheets = [sheet for source in sources if not comment_row(sheet := Sheet(source))]
    found = [(s, layout) for s in sheets for layout in find_layouts(s, reading.options)]
    unnamed = [x for _s, x in found if not (x.measure or x.columns.keys() & {"measure", "period"})]
    periods = reading.options.periods
    if unnamed and periods and len(periods) not in (1, len(unnamed)):
        raise ParameterError(periods=one_for_each([s.source for s, x in found if x in unnamed]))
    for place, layout in enumerate(unnamed if periods else []):
        layout.measure = periods[place % len(periods)]
    for sheet, layout in found:
        yield from _TableReader(sheet, layout, reading).tables()


class _TableReader:
    def __init__(self, sheet: Sheet, layout: Layout, reading: Reading) -> None:
        self.sheet, self.layout, self.reading = sheet, layout, reading
        self.source, self.columns, self.options = sheet.source, layout.columns, reading.options

    def tables(self) -> Iterator[Table]:
        self._ask_for_what_is_missing()
        self.reading.use(self.source, "Plain table")
        groups: dict[tuple[str, ...], list[Row]] = {}
        for row in self._rows():
            groups.setdefault(tuple(self._cell(row, role) for role in _GROUPING), []).append(row)
        for rows in groups.values():
            if series := self._series(rows[0]):
                yield self._table(rows, series)

    def _ask_for_what_is_missing(self) -> None:
        layout, has, options = self.layout, self.columns.keys(), self.options
        is_one_map = not layout.wide and layout.quantity == "value" and "tr" not in has
        self.reading.require(
            self.source,
            quantity=layout.quantity,
            periods=layout.measure or has & {"measure", "period"},
            units=layout.unit or options.units or "unit" in has,
            time_frame=layout.quantity != "probability"
            or options.time_frames
            or "time_frame" in has,
            tr=not is_one_map or len(options.return_periods) == 1,
        )

    def _rows(self) -> list[Row]:
        header = self.layout.header
        rows = self.sheet.body(header, full=False)
        needed = max([*self.layout.wide, *self.columns.values()]) + 1
        if self.sheet.ends_mid_line() and len(rows[-1].cells) < min(needed, len(rows[0].cells)):
            raise self.source.error(rows[-1].line, wrong_width(len(rows[-1].cells), needed))
        headings = [fold(cell) for cell in header.cells]
        for heading, wanted in self.options.where.items():
            if fold(heading) not in headings:
                raise ParameterError(where=no_such_column(self.sheet, heading))
            rows = [row for row in rows if _same(row.cell(headings.index(fold(heading))), wanted)]
            if not rows:
                raise ParameterError(where=_("No row has {name}.", name=f"{heading}={wanted}"))
        return rows

    def _cell(self, row: Row, role: str) -> str:
        text = row.cell(self.columns[role]) if role in self.columns else ""
        return text[1:] if re.match(r"'[-=+@]", text) else text  # A guard against formulas.

    def _unknown(self, row: Row, role: str) -> Exception:
        heading = self.layout.header.cells[self.columns[role]]
        cause = _(
            "“{text}” is not understood as {name}.",
            text=shorten(self._cell(row, role)),
            name=heading,
        )
        return self.source.error(row.line, cause)

    def _series(self, row: Row) -> Series | None:
        statistic, branch = fold(self._cell(row, "statistic")), self._cell(row, "branch")
        if branch and not statistic:
            if self._cell(row, "weight"):
                weight = self.sheet.number(row, self.columns["weight"])
                if self.reading.weights.setdefault(branch, weight) != weight:
                    raise self.source.error(
                        row.line, _("The branch {name} has two weights.", name=branch)
                    )
            statistic = fold(branch) if fold(branch) in ("mean", "media") else ""
            if not statistic or branch in self.reading.weights:
                return Series(branch)
        if not statistic:
            if self.columns.keys() & {"branch", "statistic"}:
                raise self._unknown(row, "branch" if "branch" in self.columns else "statistic")
            return Series(self.source.stem) if self.options.weights else MEAN
        if statistic in ("mean", "media", "promedio"):
            return MEAN
        if fraction := re.fullmatch(r"(?:q|quantile-)?(0[.,]\d*[1-9]\d*)", statistic):
            return fractile_series(parse_number(fraction[1]))
        if statistic not in ("std", "sd", "mean+sd", "cov", "max", "min"):
            raise self._unknown(row, "statistic")
        self.reading.note(N_("The rows of the statistic {name} are passed over."), name=statistic)
        return None

    def _measure(self, row: Row) -> Measure:
        name, period = self._cell(row, "measure"), self._cell(row, "period")
        measure = Measure.named(name) or Measure.named(period)
        if not measure and is_number(period) and fold(name) in ("", "sa"):
            measure = Measure(self.sheet.number(row, self.columns["period"]))
        if not measure and self.columns.keys() & {"measure", "period"}:
            raise self._unknown(row, "measure" if "measure" in self.columns else "period")
        measure = measure or self.layout.measure
        assert measure
        return measure

    def _unit(self, row: Row, measure: Measure) -> str:
        stated = self.layout.unit
        if "unit" in self.columns:
            stated = unit_named(self._cell(row, "unit"))
            if not stated:
                raise self._unknown(row, "unit")
        if stated and (stated == VELOCITY_UNIT) == measure.is_acceleration:
            cause = _("{measure} cannot be in {unit}.", measure=measure, unit=stated)
            raise self.source.error(row.line, cause)
        return self.reading.unit(self.source, stated, measure)

    def _table(self, rows: list[Row], series: Series) -> Table:
        first, measure = rows[0], self._measure(rows[0])
        grid = self._wide(rows) if self.layout.wide else self._long(rows)
        years = None
        if grid.quantity == "probability":
            column = self.columns.get("time_frame")
            stated = None if column is None else self.sheet.number(first, column)
            years = self.reading.time_frame(self.source, stated)
        names = [self._cell(row, "name") for row in grid.rows]
        return Table(
            self.source.label,
            measure,
            series,
            grid.quantity,
            self._unit(first, measure),
            self._nodes(grid.rows),
            grid.axis,
            grid.cells,
            years,
            grid.lines,
            names if any(names) else None,
            self._cell(first, "layer"),
            may_lack_nodes=series.is_statistic,
        )

    def _nodes(self, rows: list[Row]) -> Floats:
        columns = [self.columns["lon"], self.columns["lat"]]
        nodes = self.sheet.nodes(rows, *columns)
        backwards = [counts_backwards(self.layout.header.cells[column]) for column in columns]
        return np.where(backwards, -np.abs(nodes), nodes)

    def _wide(self, rows: list[Row]) -> _Grid:
        """A column that is empty throughout belongs to another measure."""
        quantity, wide = self.layout.quantity, self.layout.wide
        assert quantity
        columns = sorted(
            (c for c in wide if any(row.cell(c) for row in rows)), key=wide.__getitem__
        )
        for row in rows if quantity != "value" else []:
            for column in (c for c in columns if not row.cell(c)):
                raise self.source.error(row.line, _("Column {n} is empty.", n=column + 1))
        cells = self.sheet.numbers(rows, columns, blank=True)
        axis = np.array([wide[column] for column in columns])
        return _Grid(rows, quantity, axis, cells, np.array([row.line for row in rows]))

    def _long(self, rows: list[Row]) -> _Grid:
        quantity = self.layout.quantity
        assert quantity
        levels = self.sheet.numbers(rows, [self.columns["level"]], blank=quantity == "value")[:, 0]
        if quantity != "value":
            return self._pivot(rows, quantity, levels, self._column(rows, quantity))
        if "tr" not in self.columns:
            return self._pivot(
                rows, "value", np.full(len(rows), self.options.return_periods[0]), levels
            )
        for row in rows:
            check_return_period(self.sheet, row.line, self._cell(row, "tr"))
        years = self._column(rows, "tr")
        # Either the return periods or the levels are the same at every node.
        if len(np.unique(years)) <= len(np.unique(levels)) and self._is_shared(rows, years):
            return self._pivot(rows, "value", years, levels)
        if (years <= 0).any() or np.isnan(levels).any() or not self._is_shared(rows, levels):
            return self._pivot(rows, "value", years, levels)
        return self._pivot(rows, "rate", levels, 1 / years)

    def _column(self, rows: list[Row], role: str) -> Floats:
        numbers = self.sheet.numbers(rows, [self.columns[role]])[:, 0]
        return numbers / 100 if "%" in self.layout.header.cells[self.columns[role]] else numbers

    def _is_shared(self, rows: list[Row], axis: Floats) -> bool:
        return len(np.unique(self._nodes(rows), axis=0)) * len(np.unique(axis)) == len(rows)

    def _pivot(self, rows: list[Row], quantity: Quantity, along: Floats, values: Floats) -> _Grid:
        axis, column_of = np.unique(along, return_inverse=True)
        by_node: dict[tuple[float, ...], dict[int, int]] = {}
        for place, node in enumerate(self._nodes(rows).tolist()):
            earlier = by_node.setdefault(tuple(node), {}).setdefault(int(column_of[place]), place)
            if earlier != place and values[earlier] != values[place]:
                cause = _("This row repeats line {n} with another number.", n=rows[earlier].line)
                raise self.source.error(rows[place].line, cause)
        for points in by_node.values():
            if len(points) != len(axis):
                cause = _(
                    "This site has {found} of the {expected} levels or return periods.",
                    found=len(points),
                    expected=len(axis),
                )
                raise self.source.error(rows[max(points.values())].line, cause)
        places = np.array([[points[c] for c in range(len(axis))] for points in by_node.values()])
        lines = np.array([row.line for row in rows])[places]
        return _Grid([rows[place] for place in places[:, 0]], quantity, axis, values[places], lines)


def _same(cell: str, wanted: str) -> bool:
    try:
        return parse_number(cell) == parse_number(wanted)
    except ValueError:
        return fold(cell) == fold(wanted)
