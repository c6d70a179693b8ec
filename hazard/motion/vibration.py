"""Random vibration theory: a response spectrum from a Fourier spectrum and a duration."""

import numpy as np
from numpy.typing import ArrayLike

from hazard.sphere import Floats

_POINTS_PER_DECADE = 400
_Z = np.linspace(0, 6, 241)


def davenport(crossings: ArrayLike) -> Floats:
    x = np.sqrt(2 * np.log(np.maximum(crossings, 1.33)))
    return x + 0.5772 / x


def cartwright_longuet_higgins(bandwidth: Floats, extrema: Floats) -> Floats:
    below = (1 - np.minimum(bandwidth, 1)[:, None] * np.exp(-(_Z**2))) ** np.maximum(extrema, 2)[
        :, None
    ]
    return np.sqrt(2) * np.trapezoid(1 - below, _Z)


def rvt_spectrum(
    frequencies: Floats,
    amplitudes: Floats,
    duration: float,
    periods: ArrayLike,
    damping: float = 0.05,
    peak_factor: str = "cartwright",
    *,
    boore_joyner: bool = True,
) -> Floats:
    """Pseudo-acceleration in gal at `periods` (0 is PGA), from amplitudes in cm/s at rising Hz.

    The peak is pf·sqrt(m0/Trms). `boore_joyner` lengthens Trms by the oscillator's own ringing.
    """
    periods = np.asarray(periods, float)
    f, power = _resolved(frequencies, amplitudes, damping)
    moments = np.empty((3, len(periods)))
    for index, period in enumerate(periods):
        response = power / ((1 - (f * period) ** 2) ** 2 + (2 * damping * f * period) ** 2)
        moments[:, index] = [
            2 * np.trapezoid((2 * np.pi * f) ** k * response, f) for k in (0, 2, 4)
        ]
    m0, m2, m4 = np.maximum(moments, 1e-150)
    if peak_factor == "davenport":
        peak = davenport(duration / np.pi * np.sqrt(m2 / m0))
    else:
        peak = cartwright_longuet_higgins(
            m2 / np.sqrt(m0 * m4), duration / np.pi * np.sqrt(m4 / m2)
        )
    ringing = periods / (2 * np.pi * damping) / (1 + (periods / duration) ** 3 / 3)
    return peak * np.sqrt(m0 / (duration + boore_joyner * ringing))


def _resolved(frequencies: Floats, amplitudes: Floats, damping: float) -> tuple[Floats, Floats]:
    """Frequencies close enough for a resonance, the given ones among them, and the power there."""
    count = int(
        np.log10(frequencies[-1] / frequencies[0]) * _POINTS_PER_DECADE * max(1, 0.02 / damping)
    )
    fine = np.union1d(frequencies, np.geomspace(frequencies[0], frequencies[-1], count + 2))
    return fine, np.exp(
        2 * np.interp(np.log(fine), np.log(frequencies), np.log(np.maximum(amplitudes, 1e-70)))
    )
