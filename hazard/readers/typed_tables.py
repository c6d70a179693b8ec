"""Small tables that a visitor types or uploads: factors, layers, scenarios."""

import csv
import io
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hazard.i18n import _
from hazard.notation import fold, is_number
from hazard.readers.delimited import SECONDS, Row, Sheet, check_unit, wrong_width
from hazard.readers.source import Source, TypedSource
from hazard.sphere import Floats


@dataclass(frozen=True)
class Column:
    synonyms: str  # Separated by spaces; the first is the column's own name.
    low: float = -math.inf
    high: float = math.inf
    is_required: bool = True
    is_text: bool = False
    units: str = ""  # The spellings of its unit that a heading may state; any, if empty.

    @property
    def name(self) -> str:
        return self.synonyms.split()[0]


def read_table(
    source: Source, columns: tuple[Column, ...], most: int = 5000
) -> list[dict[str, float | str]]:
    """Rows by column name. Without headings, the columns are taken in the order given."""
    sheet = Sheet(source)
    header, places = _header(sheet, columns)
    rows = [row for row in sheet.rows(header.line) if not row.is_comment]
    if not 1 <= len(rows) <= most:
        raise source.error(None, _("Give from 1 to {n} rows.", n=most))
    found = []
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise source.error(row.line, wrong_width(len(row.cells), len(header.cells)))
        given = {
            column: place
            for column, place in places.items()
            if column.is_required or row.cell(place)
        }
        found.append(
            {column.name: _cell(sheet, row, place, column) for column, place in given.items()}
        )
    return found


def read_typed(text: str, columns: tuple[Column, ...]) -> list[dict[str, float | str]]:
    return read_table(TypedSource(text, "table"), columns)


def tidy_text(rows: list[dict[str, float | str]], columns: tuple[Column, ...]) -> str:
    """Text that reads back to the same rows."""
    out = io.StringIO()
    writer = csv.DictWriter(out, [column.name for column in columns], lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _spelled(cell) for name, cell in row.items()} for row in rows)
    return out.getvalue().strip()


def _spelled(cell: float | str) -> str:
    return (
        re.sub(r"[\s;|#]+", " ", cell).strip()
        if isinstance(cell, str)
        else repr(cell).removesuffix(".0")
    )


def as_array(rows: list[dict[str, float | str]], columns: tuple[Column, ...]) -> Floats:
    """(rows, columns) of a table that has only numbers."""
    return np.array([[row[column.name] for column in columns] for row in rows], float)


def as_curve(source: Source, columns: tuple[Column, ...]) -> Floats:
    """(2, points), by rising first column."""
    points = np.unique(as_array(read_table(source, columns, 200_000), columns), axis=0)
    if len(points) < 2 or (np.diff(points[:, 0]) == 0).any():
        raise source.error(
            None, _("Give two rows or more, and each {name} once.", name=columns[0].name)
        )
    return points.T


def _cell(sheet: Sheet, row: Row, place: int, column: Column) -> float | str:
    if column.is_text:
        return row.cell(place)
    value = sheet.number(row, place)
    if not column.low <= value <= column.high:
        limits = _(
            "{x} is not between {low} and {high}.",
            x=f"{value:g}",
            low=f"{column.low:g}",
            high=f"{column.high:g}",
        )
        raise sheet.source.error(row.line, f"{column.name}: {limits}")
    return value


def _header(sheet: Sheet, columns: tuple[Column, ...]) -> tuple[Row, Mapping[Column, int]]:
    required = [column for column in columns if column.is_required]
    for row in sheet.sample:
        words = [
            re.sub(r"\W+", "_", re.sub(r"[(\[].*", "", fold(cell)).strip("# "))
            for cell in row.cells
        ]
        places = {
            c: k
            for c in columns
            for k, word in reversed(list(enumerate(words)))
            if word in c.synonyms.split()
        }
        if places.keys() >= set(required):
            for column, place in places.items():
                check_unit(sheet.source, row.line, row.cells[place], column.units)
            return row, places
    first = next((row for row in sheet.sample if not row.is_comment), None)
    if first and len(required) <= len(first.cells) <= len(columns) and is_number(first.cells[-1]):
        return Row(0, [column.name for column in columns]), {
            column: k for k, column in enumerate(columns)
        }
    names = ", ".join(column.name for column in columns)
    raise sheet.source.error(
        first and first.line, _("The columns should be: {names}.", names=names)
    )


FACTORS = (
    Column("period_s period periodo periodo_s t", 0, 100, units=SECONDS),
    Column("factor ratio amplification amplificacion cociente", 1e-3, 1e3),
)
LAYERS = (
    Column("thickness_m thickness espesor espesor_m h", 0, 20_000, units="m"),
    Column("vs_m_s vs velocity velocidad", 10, 10_000, units="m/s"),
    Column("density_g_cm3 density densidad", 0.5, 5, units="g/cm3 t/m3 g/cc ton/m3"),
    Column("damping amortiguamiento", 0, 0.5, units="0-1 - fraction fraccion"),
)
SCENARIOS = (
    Column("name nombre scenario escenario", is_text=True),
    Column(
        "size magnitude magnitud mw moment momento m0",
        1,
        1e32,
        units="dyne·cm dyne-cm dynecm dyn-cm dina·cm dina-cm dinacm mw",
    ),
    Column("stress_bar stress esfuerzo", 0.1, 5000, units="bar bars bares"),
    Column("distance_km distance distancia r", 0.1, 3000, units="km"),
    Column("duration_s duration duracion td", 0.01, 2000, units=SECONDS, is_required=False),
)
_FREQUENCY = Column("frequency_hz frequency frecuencia f freq", 1e-4, 1e4, units="hz")
TRANSFER = (_FREQUENCY, Column("ratio factor cociente amplification amplificacion", 1e-6, 1e6))
FOURIER = (
    _FREQUENCY,
    Column("amplitude_cm_s amplitude amplitud fas", 1e-30, 1e9, units="cm/s gal*s gal·s gals"),
)
POINTS = (
    Column("name nombre point punto", is_text=True),
    Column("lon longitude longitud", is_text=True),
    Column("lat latitude latitud", is_text=True),
    Column("soil suelo", is_text=True),
    Column("rock roca", is_text=True),
)
