"""How a plain table is laid out: a row for each point (long), or for each curve (wide)."""

import re
from dataclasses import dataclass

from hazard.errors import ParameterError
from hazard.i18n import _
from hazard.measures import Measure, unit_named
from hazard.notation import fold, is_number, not_one_of
from hazard.readers.delimited import Row, Sheet, ambiguous_thousands
from hazard.readers.headings import ROLES, find_columns, find_header
from hazard.readers.model import ImportOptions, Quantity, contradiction

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_WIDE_HEADINGS: dict[Quantity, str] = {
    "probability": rf"(?:poe|prob|probability|probabilidad)[-_ =]*{_NUMBER}",
    "rate": rf"(?:rate|tasa|afe)[-_ =]*{_NUMBER}",
    "value": rf"(?:tr|rp)[-_ =]*{_NUMBER}(?: ?(?:years|yr|anos))?|{_NUMBER} ?(?:years|yr|anos)",
}
# As a column's name: `values=T{tr}ag` or `values=a{level}`.
PATTERN_ROLE = "values"


@dataclass
class Layout:
    header: Row
    columns: dict[str, int]
    wide: dict[int, float]  # Column to level or return period; empty in a long table.
    quantity: Quantity | None  # Of the wide columns, or of the long table's exceedance column.
    unit: str | None = None  # As a heading states them.
    measure: Measure | None = None


def find_layouts(sheet: Sheet, options: ImportOptions) -> list[Layout]:
    """None if the sheet is no table of hazard."""
    if unknown := options.columns.keys() - {*ROLES, PATTERN_ROLE}:
        raise ParameterError(column=not_one_of(unknown.pop(), (*ROLES, PATTERN_ROLE)))
    named = {role: text for role, text in options.columns.items() if role != PATTERN_ROLE}
    header = find_header(sheet, named)
    if not header:
        return []
    columns = find_columns(sheet, header, named=named)
    for role in named.keys() - columns.keys():
        raise ParameterError(column=no_such_column(sheet, named[role]))
    wide = _wide(sheet, header, columns, options)
    layouts = [wide] if wide else _long(header, columns)
    if layouts and options.quantity and layouts[0].quantity not in (None, options.quantity):
        raise contradiction("quantity", sheet.source, str(layouts[0].quantity), options.quantity)
    return layouts


def no_such_column(sheet: Sheet, heading: str) -> str:
    return _("{file} has no column “{name}”.", file=sheet.source.label, name=heading)


def check_return_period(sheet: Sheet, line: int, text: str) -> None:
    if re.fullmatch(r"[1-9][.,]\d{3}|\d+[.,]000", text) and not sheet.is_workbook:
        raise sheet.source.error(line, ambiguous_thousands(text))


def _wide(
    sheet: Sheet, header: Row, columns: dict[str, int], options: ImportOptions
) -> Layout | None:
    patterns: list[tuple[Quantity | None, str]] = [
        *_WIDE_HEADINGS.items(),
        (options.quantity, _NUMBER),
    ]
    if given := options.columns.get(PATTERN_ROLE):
        parts = re.split(r"\{(?:tr|level)\}", fold(given))
        if len(parts) != 2:
            raise ParameterError(
                column=_("The pattern needs one of {marks}.", marks="{tr}, {level}")
            )
        quantity = "value" if "{tr}" in fold(given) else options.quantity
        patterns = [(quantity, _NUMBER.join(map(re.escape, parts)))]
    for quantity, pattern in patterns:
        matches = {c: re.fullmatch(pattern, fold(cell)) for c, cell in enumerate(header.cells)}
        texts = {column: match[match.lastindex or 0] for column, match in matches.items() if match}
        for text in texts.values() if quantity == "value" else []:
            check_return_period(sheet, header.line, text)
        if texts:
            wide = {
                column: sheet.source.number(header.line, text) for column, text in texts.items()
            }
            return Layout(header, columns, wide, quantity)
    if given and sheet.source.named:
        raise ParameterError(column=no_such_column(sheet, given))
    return None


def _long(header: Row, columns: dict[str, int]) -> list[Layout]:
    """One layout for the column of levels, or one for each column that a measure heads."""
    measures: dict[int, Measure | None] = {
        column: measure
        for column, cell in enumerate(header.cells)
        if (measure := Measure.named(_bare(cell)))
    }
    if "level" in columns:
        measures = {columns["level"]: measures.get(columns["level"])}
    elif not measures:
        measures = {column: None for column, cell in enumerate(header.cells) if fold(cell) == "z"}
    quantity: Quantity = "value"
    if columns.keys() & {"rate", "probability"}:
        quantity = "rate" if "rate" in columns else "probability"
    return [
        Layout(
            header, columns | {"level": column}, {}, quantity, _unit(header.cells[column]), measure
        )
        for column, measure in measures.items()
    ]


def _unit(heading: str) -> str | None:
    bracket = _unit_bracket(heading)
    return unit_named(bracket[1]) if bracket else None


def _unit_bracket(heading: str) -> re.Match[str] | None:
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]$", heading)
    return bracket if bracket and not is_number(bracket[1].rstrip("s ")) else None


def _bare(heading: str) -> str:
    bracket = _unit_bracket(heading)
    return heading[: bracket.start()] if bracket else heading
