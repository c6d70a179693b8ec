"""Along the curve: the ground motion at a return period. Never extrapolated."""

import math

import numpy as np
from numpy.typing import NDArray

from hazard.analysis.flags import Flag
from hazard.sphere import Floats

Flags = NDArray[np.uint8]

# A zero counts as this, as in OpenQuake.
ZERO = 1e-30
# Single precision holds 0.01 as 0.0099999998; that must still be the curve's own point.
_STORAGE = 2e-7
# Closer to 1 than this, a stored probability no longer tells one return period from another.
SATURATED = 1 - 1e-6
# 10% in 50 years is 474.6 years, and means the map of 475.
_NOMINAL = 0.0025


def annual_rate(exceedance: Floats, time_frame: float | None) -> Floats:
    """Rates from the study's own quantity; infinite where a probability is 1."""
    if time_frame is None:
        return exceedance
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.minimum(exceedance, 1)) / time_frame


def level_at(
    levels: Floats,
    curves: Floats,
    return_period: float,
    time_frame: float | None = None,
    method: str = "loglog",
) -> tuple[Floats, Flags]:
    """The level that each curve exceeds once in `return_period` years.

    `curves` (..., L) are annual rates, or probabilities in `time_frame` years, at the rising
    `levels` (L,). Gives values (...), NaN where there is none, and flags (...).
    On a flat stretch that equals the target, the highest level answers.
    """
    target = -math.expm1(-time_frame / return_period) if time_frame else 1 / return_period
    flat = curves.reshape(-1, curves.shape[-1])
    values, flags = _interpolate(np.log(levels), flat, target, time_frame, method)
    if time_frame and target > SATURATED:
        values[:], flags[:] = np.nan, Flag.BELOW_RANGE
    return values.reshape(curves.shape[:-1]), flags.reshape(curves.shape[:-1])


def value_at(
    return_periods: Floats, values: Floats, return_period: float, method: str = "loglog"
) -> tuple[Floats, Flags]:
    """The same for maps: `values` (..., R) at the rising `return_periods` (R,)."""
    nearest_inside = min(max(return_period, return_periods[0]), return_periods[-1])
    if abs(return_period / nearest_inside - 1) <= _NOMINAL:
        return_period = nearest_inside
    flat = values.reshape(-1, values.shape[-1]).astype(float)
    rates = np.where(np.isnan(flat), np.nan, 1 / return_periods)
    found, flags = _interpolate(np.log(flat), rates, 1 / return_period, None, method)
    return found.reshape(values.shape[:-1]), flags.reshape(values.shape[:-1])


def _interpolate(
    ln_levels: Floats, curves: Floats, target: float, time_frame: float | None, method: str
) -> tuple[Floats, Flags]:
    """`curves` is (N, L); `ln_levels` is (L,) or (N, L)."""
    rows, last = np.arange(len(curves)), curves.shape[1] - 1
    reached = curves >= curves.dtype.type(target * (1 - _STORAGE))
    low = last - reached[:, ::-1].argmax(axis=1)
    high = np.minimum(low + 1, last)
    before, after = curves[rows, low].astype(float), curves[rows, high].astype(float)
    ln_levels = np.broadcast_to(ln_levels, curves.shape)
    start, end = ln_levels[rows, low], ln_levels[rows, high]

    is_reached = reached[rows, low]
    on_point = is_reached & (before <= target * (1 + _STORAGE))
    between = is_reached & ~on_point & (after < before)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        axis = _AXES[method]
        x, x0, x1 = (
            axis(np.maximum(p, ZERO), time_frame) for p in (np.array(target), before, after)
        )
        found = np.exp(start + (x - x0) / (x1 - x0) * (end - start))
    values = np.where(between, found, np.where(on_point, np.exp(start), np.nan))

    flags = np.zeros(len(curves), np.uint8)
    flags[between & (after == 0)] = Flag.COARSE
    missing = np.flatnonzero(~(between | on_point))
    flags[missing] = _why_missing(curves[missing], target)
    return values, flags


def _why_missing(curves: Floats, target: float) -> Flags:
    has_above, has_below = (curves >= target).any(axis=1), (curves < target).any(axis=1)
    reasons = np.select(
        [has_above == has_below, has_above], [Flag.NO_DATA, Flag.ABOVE_RANGE], Flag.BELOW_RANGE
    )
    return reasons.astype(np.uint8)


# What ln level is linear in.
_AXES = {
    "loglog": lambda exceedance, time_frame: np.log(exceedance),
    "linear": lambda exceedance, time_frame: 1 / annual_rate(exceedance, time_frame),
}
