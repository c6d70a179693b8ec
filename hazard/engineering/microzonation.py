"""Zones of like soil, from pairs of seismograms with the basin and without it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from hazard.analysis.contours import generator_of, polygons_between
from hazard.motion.response import response_spectrum
from hazard.motion.signals import energy_integral, peaks, smoothed_fourier
from hazard.readers.records import Channel
from hazard.sphere import Floats, Integers

MAX_ZONES = 12
_CELLS = 300


@dataclass(frozen=True)
class Measures:
    """Of one seismogram, as the geometric mean of its horizontal components; or a ratio of two."""

    single: dict[str, float]
    curves: dict[str, Floats]  # `response`, `fourier`, `energy`, and `hv` if there is a vertical

    def over(self, rock: "Measures") -> "Measures":
        """H/V is the soil's own, and needs no rock."""
        return Measures(
            {name: value / rock.single[name] for name, value in self.single.items()},
            {
                name: curve if name == "hv" else curve / rock.curves[name]
                for name, curve in self.curves.items()
            },
        )


def measures_of(channels: list[Channel], periods: Floats) -> Measures:
    """Curves at `periods` above zero."""
    horizontal, vertical = (
        [c for c in channels if c.is_vertical == wanted] for wanted in (False, True)
    )

    def mean(measure: Callable[[Channel], Floats], of: list[Channel] = horizontal) -> Floats:
        return np.exp(np.mean([np.log(measure(channel)) for channel in of], axis=0))

    def amplitudes(channel: Channel) -> Floats:
        return smoothed_fourier(channel.values, channel.dt, 1 / periods)

    singles = [peaks(channel) for channel in horizontal]
    curves = {
        "response": mean(lambda c: response_spectrum(c.values, c.dt, periods)),
        "fourier": mean(amplitudes),
        "energy": mean(lambda c: energy_integral(c, periods)),
    }
    if vertical:
        curves["hv"] = curves["fourier"] / mean(amplitudes, vertical)
    return Measures(
        {
            name: float(np.exp(np.mean([np.log(one[name]) for one in singles])))
            for name in singles[0]
        },
        curves,
    )


def classify(ratios: Floats, count: int | None = None) -> Integers:
    """The class, from 0, of each curve (points, periods), by Ward's clustering of ln ratio.

    Without `count`, the number with the best silhouette. Classes are numbered by the period of
    their peak. Nothing in it is random.
    """
    if len(ratios) < 2 or count == 1 or (count is None and len(ratios) < 3):
        return np.zeros(len(ratios), int)
    apart = pdist(np.log(ratios))
    tree, square = linkage(apart, "ward"), squareform(apart)
    trials = [
        fcluster(tree, k, "maxclust") - 1
        for k in ([count] if count else range(2, min(MAX_ZONES, len(ratios) - 1) + 1))
    ]
    labels = max(trials, key=lambda one: _silhouette(square, one))
    order = np.argsort(
        [ratios[labels == k].mean(axis=0).argmax() for k in range(labels.max() + 1)], kind="stable"
    )
    return np.argsort(order)[labels]


def _silhouette(apart: Floats, labels: Integers) -> float:
    members = labels == np.arange(labels.max() + 1)[:, None]
    sizes, own = members.sum(axis=1), (labels, np.arange(len(labels)))
    sums = members @ apart
    within = sums[own] / np.maximum(1, sizes[labels] - 1)
    others = np.where(members, np.inf, sums / sizes[:, None]).min(axis=0)
    if len(sizes) == 1:
        return -1.0
    return float(
        np.mean(
            np.where(
                sizes[labels] > 1,
                (others - within) / np.maximum(np.maximum(others, within), 1e-12),
                0,
            )
        )
    )


def outlines(points: Floats, labels: Integers) -> list[list[list[Floats]]]:
    """For each class, polygons of the ground nearest to its points (P, 2), within a spacing."""
    narrowing = np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    tree = KDTree(points * narrowing)
    spacing = (
        max(1e-4, float(np.median(tree.query(points * narrowing, k=2)[0][:, 1])))
        if len(points) > 1
        else 0.005
    )
    x, y = (
        np.linspace(low, high, _CELLS)
        for low, high in zip(
            points.min(axis=0) - 1.1 * spacing / narrowing,
            points.max(axis=0) + 1.1 * spacing / narrowing,
            strict=True,
        )
    )
    cells = np.stack(np.meshgrid(x, y), axis=-1) * narrowing
    distances = np.array(
        [KDTree(points[labels == k] * narrowing).query(cells)[0] for k in range(labels.max() + 1)]
    )
    found = []
    for k, own in enumerate(distances):
        rival = np.delete(distances, k, axis=0).min(axis=0, initial=spacing)
        # A hair of overlap leaves no sliver between two zones.
        found.append(polygons_between(generator_of(x, y, rival - own), -spacing / 100, np.inf))
    return found
