"""An open study: its description and its memory-mapped arrays."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from hazard.measures import Measure
from hazard.readers.model import Disaggregation, SourceCurves
from hazard.sphere import Floats, Integers
from hazard.study.catalog import StudyInfo, damaged, describe_folder
from hazard.study.manifest import Geometry, Manifest

CONTRIBUTIONS_FILE = "contributions.json"


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    geometry: Geometry
    nodes: Floats  # (N, 2), in the order of the files
    by_latitude: Integers  # (N,) indices of the nodes from south to north
    cells: dict[Measure, Floats]  # (branches + ready-made statistics, N, L), float32


@dataclass(frozen=True, eq=False)
class Study:
    info: StudyInfo
    layers: tuple[Layer, ...]
    source_curves: tuple[SourceCurves, ...] = ()
    disaggregations: tuple[Disaggregation, ...] = ()

    @property
    def manifest(self) -> Manifest:
        return self.info.manifest


def array_name(layer: int, part: str | int) -> str:
    """The file of a layer's `nodes`, its `order`, or its cells of the measure with that number."""
    return f"layer{layer}-{part}.npy"


def load(info: StudyInfo) -> Study:
    """Map every array now: an open map outlives a new import, so old and new never mix."""
    for _attempt in range(3):
        try:
            return _load(_Identity(info))
        except FileNotFoundError:
            info = describe_folder(info.name, info.folder)
        except (OSError, ValueError, KeyError, EOFError) as error:
            raise damaged(info.name) from error
    raise damaged(info.name)


@dataclass(frozen=True)
class _Identity:
    info: StudyInfo

    def __hash__(self) -> int:
        return hash((self.info.folder, self.info.revision))


@lru_cache(maxsize=8)
def _load(identity: _Identity) -> Study:
    info = identity.info
    data = info.folder / info.manifest.data
    layers = tuple(
        Layer(
            layer.name,
            layer.geometry,
            _mapped(data / array_name(number, "nodes")),
            _mapped(data / array_name(number, "order")),
            {
                about.measure: _mapped(data / array_name(number, index))
                for index, about in enumerate(info.manifest.measures)
            },
        )
        for number, layer in enumerate(info.manifest.layers)
    )
    if not info.manifest.has_contributions:
        return Study(info, layers)
    return Study(info, layers, *_contributions(data))


def _mapped(path: Path) -> Any:
    return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def _contributions(data: Path) -> tuple[tuple[SourceCurves, ...], tuple[Disaggregation, ...]]:
    stored = json.loads((data / CONTRIBUTIONS_FILE).read_text("utf-8"))
    numbers = _mapped(data / "contributions.npy")

    def revive(item: dict[str, Any]) -> dict[str, Any]:
        arrays = {
            key: numbers[start : start + int(np.prod(shape))].reshape(shape)
            for key, (start, shape) in item.pop("arrays").items()
        }
        return item | arrays | {"measure": Measure(item["measure"])}

    return (
        tuple(SourceCurves(**revive(item)) for item in stored["source_curves"]),
        tuple(Disaggregation(**revive(item)) for item in stored["disaggregations"]),
    )


def save_contributions(
    data: Path, source_curves: list[SourceCurves], disaggregations: list[Disaggregation]
) -> None:
    """One flat array, so that a study with thousands of them keeps one file open."""
    arrays: list[Floats] = []
    size = 0

    def flatten(item: SourceCurves | Disaggregation) -> dict[str, Any]:
        nonlocal size
        stored: dict[str, Any] = {"arrays": {}}
        for key, value in vars(item).items():
            if isinstance(value, np.ndarray):
                stored["arrays"][key] = size, value.shape
                arrays.append(value.astype("<f4").ravel())
                size += value.size
            else:
                stored[key] = value.period if isinstance(value, Measure) else value
        return stored

    index = {
        "source_curves": [flatten(item) for item in source_curves],
        "disaggregations": [flatten(item) for item in disaggregations],
    }
    (data / CONTRIBUTIONS_FILE).write_text(json.dumps(index), "utf-8")
    np.save(data / "contributions.npy", np.concatenate(arrays))
