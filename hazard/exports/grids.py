"""Regular grids as Surfer 6 binary and as NetCDF."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazard.readers.surfer import BINARY_HEADER, BLANK
from hazard.sphere import Floats


@dataclass(frozen=True)
class Grid:
    x: Floats  # (X,) longitudes, evenly spaced
    y: Floats  # (Y,) latitudes, from the south
    values: Floats  # (Y, X); NaN where there is none

    @property
    def span(self) -> tuple[float, float]:
        known = self.values[~np.isnan(self.values)]
        return (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)


def write_surfer(path: Path, grid: Grid) -> None:
    header = BINARY_HEADER.pack(
        b"DSBB", len(grid.x), len(grid.y), *grid.x[[0, -1]], *grid.y[[0, -1]], *grid.span
    )
    path.write_bytes(header + np.nan_to_num(grid.values, nan=BLANK).astype("<f4").tobytes())


def write_netcdf(
    path: Path, grid: Grid, title: str, unit: str, lines: Iterable[tuple[str, str]]
) -> None:
    from scipy.io import netcdf_file

    with netcdf_file(path, "w") as file:
        file.Conventions = "CF-1.7"
        file.title = title.encode()
        file.comment = "\n".join(f"{label}: {text}" for label, text in lines).encode()
        for name, axis, units in (
            ("lon", grid.x, "degrees_east"),
            ("lat", grid.y, "degrees_north"),
        ):
            file.createDimension(name, len(axis))
            variable = file.createVariable(name, "d", (name,))
            variable[:], variable.units, variable.actual_range = axis, units, axis[[0, -1]]
        values = file.createVariable("z", "f", ("lat", "lon"))
        values[:], values.units, values.long_name = grid.values, unit, title.encode()
        values.actual_range, values._FillValue = np.array(grid.span), np.float32("nan")
