"""Design spectra in g. To add a code, write its function and list it in `SHAPES`.

No official text was opened: the shapes come from implementations and secondary sources.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from hazard.i18n import N_, _
from hazard.sphere import Floats

Parameters = Mapping[str, Any]
_TINY = 1e-12
# S, TB, TC and TD, by spectrum type and ground type.
_EUROCODE: dict[str, dict[str, tuple[float, ...]]] = {
    "1": {
        "A": (1.0, 0.15, 0.4, 2),
        "B": (1.2, 0.15, 0.5, 2),
        "C": (1.15, 0.2, 0.6, 2),
        "D": (1.35, 0.2, 0.8, 2),
        "E": (1.4, 0.15, 0.5, 2),
    },
    "2": {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
# ASCE 7-16 site coefficients, as the USGS design web service has them.
_SS, _S1 = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5), (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_FA = {
    "A": (0.8,) * 6,
    "B": (0.9,) * 6,
    "B-ESTIMATED": (1.0,) * 6,
    "C": (1.3, 1.3, 1.2, 1.2, 1.2, 1.2),
    "D": (1.6, 1.4, 1.2, 1.1, 1.0, 1.0),
    "D-DEFAULT": (1.6, 1.4, 1.2, 1.2, 1.2, 1.2),
    "E": (2.4, 1.7, 1.3, 1.3, 1.3, 1.3),
}
_FV = {
    "A": (0.8,) * 6,
    "B": (0.8,) * 6,
    "B-ESTIMATED": (1.0,) * 6,
    "C": (1.5, 1.5, 1.5, 1.5, 1.5, 1.4),
    "D": (2.4, 2.2, 2.0, 1.9, 1.8, 1.7),
    "D-DEFAULT": (2.4, 2.2, 2.0, 1.9, 1.8, 1.7),
    "E": (4.2,) * 6,
}


def _branches(
    periods: Floats,
    start: float,
    plateau: float,
    corners: tuple[float, float, float],
    decay: float = 1,
) -> Floats:
    """A ramp, a plateau, a fall as T^-decay, and a fall faster by 1/T."""
    t = np.maximum(periods, _TINY)
    rising = start + (plateau - start) * np.minimum(1, periods / corners[0])
    return rising * np.minimum(1, corners[1] / t) ** decay * np.minimum(1, corners[2] / t)


def mexican(periods: Floats, p: Parameters) -> Floats:
    return _branches(periods, p["a0"], p["c"], (p["Ta"], p["Tb"], np.inf), p["r"])


def nicaragua_rnc07(periods: Floats, p: Parameters) -> Floats:
    return p["S"] * _branches(periods, p["a0"], 2.7 * p["a0"], (0.1, 0.6, 2.0))


def eurocode8(periods: Floats, p: Parameters) -> Floats:
    soil, tb, tc, td = _EUROCODE[p["type"]][p["ground"]]
    eta = max(0.55, np.sqrt(10 / (5 + p["damping"])))
    return p["ag"] * soil * _branches(periods, 1, 2.5 * eta, (tb, tc, td))


def asce7_16(periods: Floats, p: Parameters) -> Floats:
    sds = 2 / 3 * float(np.interp(p["Ss"], _SS, _FA[p["class"]])) * p["Ss"]
    sd1 = 2 / 3 * float(np.interp(p["S1"], _S1, _FV[p["class"]])) * p["S1"]
    return _branches(periods, 0.4 * sds, sds, (0.2 * sd1 / sds, sd1 / sds, p["TL"]))


def _mexican_remark(p: Parameters) -> str:
    if p["Ta"] > p["Tb"]:
        raise ValueError(_("Ta cannot be longer than Tb."))
    return ""


def _asce_remark(p: Parameters) -> str:
    remark = _(
        "True ASCE values are risk-targeted, maximum-direction and capped; "
        "a uniform hazard spectrum is none of these."
    )
    is_restricted = (p["class"][0] in "DE" and p["S1"] >= 0.2) or (
        p["class"] == "E" and p["Ss"] >= 1
    )
    return (
        remark
        + " "
        + _("For this site class and motion, its section 11.4.8 asks for a site-specific study.")
        if is_restricted
        else remark
    )


@dataclass(frozen=True)
class Shape:
    edition: str
    function: Callable[[Floats, Parameters], Floats]
    # A number is a default, and None must be given or fitted; a tuple lists the choices.
    parameters: Mapping[str, float | tuple[str, ...] | None]
    amplitudes: tuple[str, ...]  # Those that scale the spectrum, and that a fit may set.
    corners: Mapping[str, tuple[float, float]] = field(
        default_factory=dict
    )  # Also fitted, within these.
    remark: Callable[[Parameters], str] = lambda parameters: ""


SHAPES = {
    "mexico": Shape(
        N_("Mexican shape (a0, c, Ta, Tb, r)"),
        mexican,
        dict.fromkeys(("a0", "c", "Ta", "Tb", "r")),
        ("a0", "c"),
        {"Ta": (0.02, 3), "Tb": (0.05, 6), "r": (0.3, 2.5)},
        _mexican_remark,
    ),
    "rnc07": Shape(
        N_("Nicaragua RNC-07 (replaced in Managua in 2021)"),
        nicaragua_rnc07,
        {"a0": None, "S": 1.0},
        ("a0",),
    ),
    "ec8": Shape(
        N_("Eurocode 8 (2004)"),
        eurocode8,
        {"ag": None, "ground": tuple("ABCDE"), "type": ("1", "2"), "damping": 5.0},
        ("ag",),
    ),
    "asce7-16": Shape(
        N_("ASCE 7-16"),
        asce7_16,
        {"Ss": None, "S1": None, "class": tuple(_FA), "TL": None},
        ("Ss", "S1"),
        remark=_asce_remark,
    ),
}


def tabulated(edition: str, periods: list[float], values: list[float]) -> Shape:
    """A publisher's own points, joined by lines. It has no value outside them."""
    return Shape(
        edition,
        lambda t, p: p["scale"] * np.interp(t, periods, values, np.nan, np.nan),
        {"scale": 1.0},
        ("scale",),
    )


