"""The amplification that a publisher attaches to a study: `soil.json`, and its grids' arrays."""

import hashlib
import json
import tempfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from hazard.errors import HazardError
from hazard.i18n import _
from hazard.readers.gather import Limits, gather
from hazard.readers.site_effects import FactorGrid, Zone, is_geojson, read_factor_grid, read_zones
from hazard.readers.source import Source
from hazard.readers.surfer import is_grid
from hazard.sphere import Floats
from hazard.study.catalog import SOIL_FILE, Catalog, StudyInfo, already_on_soil, damaged
from hazard.study.geometry import find_geometry
from hazard.study.study import Layer

_ARRAYS = ("nodes", "soil_periods", "levels", "periods", "factors")


@dataclass(frozen=True, eq=False)
class Soil:
    zones: list[Zone]
    grids: list[tuple[FactorGrid, Layer]]


def bare_layer(name: str, nodes: Floats) -> Layer:
    """Nodes without curves of their own."""
    return Layer(name, find_geometry(nodes), nodes, np.argsort(nodes[:, 1], kind="stable"), {})


def attach(
    catalog: Catalog,
    name: str,
    paths: Iterable[Path],
    *,
    is_default: bool = True,
    is_synthetic: bool = False,
) -> StudyInfo:
    """Replace the study's amplification by that of these files; with none, remove it."""
    folder, info = catalog.writable_folder(name), catalog.describe(name)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".attach-") as scratch:
        sources = gather(paths, Path(scratch), Limits())
        if sources:
            if info.publication.ground == "soil":
                raise HazardError(already_on_soil())
            _store(
                folder,
                Path(scratch),
                sources,
                {"is_default": is_default, "is_synthetic": is_synthetic},
            )
        else:
            (folder / SOIL_FILE).unlink(missing_ok=True)
    info = catalog.describe(name)
    for old in folder.glob("soil-*.npz"):
        if not info.soil or old.name != f"soil-{info.soil.checksum[:16]}.npz":
            old.unlink()
    return info


def _store(folder: Path, scratch: Path, sources: list[Source], options: dict[str, bool]) -> None:
    used = [source for source in sources if is_geojson(source)]
    zones, grids = [zone for source in used for zone in read_zones(source)], []
    for grid in filter(is_grid, sources):
        tables = [
            s
            for s in sources
            if s.stem.casefold() == grid.stem.casefold() and s.path.suffix.lower() == ".ft"
        ]
        if len(tables) != 1:
            raise grid.error(None, _("It needs one .ft file of the same base name."))
        grids.append(read_factor_grid(grid, tables[0]))
        used += [grid, tables[0]]
    for source in (
        s
        for s in sources
        if s not in used and (s.named or not used or s.path.suffix.lower() == ".ft")
    ):
        raise source.error(
            None, _("It is neither GeoJSON microzones, nor part of a .grd and .ft pair.")
        )
    checksum = hashlib.sha256("".join(source.sha256 for source in used).encode()).hexdigest()
    arrays = {
        f"{k}_{part}": getattr(grid, part) for k, grid in enumerate(grids) for part in _ARRAYS
    }
    if arrays:
        np.savez(scratch / "soil.npz", **arrays)
        (scratch / "soil.npz").replace(folder / f"soil-{checksum[:16]}.npz")
    about = {"checksum": checksum, "files": [source.label for source in used], **options}
    stored = {
        "about": about,
        "zones": [asdict(zone) for zone in zones],
        "grids": [grid.name for grid in grids],
    }
    (scratch / SOIL_FILE).write_text(
        json.dumps(stored, ensure_ascii=False, separators=(",", ":")), "utf-8"
    )
    (scratch / SOIL_FILE).replace(folder / SOIL_FILE)


def load_soil(info: StudyInfo) -> Soil:
    assert info.soil
    try:
        return _load(info.folder, info.soil.checksum)
    except (OSError, KeyError, ValueError) as error:
        raise damaged(info.name) from error


@lru_cache(maxsize=8)
def _load(folder: Path, checksum: str) -> Soil:
    stored, grids = json.loads((folder / SOIL_FILE).read_text("utf-8")), []
    if stored["about"]["checksum"] != checksum:
        raise KeyError(checksum)
    for k, name in enumerate(stored["grids"]):
        with np.load(folder / f"soil-{checksum[:16]}.npz") as arrays:
            grid = FactorGrid(name, *(arrays[f"{k}_{part}"] for part in _ARRAYS))
        grids.append((grid, bare_layer(name, grid.nodes)))
    return Soil([Zone(**zone) for zone in stored["zones"]], grids)
