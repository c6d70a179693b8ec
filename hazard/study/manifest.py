"""The description of a stored study. It needs no NumPy, so that a form page starts fast."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from hazard.errors import UnavailableError
from hazard.i18n import Note, _
from hazard.measures import Measure

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Branch:
    name: str
    weight: float


@dataclass(frozen=True)
class Coverage:
    """The return periods, in years, that the mean curve answers at every node that has hazard."""

    shortest: float | None
    longest: float | None  # None where every curve falls to zero.
    empty_nodes: int


@dataclass(frozen=True)
class MeasureInfo:
    measure: Measure
    unit: str
    axis: tuple[float, ...]  # Levels; return periods in a study that holds only maps.
    statistics: tuple[str, ...]  # Ready-made series. In the array they follow the branches.
    coverage: Coverage
    peak: float  # About the largest value at 10,000 years: the top of the colour scale.


@dataclass(frozen=True)
class Geometry:
    """How the nodes lie: on a `grid` of longitude and latitude, `scattered`, or as `sites`."""

    kind: str
    spacing_km: float
    west: float
    east: float  # Above 180 where the study crosses that meridian.
    south: float
    north: float
    columns: int = 0
    rows: int = 0

    @property
    def has_surface(self) -> bool:
        return self.kind != "sites"

    @property
    def step(self) -> tuple[float, float]:
        """Degrees between the columns and between the rows of a grid."""
        return (self.east - self.west) / (self.columns - 1), (self.north - self.south) / (
            self.rows - 1
        )


@dataclass(frozen=True)
class Place:
    name: str
    lon: float
    lat: float


@dataclass(frozen=True)
class LayerInfo:
    name: str
    node_count: int
    geometry: Geometry


@dataclass(frozen=True)
class SourceFile:
    name: str
    format: str
    sha256: str


@dataclass(frozen=True)
class Manifest:
    checksum: str
    quantity: str  # `rate`, `probability`, or `value` for a study that holds only maps.
    time_frame: float | None
    measures: tuple[MeasureInfo, ...]
    branches: tuple[Branch, ...]
    layers: tuple[LayerInfo, ...]  # The base first; each lies over those before it.
    data: str = ""  # The folder of the arrays.
    title: str = ""
    places: tuple[Place, ...] = ()
    sources: tuple[SourceFile, ...] = ()
    passed_over: tuple[str, ...] = ()
    provenance: dict[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    has_contributions: bool = False
    format_version: int = FORMAT_VERSION

    @property
    def holds_curves(self) -> bool:
        return self.quantity != "value"

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Manifest":
        stored = json.loads(text)
        if stored["format_version"] > FORMAT_VERSION:
            raise UnavailableError(
                _("This study was stored by a newer release. Upgrade to open it.")
            )
        parts = {key: tuple(map(read, stored[key])) for key, read in _PARTS.items()}
        return cls(**stored | parts)


def _measure(stored: dict[str, Any]) -> MeasureInfo:
    return MeasureInfo(
        Measure(**stored["measure"]),
        stored["unit"],
        tuple(stored["axis"]),
        tuple(stored["statistics"]),
        Coverage(**stored["coverage"]),
        stored["peak"],
    )


_PARTS: dict[str, Any] = {
    "measures": _measure,
    "branches": lambda stored: Branch(**stored),
    "layers": lambda stored: LayerInfo(**stored | {"geometry": Geometry(**stored["geometry"])}),
    "places": lambda stored: Place(**stored),
    "sources": lambda stored: SourceFile(**stored),
    "passed_over": str,
    "notes": lambda stored: Note(**stored),
}
