"""Surfer 6 grids, as text (DSAA) and binary (DSBB)."""

import struct

import numpy as np

from hazard.i18n import _
from hazard.readers.delimited import check_count
from hazard.readers.gather import Limits
from hazard.readers.source import Source
from hazard.sphere import Floats

BLANK = 1.70141e38
BINARY_HEADER = struct.Struct("<4s2h6d")


def is_grid(source: Source) -> bool:
    return source.first_bytes.startswith(b"DSBB") or source.head.lstrip()[:4].upper() == "DSAA"


def read_grid(source: Source, limits: Limits) -> tuple[Floats, Floats]:
    """Nodes (N, 2) from the south-west corner, row by row, and values (N,), NaN if blank."""
    header, values = (_binary if source.first_bytes.startswith(b"DSBB") else _text)(source)
    columns, rows, west, east, south, north = header[:6]
    if min(columns, rows) < 2 or columns % 1 or rows % 1 or not (west < east and south < north):
        raise source.error(None, _("The grid's header is damaged."))
    if not (-360 <= west < east <= 360 and -90 <= south < north <= 90):
        raise source.error(None, _("The grid is not in degrees of longitude and latitude."))
    limits.check_nodes(columns * rows)
    check_count(source, len(values), columns * rows)
    lon, lat = np.meshgrid(
        np.linspace(west, east, int(columns)), np.linspace(south, north, int(rows))
    )
    nodes = np.column_stack([lon.ravel(), lat.ravel()]).round(9)
    return nodes, np.where(values >= BLANK * 0.999, np.nan, values)


def _binary(source: Source) -> tuple[list[float], Floats]:
    content = source.path.read_bytes()
    if len(content) < BINARY_HEADER.size:
        raise source.error(None, _("The file is cut off."))
    body = content[BINARY_HEADER.size :]
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(body[: len(body) // 4 * 4], "<f4").astype(float)
    return list(BINARY_HEADER.unpack_from(content)[1:]), values


def _text(source: Source) -> tuple[list[float], Floats]:
    words = [(number, word) for number, line in source.lines() for word in line.split()][1:]
    if len(words) < 8:
        raise source.error(None, _("The file is cut off."))
    numbers = [np.nan if word.lower() == "nan" else source.number(n, word) for n, word in words]
    return numbers[:8], np.array(numbers[8:])
