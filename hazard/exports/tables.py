"""Tables as CSV, aligned text and JSON. A user's text never becomes a spreadsheet formula."""

import csv
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TextIO

from hazard.notation import is_number

Cell = str | float | None

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
# Where a spreadsheet would start a new cell with a formula: at a semicolon, in Spanish settings.
_HIDDEN_FORMULA = re.compile(r"([,;\t])(?=[\s\"]*(?:[=+@]|-(?![\d.]+(?:[\s,;)°]|$))))")
_POSITIONS = ("lon", "lat")


class Exact(str):
    """A number that is already spelled, with all its digits."""


def spelled(cell: Cell, digits: int = 8) -> str:
    if isinstance(cell, str):
        return cell
    return "" if cell is None or math.isnan(cell) else f"{cell:.{digits}g}"


def guarded(text: str) -> str:
    """Text with the apostrophe by which a spreadsheet knows it for text. Numbers stay numbers."""
    if text.startswith(_FORMULA_START) and not is_number(text):
        text = "'" + text
    return re.sub(r";(?=\s*[=+@])", ";'", text) if ";" in text else text


def write_comments(out: TextIO, lines: Iterable[tuple[str, str]]) -> None:
    for label, text in lines:
        line = _HIDDEN_FORMULA.sub(r"\1'", " ".join(text.split()))
        # After a separator, a quotation mark would swallow the lines below it.
        out.write(f"# {label}: " + re.sub(r'([,;] ?)"', r"\1“", line) + "\n")


def _digits(columns: Sequence[str]) -> list[int]:
    return [10 if column in _POSITIONS else 8 for column in columns]


@lru_cache(maxsize=1024, typed=True)
def _csv_text(cell: Cell) -> str:
    return guarded(cell) if type(cell) is str else spelled(cell)


def write_csv(
    out: TextIO,
    lines: Iterable[tuple[str, str]],
    columns: Sequence[str],
    rows: Iterable[Sequence[Cell]],
) -> None:
    write_comments(out, lines)
    specs = [f".{digits}g" for digits in _digits(columns)]
    writer = csv.writer(out, lineterminator="\n")
    quoting = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(map(guarded, columns))
    for row in rows:
        cells = [
            # The common case first: large tables spend most of their time here.
            f"{cell:{spec}}" if type(cell) is float and cell == cell else _csv_text(cell)
            for cell, spec in zip(row, specs, strict=True)
        ]
        # A row that began with # would pass for a comment.
        (quoting if cells[0].startswith("#") else writer).writerow(cells)


def write_aligned(
    out: TextIO,
    lines: Iterable[tuple[str, str]],
    columns: Sequence[str],
    rows: Callable[[], Iterable[Sequence[Cell]]],
) -> None:
    """Goes through the rows twice, to find the widths without holding them all."""
    out.writelines(f"# {label}: {' '.join(text.split())}\n" for label, text in lines)
    digits = _digits(columns)

    def texts() -> Iterable[Sequence[str]]:
        yield columns
        for row in rows():
            yield [" ".join(spelled(c, d).split()) or "-" for c, d in zip(row, digits, strict=True)]

    widths = [0] * len(columns)
    for row in texts():
        widths = list(map(max, widths, map(len, row)))
    for row in texts():
        out.write("  ".join(map(str.ljust, row, widths)).rstrip() + "\n")


def json_cell(cell: Cell, digits: int = 8) -> Cell:
    if cell is None or isinstance(cell, str):
        return cell
    return None if math.isnan(cell) else float(spelled(cell, digits))


def write_json(
    out: TextIO, about: Mapping[str, object], columns: Sequence[str], rows: Iterable[Sequence[Cell]]
) -> None:
    """`about`, and under `rows` an object for each row. Written as it goes."""
    digits = _digits(columns)
    out.write(json.dumps(about, ensure_ascii=False)[:-1] + ', "rows": [')
    for number, row in enumerate(rows):
        record = dict(zip(columns, map(json_cell, row, digits), strict=True))
        out.write((",\n" if number else "\n") + json.dumps(record, ensure_ascii=False))
    out.write("\n]}\n")


def write_table(
    out: TextIO,
    form: str,
    lines: Iterable[tuple[str, str]],
    about: Mapping[str, object],
    columns: Sequence[str],
    rows: Callable[[], Iterable[Sequence[Cell]]],
) -> None:
    """As `table` or `csv`, headed by `lines`; or as `json`, headed by `about`."""
    if form == "json":
        write_json(out, about, columns, rows())
    elif form == "csv":
        write_csv(out, lines, columns, rows())
    else:
        write_aligned(out, lines, columns, rows)