def fit(
    shape: Shape, given: Parameters, periods: Floats, values: Floats, *, envelope: bool = False
) -> dict[str, Any]:
    """The amplitudes and corners that were not `given`, by least squares on ln value.

    For an envelope, a point above the shape weighs far more, and the result is then raised to
    cover every point.
    """
    from scipy.optimize import least_squares

    free = [name for name in (*shape.amplitudes, *shape.corners) if name not in given]
    limits = np.log([shape.corners.get(name, (1e-6, 1e3)) for name in free]).T

    def filled(logs: Floats) -> dict[str, Any]:
        found = dict(given) | dict(zip(free, np.exp(logs).tolist(), strict=True))
        for low, high in (("Ta", "Tb"), ("a0", "c")):
            if high in found and found[low] > found[high] and {low, high} & set(free):
                found.update({low: found[high]} if low in free else {high: found[low]})
        return found

    def misses(logs: Floats) -> Floats:
        over = np.nan_to_num(np.log(shape.function(periods, filled(logs)) / values))
        return np.where(over < 0, 30 * over, over) if envelope else over

    guesses = [
        np.geomspace(*shape.corners[n], 5)[1 : 4 : 1 + (n == "r") * 3]
        if n in shape.corners
        else [values.max() / 2]
        for n in free
    ]
    fits = (
        least_squares(misses, np.clip(np.log(start), *limits), bounds=limits)
        for start in product(*guesses)
    )
    found = filled(min(fits, key=lambda one: one.cost).x)
    for _round in range(20 * envelope):  # ASCE's coefficients change with the amplitude.
        shortfall = max(1.0, float(np.nanmax(values / shape.function(periods, found))))
        found.update({name: found[name] * shortfall for name in shape.amplitudes if name in free})
    return found
