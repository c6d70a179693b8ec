"""What a column holds, from its heading in English or Spanish."""

import re
from collections.abc import Iterable

from hazard.i18n import _
from hazard.notation import fold
from hazard.readers.delimited import Row, Sheet

_SYNONYMS = {
    "lon": "lon, long, lng, longitude, longitud, x",
    "lat": "lat, latitude, latitud, y",
    "name": "name, nombre, site, sitio, site name, nombre del sitio, place, lugar, city, ciudad, "
    "custom site id",
    "measure": "measure, imt, medida",
    "period": "period, period s, periodo, periodo s, t, te, spectral period, periodo estructural, "
    "periodo espectral",
    "level": "level, nivel, iml, intensity, intensidad, acceleration, aceleracion, value, valor, "
    "sa",
    "rate": "rate, annual rate, exceedance rate, afe, tasa, tasa anual, tasa de excedencia",
    "probability": "probability, poe, prob, probabilidad, probability of exceedance, "
    "probabilidad de excedencia",
    "tr": "tr, tr years, return period, return period years, rp, periodo de retorno, retorno",
    "branch": "branch, rama",
    "weight": "weight, peso",
    "statistic": "statistic, stat, agg, estadistico, estadistica",
    "unit": "unit, units, unidad, unidades",
    "time_frame": "time frame, time frame years, investigation time, tiempo de exposicion",
    "layer": "layer, capa",
}
ROLES = tuple(_SYNONYMS)
_ROLE_OF = {word: role for role, words in _SYNONYMS.items() for word in words.split(", ")}
_DECORATION = re.compile(r"\(.*?\)|\[.*?\]|[#°*:.]|\b(?:deg|degrees|grados|dd|decimal|wgs ?84)\b")
_HEMISPHERE = re.compile(r"\b(w|o|west|oeste|s|south|sur|n|north|norte|e|east|este)\b")


def role_of(heading: str) -> str | None:
    if re.match(r"(?i)sa ?\( ?[\d.]", heading):
        return None  # A measure, whose brackets are no decoration.
    words = " ".join(_DECORATION.sub(" ", re.sub(r"[_-]", " ", fold(heading))).split())
    if words in _ROLE_OF:
        return _ROLE_OF[words]
    without_side = _ROLE_OF.get(_HEMISPHERE.sub("", words).strip())
    return without_side if without_side in ("lon", "lat") else None


def counts_backwards(heading: str) -> bool:
    """Whether a coordinate's heading says west or south, as in `Longitud (°O)`."""
    sides = set(_HEMISPHERE.findall(re.sub(r"[^a-z]", " ", fold(heading))))
    return bool(sides) and sides <= {"w", "o", "west", "oeste", "s", "south", "sur"}


def find_header(sheet: Sheet, named: dict[str, str] | None = None) -> Row | None:
    """The first row that names a longitude and a latitude; title rows above it are skipped."""
    for row in sheet.sample:
        roles = set(_roles(row, named or {}))
        if {"lon", "lat"} <= roles:
            return row
    return None


def find_columns(
    sheet: Sheet, header: Row, wanted: Iterable[str] = ROLES, named: dict[str, str] | None = None
) -> dict[str, int]:
    """The column of each wanted role that the header has. `named` overrules the usual words."""
    roles = _roles(header, named or {})
    columns = {}
    for role in wanted:
        found = [column for column, other in enumerate(roles) if other == role]
        # Projected coordinates often stand beside the geographic ones.
        found = [c for c in found if fold(header.cells[c]) not in ("x", "y")] or found
        if len(found) > 1 and role != "name":
            first, second = (header.cells[column] for column in found[:2])
            cause = _("The columns “{a}” and “{b}” mean the same. Rename one.", a=first, b=second)
            raise sheet.source.error(header.line, cause)
        if found:
            columns[role] = found[0]
    return columns


def _roles(row: Row, named: dict[str, str]) -> list[str | None]:
    given = {fold(heading): role for role, heading in named.items()}
    usual = [role_of(cell) for cell in row.cells]
    return [
        given.get(fold(cell)) or (None if role in named else role)
        for cell, role in zip(row.cells, usual, strict=True)
    ]
