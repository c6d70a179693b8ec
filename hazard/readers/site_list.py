"""A user's list of sites: CSV, xlsx or pasted rows. A bad row is marked, and the rest are read."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hazard.errors import TooLargeError
from hazard.i18n import _
from hazard.notation import parse_coordinate, parse_degrees
from hazard.readers.delimited import Row, Sheet, wrong_width
from hazard.readers.gather import Limits, check_workbook_size
from hazard.readers.headings import counts_backwards, find_columns, find_header
from hazard.readers.source import Source
from hazard.sphere import Floats

_MAX_COLUMNS = 200


@dataclass(frozen=True)
class SiteList:
    headings: list[str]
    rows: list[list[str]]  # As the user wrote them, each as long as the headings.
    lines: list[int]
    columns: dict[str, int]  # Of `lon`, `lat` and perhaps `name`.
    points: Floats  # (rows, 2); NaN in a bad row
    problems: list[str]  # Empty for a good row.

    @property
    def names(self) -> list[str]:
        column = self.columns.get("name")
        return ["" if column is None else row[column] for row in self.rows]

    @property
    def other_columns(self) -> list[int]:
        return [
            column for column in range(len(self.headings)) if column not in self.columns.values()
        ]


def read_site_list(
    source: Source, max_rows: int = 1_000_000, limits: Limits | None = None
) -> SiteList:
    check_workbook_size(source, limits or Limits())
    sheet = Sheet(source)
    header = find_header(sheet) or _implied_header(sheet)
    columns = find_columns(sheet, header, ("name", "lon", "lat"))
    rows = list(
        islice((row for row in sheet.rows(header.line) if row.cells != header.cells), max_rows + 1)
    )
    if len(rows) > max_rows:
        raise TooLargeError(_("The list has more than {limit} rows.", limit=max_rows))
    if not rows:
        raise source.error(header.line, _("No rows follow the heading."))
    width = max(len(row.cells) for row in [header, *rows])
    if width > _MAX_COLUMNS:
        raise TooLargeError(_("The list has more than {limit} columns.", limit=_MAX_COLUMNS))
    signs = {axis: counts_backwards(header.cells[columns[axis]]) for axis in ("lon", "lat")}
    # A stray comma shifts the cells of a row, and a coordinate could land in another's column.
    most = len(header.cells) if sheet.delimiter in (",", None) and not sheet.is_workbook else width
    return _site_list([header.cell(column) for column in range(width)], rows, columns, signs, most)


def _site_list(
    headings: list[str],
    rows: list[Row],
    columns: dict[str, int],
    backwards: dict[str, bool],
    most: int,
) -> SiteList:
    read = [_point(row, columns, backwards, most) for row in rows]
    return SiteList(
        headings,
        [row.cells + [""] * (len(headings) - len(row.cells)) for row in rows],
        [row.line for row in rows],
        columns,
        np.array([point for point, _problem in read]).reshape(-1, 2),
        [problem for _point, problem in read],
    )


def _point(
    row: Row, columns: dict[str, int], backwards: dict[str, bool], most: int
) -> tuple[list[float], str]:
    try:
        if len(row.cells) > most:
            raise ValueError(wrong_width(len(row.cells), most))
        point = [parse_coordinate(row.cell(columns[axis]), axis) for axis in ("lon", "lat")]
    except ValueError as error:
        return [np.nan, np.nan], str(error)
    return [
        -abs(x) if backwards[axis] else x for x, axis in zip(point, ("lon", "lat"), strict=True)
    ], ""


def _implied_header(sheet: Sheet) -> Row:
    """Without headings, only the coordinates themselves may say which is which."""
    if not sheet.sample:
        raise sheet.source.error(None, _("The list is empty, or is no table."))
    width = len(sheet.sample[0].cells)
    readable = {
        axis: [
            c
            for c in range(width)
            if 2 * sum(_is(row.cell(c), axis) for row in sheet.sample) > len(sheet.sample)
        ]
        for axis in ("lon", "lat")
    }
    lats = [
        c
        for c in readable["lat"]
        if all(
            abs(parse_degrees(r.cell(c), "lat")) <= 90
            for r in sheet.sample
            if _is(r.cell(c), "lat")
        )
    ]
    pairs = [(lon, lat) for lon in readable["lon"] for lat in lats if lon != lat]
    if len(pairs) != 1:
        cause = _(
            "It is not clear which column is the longitude and which the latitude. "
            "Put headings above them, such as: name, lon, lat."
        )
        raise sheet.source.error(sheet.sample[0].line, cause)
    headings = [f"column_{column + 1}" for column in range(width)]
    headings[pairs[0][0]], headings[pairs[0][1]] = "lon", "lat"
    for column in [c for c in range(width) if c not in pairs[0]][:1]:
        headings[column] = "name"
    return Row(0, headings)


def _is(text: str, axis: str) -> bool:
    try:
        parse_degrees(text, axis)
    except ValueError:
        return False
    return True


def site_list_of(sites: Iterable[tuple[object, object, object]]) -> SiteList:
    """From the name, longitude and latitude of each site."""
    columns = {"name": 0, "lon": 1, "lat": 2}
    rows = [Row(number, [str(cell) for cell in site]) for number, site in enumerate(sites, 1)]
    return _site_list(list(columns), rows, columns, {"lon": False, "lat": False}, len(columns))
