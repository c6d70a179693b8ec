"""Rows and numbers from CSV, plain text and xlsx, however they were saved."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hazard.errors import HazardError
from hazard.i18n import _
from hazard.notation import fold, is_number, parse_coordinate, plain, shorten
from hazard.readers.gather import is_workbook
from hazard.readers.source import Source
from hazard.sphere import Floats

_SAMPLE_ROWS = 60
_MAX_COLUMNS = 5000
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_QUOTED = re.compile(r'(^|[,;\t|])\s*"[^"]*"')
_SPREADSHEET_ERROR = re.compile(r"#(N/[AD]|[¡¿]?[A-ZÀ-Ú/0]+[!?]|#+)")
_BLANKS = ("", "nan", "-nan", "na", "n/a", "#n/a", "#n/d", "null", "none", "neun")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        """A spreadsheet's error, such as #REF!, starts like a comment but stands for a number."""
        return self.cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(self.cells[0])


class Sheet:
    """A table of text cells. Empty rows and trailing empty cells are dropped."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.is_workbook = is_workbook(source)
        self.delimiter = _delimiter(tuple(source.head.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]))

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows; none if the file is no table."""
        if self.is_workbook:
            return list(islice(self.rows(), _SAMPLE_ROWS))
        try:
            lines = enumerate(self.source.head.split("\n"), 1)
            return list(islice(self._split(lines), _SAMPLE_ROWS))
        except HazardError:
            return []

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after`."""
        rows = _workbook_rows(self.source) if self.is_workbook else self._split(self.source.lines())
        return (row for row in rows if row.line > after)

    def _split(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        if self.delimiter is None:
            return _trimmed((number, line.split()) for number, line in lines)
        return _trimmed(self._csv_rows(line for _number, line in lines))

    def _csv_rows(self, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(lines, delimiter=self.delimiter or ",", skipinitialspace=True)
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error as error:
            cause = _("This is not a row of a table; a quotation mark may be left open.")
            raise self.source.error(reader.line_num, cause) from error

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use."""
        marks = Counter(
            mark
            for row in self.sample
            for cell in row.cells
            for mark in ".,"
            if mark in cell and is_number(cell) and not _GROUPED.fullmatch(cell)
        )
        return marks.most_common(1)[0][0] if marks else None

    def number(self, row: Row, column: int, *, blank: bool = False) -> float:
        """One cell as a number. With `blank`, an empty cell or NaN is NaN."""
        text = row.cell(column)
        if blank and text.lower() in _BLANKS:
            return np.nan
        grouped = _GROUPED.fullmatch(text)
        if grouped and self.decimal_mark and grouped[1] != self.decimal_mark:
            raise self.source.error(row.line, ambiguous_thousands(text))
        if not text:
            raise self.source.error(row.line, _("Column {n} is empty.", n=column + 1))
        return self.source.number(row.line, text)

    def numbers(
        self, rows: Sequence[Row], columns: Sequence[int], *, blank: bool = False
    ) -> Floats:
        """Cells as numbers (rows, columns)."""
        if self.decimal_mark != ",":
            try:
                cells = np.array([[row.cells[c] for c in columns] for row in rows], dtype=float)
                if np.isfinite(cells).all():
                    return cells.reshape(len(rows), len(columns))
            except (ValueError, IndexError):
                pass  # The careful path below reads what it can, and names what it cannot.
        careful = [[self.number(row, c, blank=blank) for c in columns] for row in rows]
        return np.array(careful, dtype=float).reshape(len(rows), len(columns))

    def nodes(self, rows: Sequence[Row], lon: int, lat: int) -> Floats:
        """Coordinates in any notation, as (rows, 2)."""
        known: dict[tuple[str, str], tuple[float, float]] = {}
        for row in rows:
            texts = row.cell(lon), row.cell(lat)
            if texts not in known:
                try:
                    known[texts] = (
                        parse_coordinate(texts[0], "lon"),
                        parse_coordinate(texts[1], "lat"),
                    )
                except ValueError as error:
                    raise self.source.error(row.line, str(error)) from error
        return np.array([known[row.cell(lon), row.cell(lat)] for row in rows]).reshape(-1, 2)

    def body(self, header: Row, *, full: bool = True) -> list[Row]:
        """The rows under a header. With `full`, each must fill every column."""
        width = len(header.cells)
        rows = [
            row
            for row in self.rows(header.line)
            if row.cells != header.cells and not (row.is_comment and len(row.cells) < width)
        ]
        for row in rows:
            if len(row.cells) > width or (full and len(row.cells) < width):
                raise self.source.error(row.line, wrong_width(len(row.cells), width))
        if not rows:
            raise self.source.error(header.line, _("No rows follow the heading."))
        if self.ends_mid_line() and looks_cut([row.cell(width - 1) for row in rows[-20:]]):
            raise self.source.error(rows[-1].line, cut_in_number())
        return rows

    def ends_mid_line(self) -> bool:
        if self.is_workbook:
            return False
        with self.source.path.open("rb") as file:
            file.seek(max(0, self.source.path.stat().st_size - 4))
            return file.read().strip(b"\0")[-1:] not in (b"\n", b"\r", b"\x1a", b" ", b'"')


def looks_cut(column: Sequence[str]) -> bool:
    """Whether the last number of a fixed-format column is only the start of one."""
    *above, last = (re.sub(r"^0+", "0", re.sub(r"\d", "0", c.lstrip("+-"))) for c in column)
    shapes = {shape.replace("+", "-") for shape in above}
    if len(shapes) != 1:
        return False
    shape, last = shapes.pop(), last.replace("+", "-")
    is_fixed_format = "e" in shape.lower() or len(above) >= 5
    return is_fixed_format and shape != last and shape.startswith(last)


SECONDS = "s sec seg seconds segundos"


def check_unit(source: Source, line: int, heading: str, units: str) -> None:
    """Refuse a heading whose brackets state none of these spellings of one unit."""
    stated = re.search(r"[(\[](.+)[)\]]", heading)
    if units and stated and re.sub(r"[\s^.]", "", fold(stated[1])) not in units.split():
        cause = _("“{text}” must be in {unit}.", text=shorten(heading), unit=units.split()[0])
        raise source.error(line, cause)


def check_count(source: Source, found: int, declared: float, slack: float = 0) -> None:
    if abs(found - declared) > slack:
        cause = _(
            "The header promises {expected} values, and there are {found}. "
            "The file may be cut off.",
            expected=plain(declared),
            found=found,
        )
        raise source.error(None, cause)


def cut_in_number() -> str:
    return _("The file ends in the middle of a number: it is cut off.")


def wrong_width(found: int, expected: int) -> str:
    return _(
        "This row has {found} columns instead of {expected}. "
        "The file may be cut off, or use commas both as decimal mark and between columns.",
        found=found,
        expected=expected,
    )


def ambiguous_thousands(text: str) -> str:
    return _(
        "“{text}” could have decimals or a thousands separator. Write it without the separator.",
        text=shorten(text),
    )


def _trimmed(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for number, raw in rows:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (number == 1 and cells[0].lower().startswith("sep=")):
            yield Row(number, cells)


@lru_cache(maxsize=1024)
def _delimiter(head: tuple[str, ...]) -> str | None:
    """The column separator, or None for runs of spaces. Title lines are outvoted."""
    if declared := re.match(r"sep=([,;|\t])", head[0], re.IGNORECASE):
        return declared[1]
    lines = [line for line in head if line.strip(" \t,;")]
    lines = [_QUOTED.sub(r"\1x", line) if '"' in line else line for line in lines if line[0] != "#"]
    data = [line for line in lines if re.search(r"\d\D+\d", line)]
    for separator in ";\t|":
        if 2 * sum(separator in line.strip() for line in data) > len(data):
            return separator
    spaced = sum(_is_spaced(line) for line in data)
    return None if 2 * spaced > len(data) else ","


def _is_spaced(line: str) -> bool:
    words = line.split()
    numbers = [word for word in words if is_number(word) and not word.endswith(",")]
    return len(numbers) >= 2 and all(word in numbers or "," not in word for word in words)


def _workbook_rows(source: Source) -> Iterator[Row]:
    """The one worksheet that holds a table. Formulas give the value that was saved with them."""
    import openpyxl

    try:
        with source.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            tables = [page for page in book.worksheets if _holds_table(page)]
            if len(tables) > 1:
                names = ", ".join(page.title for page in tables)
                cause = _("Several worksheets hold numbers ({names}). Keep one.", names=names)
                raise source.error(None, cause)
            yield from _page_rows((tables or book.worksheets)[0])
    except HazardError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise source.error(None, _("The workbook is damaged.")) from error


def _page_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        if number > 1 << 20:  # Excel's own last row.
            break
        cells = ["" if value is None else str(value) for value in values[:_MAX_COLUMNS]]
        yield from _trimmed([(number, cells)])


def _holds_table(page: Any) -> bool:
    rows = islice(_page_rows(page), _SAMPLE_ROWS)
    return any(sum(cell[:1].isdigit() or is_number(cell) for cell in r.cells) >= 2 for r in rows)
