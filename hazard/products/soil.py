"""From rock to soil: the amplification of a request, applied to its values."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hazard.analysis.flags import Flag
from hazard.engineering.amplification import Amplification, amplifications, soil_layers
from hazard.errors import FileError, ParameterError
from hazard.i18n import _
from hazard.products.points import values_at
from hazard.products.requests import SitesRequest
from hazard.products.values import Values
from hazard.readers.source import TypedSource
from hazard.readers.typed_tables import FACTORS, LAYERS, as_array, as_curve, read_typed
from hazard.sphere import Floats, Integers
from hazard.study.soil import Soil, load_soil
from hazard.study.study import Layer, Study

# CRISIS studies give PGA as the shortest period, which is 0.01 s or less.
_PGA_PERIOD = 0.0101
_MAX_LAYERS = 200


@dataclass(frozen=True)
class SoilEffect:
    rock: Values
    factors: Floats  # (measures, return periods, points); 1 on rock
    names: list[str]  # Of each point's zone or grid; empty on rock.
    soil_periods: Floats  # (points,), the dominant one


def drawn_soil(study: Study) -> tuple[Layer, ...]:
    return _layers_of(load_soil(study.info))


@lru_cache(maxsize=8)
def _layers_of(soil: Soil) -> tuple[Layer, ...]:
    return tuple(soil_layers(soil))


def on_soil(
    study: Study, rock: Values, request: SitesRequest, is_on_base: np.ndarray
) -> tuple[Values, SoilEffect | None]:
    """Only points that are `is_on_base`: a finer grid over the base has its soil already."""
    selection = rock.selection
    eligible = np.flatnonzero(is_on_base & ~np.isnan(rock.points[:, 0]))
    parts = _parts(study, rock, request, eligible) if selection.soil else []
    if not parts:
        return rock, None
    count = len(rock.points)
    factors, flags = np.ones_like(rock.values[:, :, 0]), rock.flags.copy()
    names, soil_periods = np.full(count, "", object), np.full(count, np.nan)
    for where, amplification in parts:
        names[where], soil_periods[where] = amplification.name, amplification.soil_periods
        pga: Floats = np.ones((len(selection.return_periods), len(where)))
        if amplification.levels is not None:
            pga = _rock_pga(study, rock, request, where)
        for m, t in np.ndindex(factors.shape[:2]):
            factors[m, t, where], held = amplification.at(
                selection.measures[m].measure.period, pga[t]
            )
            raised = np.where(
                np.isnan(factors[m, t, where]), Flag.NO_FACTOR, held * Flag.FACTOR_HELD
            )
            flags[m, t][:, where] |= raised.astype(flags.dtype)
    is_scaled = np.array(
        [selection.unit(selection.measures[0], name) != "ln" for name in selection.statistics]
    )
    values = rock.values * factors[:, :, None] ** is_scaled[:, None]
    values[(flags & Flag.NO_FACTOR) > 0] = np.nan
    flags = np.where(rock.flags & Flag.OUTSIDE, rock.flags, flags)
    errors = None if rock.errors is None else np.where(np.isnan(factors), np.nan, rock.errors)
    return replace(rock, values=values, flags=flags, errors=errors), SoilEffect(
        rock, factors, names.tolist(), soil_periods
    )


def _parts(
    study: Study, rock: Values, request: SitesRequest, eligible: Integers
) -> list[tuple[Integers, Amplification]]:
    if rock.selection.soil == "attached":
        return [
            (eligible[own], one)
            for own, one in amplifications(load_soil(study.info), rock.points[eligible])
        ]
    if request.profile:
        return [
            (
                eligible,
                _of_profile(
                    request.profile, [about.measure.period for about in rock.selection.measures]
                ),
            )
        ]
    try:
        periods, factors = as_curve(TypedSource(request.amplification, "table"), FACTORS)
    except FileError as error:
        raise ParameterError(amplification=error.cause) from error
    return [(eligible, Amplification.of_curve(_("your factors"), periods, factors))]


def _of_profile(text: str, wanted: list[float | None]) -> Amplification:
    from hazard.engineering.profiles import dominant_period, response_ratio

    layers = as_array(read_typed(text, LAYERS), LAYERS)
    if not 2 <= len(layers) <= _MAX_LAYERS or not layers[:-1, 0].all():
        raise ParameterError(
            profile=_(
                "Give up to {n} layers that have a thickness, and then a row for the rock.",
                n=_MAX_LAYERS - 1,
            )
        )
    periods = np.unique([0.0, *(period for period in wanted if period)])
    return Amplification.of_curve(
        _("your profile"), periods, response_ratio(layers, periods), dominant_period(layers)
    )


def _rock_pga(study: Study, rock: Values, request: SitesRequest, where: Integers) -> Floats:
    """The mean (return periods, points), in the study's own unit; NaN if the study has no PGA."""
    first = study.manifest.measures[0]
    asked = replace(rock.selection, measures=(first,), statistics=("mean",), units="")
    found = values_at(
        study, asked, rock.points[where], [""] * len(where), request.spatial, request.radius
    )[0]
    return found.values[0, :, 0] * (1 if first.measure.order <= _PGA_PERIOD else np.nan)
