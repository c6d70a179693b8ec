"""A design spectrum from what was typed: drawn from its parameters, or fitted."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazard.engineering.design_shapes import SHAPES, Shape, fit, tabulated
from hazard.errors import ParameterError
from hazard.i18n import _, in_language
from hazard.notation import not_one_of, plain, shorten
from hazard.products.parameters import between, one_of
from hazard.sphere import Floats
from hazard.study.catalog import StudyInfo


@dataclass(frozen=True)
class Design:
    shape: Shape
    parameters: dict[str, Any]

    def at(self, periods: Floats) -> Floats:
        """In g."""
        return self.shape.function(periods, self.parameters)

    def line(self, longest: float) -> tuple[Floats, Floats]:
        """Close enough for a program that joins the points by straight lines."""
        corners = [
            self.parameters[name]
            for name in ("Ta", "Tb")
            if self.parameters.get(name, np.inf) < longest
        ]
        periods = np.union1d(
            np.linspace(0, longest, min(1000, round(longest / 0.01)) + 1).round(6), corners
        )
        return periods, self.at(periods)

    @property
    def written(self) -> str:
        return " ".join(
            f"{name}={x if isinstance(x, str) else plain(x, 4)}"
            for name in self.shape.parameters
            for x in [self.parameters[name]]
        )

    @property
    def remarks(self) -> list[str]:
        caution = _(
            "{edition}: a comparison, and not a code value. Check it against the official text.",
            edition=_(self.shape.edition),
        )
        return [caution, self.shape.remark(self.parameters)]


def _shape(code: str, info: StudyInfo | None) -> tuple[Shape, dict[str, Any]]:
    """With the parameters that the publisher fixed."""
    own = info.publication.design_spectra if info else {}
    if code in own and "shape" not in own[code]:
        return tabulated(
            in_language(own[code]["edition"]), own[code]["periods"], own[code]["values"]
        ), {}
    name = own[code]["shape"] if code in own else code.lower()
    if name not in SHAPES:
        raise ParameterError(code=not_one_of(shorten(name), [*SHAPES, *own]))
    if code in own:
        return replace(SHAPES[name], edition=in_language(own[code]["edition"])), own[code][
            "parameters"
        ]
    return SHAPES[name], {}


def _read(shape: Shape, given: dict[str, Any]) -> dict[str, Any]:
    names = {name.lower(): name for name in shape.parameters}
    found: dict[str, Any] = {}
    for typed, text in given.items():
        name = names[one_of(typed, dict.fromkeys(names, ""))]
        kind = shape.parameters[name]
        if isinstance(kind, tuple):
            found[name] = one_of(
                str(text), dict.fromkeys((choice.lower() for choice in kind), "")
            ).upper()
        else:
            found[name] = between(1e-4, 50)(str(text))
    return found


def design_for(
    code: str, typed: str, how: str, periods: Floats, values: Floats, info: StudyInfo | None = None
) -> Design:
    """`how` is empty, `least-squares` or `envelope`; `values` are in g, with NaN for none."""
    shape, fixed = _shape(code, info)
    pairs = re.split(r"[\s;]+|,(?=\s*[A-Za-z])", re.sub(r"\s*=\s*", "=", typed))
    try:
        given = _read(shape, fixed) | _read(
            shape, dict(pair.partition("=")[::2] for pair in pairs if pair)
        )
        fitted = [name for name in (*shape.amplitudes, *shape.corners) if how and name not in given]
        defaults = {
            name: x
            for name, x in shape.parameters.items()
            if isinstance(x, float) and name not in fitted
        }
        given = defaults | given
        if missing := [name for name in shape.parameters if name not in (*given, *fitted)]:
            raise ValueError(_("Give {names}.", names=", ".join(missing)))
        if how:
            given = _fitted(shape, given, fitted, periods, values, how)
        shape.remark(given)
    except ValueError as error:
        raise ParameterError(code_parameters=str(error)) from error
    return Design(shape, given)


def _fitted(
    shape: Shape, given: dict[str, Any], free: list[str], periods: Floats, values: Floats, how: str
) -> dict[str, Any]:
    if not free or (how == "envelope" and not set(shape.amplitudes) <= set(free)):
        raise ValueError(_("To fit it, leave out {names}.", names=", ".join(shape.amplitudes)))
    is_known = (values > 0) & ~np.isnan(shape.function(periods, dict.fromkeys(free, 1.0) | given))
    if is_known.sum() < len(free):
        raise ValueError(_("Too few periods have a value to fit {names}.", names=", ".join(free)))
    return fit(shape, given, periods[is_known], values[is_known], envelope=how == "envelope")
