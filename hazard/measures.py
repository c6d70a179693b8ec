"""Ground-motion measures and their units."""

import re
from dataclasses import dataclass

from hazard.i18n import _

STANDARD_GRAVITY = 9.80665
# Each unit's size in m/s².
ACCELERATION_UNITS = {"g": STANDARD_GRAVITY, "gal": 0.01, "m/s2": 1.0}
VELOCITY_UNIT = "cm/s"

_SPELLINGS = {
    **dict.fromkeys(("gal", "gals", "gales", "cm/s2", "cm/s/s"), "gal"),
    **dict.fromkeys(("m/s2", "m/s/s"), "m/s2"),
    "g": "g",
    "cm/s": VELOCITY_UNIT,
}
_SPECTRAL = re.compile(r"SA[ _]?\(?\s*(\d+(?:[.,P]\d*)?|\.\d+)\s*S?\)?")


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, in any of the usual ways."""
    plain = re.sub(r"[\s^*()\[\]\"']", "", text.lower()).replace("²", "2")
    return _SPELLINGS.get(re.sub("se[cg]", "s", plain))


def unit_label(unit: str) -> str:
    return unit.replace("s2", "s²")


def conversion(source: str, target: str) -> float:
    """The factor that takes values from one unit to another."""
    return 1.0 if source == target else ACCELERATION_UNITS[source] / ACCELERATION_UNITS[target]


@dataclass(frozen=True)
class Measure:
    """PGA (period 0), SA at a period in seconds, or PGV (no period)."""

    period: float | None

    @classmethod
    def named(cls, text: str) -> "Measure | None":
        """Read `PGA`, `PGV`, `SA(0.2)` or `SA0P2`."""
        name = text.strip().upper()
        if name in ("PGA", "PGV"):
            return PGA if name == "PGA" else PGV
        match = _SPECTRAL.fullmatch(name)
        return cls(float(re.sub("[,P]", ".", match[1]))) if match else None

    @property
    def kind(self) -> str:
        return "PGV" if self.period is None else "SA" if self.period else "PGA"

    @property
    def is_acceleration(self) -> bool:
        return self.period is not None

    @property
    def order(self) -> float:
        """Sorts by period as a number, with PGV last."""
        return float("inf") if self.period is None else self.period

    @property
    def key(self) -> str:
        """The measure as the `period` parameter spells it."""
        return "PGV" if self.period is None else f"{self.period:g}"

    @property
    def slug(self) -> str:
        return f"SA{self.period:g}" if self.period else self.kind

    @property
    def description(self) -> str:
        if self.period is None:
            return _("Peak ground velocity")
        if self.period == 0:
            return _("Peak ground acceleration")
        return _("Spectral acceleration at {period} s", period=self.key)

    def __str__(self) -> str:
        return f"SA({self.period:g} s)" if self.period else self.kind


PGA = Measure(0.0)
PGV = Measure(None)
