"""In space: which nodes answer for each site, and with what weights."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from hazard.analysis.along import Flags
from hazard.analysis.flags import Flag
from hazard.sphere import KM_PER_DEGREE, Floats, Integers, cartesian_km, distance_km, east_of, wrap
from hazard.study.manifest import Geometry
from hazard.study.study import Layer

RADIUS_IN_SPACINGS = 1.6
MAX_RADIUS_IN_SPACINGS = 5.0
# Coordinates with five decimals name a node to about a metre.
ON_NODE_KM = 0.002
# A separate site answers only for itself; this allows for typing it with two decimals.
AT_SITE_KM = 1.0
_FEW_SITES = 16


@dataclass(frozen=True)
class Neighbours:
    """For each of S sites, K nodes, nearest first. Unused places have weight 0."""

    index: Integers  # (S, K)
    distance_km: Floats  # (S, K), infinite in unused places
    weights: Floats  # (S, K), each row adding to 1; all 0 for a site outside
    flags: Flags  # (S,)

    def blend(self, cells: Floats) -> Floats:
        """Cells (series, N, L) at the sites: (series, S, L). Touches only the nodes that count."""
        blended = np.zeros((len(cells), len(self.index), cells.shape[2]))
        for index, weights in zip(self.index.T, self.weights.T, strict=True):
            used = np.flatnonzero(weights)
            blended[:, used] += cells[:, index[used]] * weights[used, None]
        blended[:, ~self.weights.any(axis=1)] = np.nan
        return blended


def default_radius_km(geometry: Geometry) -> float:
    return RADIUS_IN_SPACINGS * geometry.spacing_km if geometry.has_surface else AT_SITE_KM


def find_neighbours(
    layer: Layer, sites: Floats, method: str = "idw", radius_km: float | None = None
) -> Neighbours:
    """The nodes for `sites` (S, 2), by `idw`, `idw2`, `bilinear` or `nearest`."""
    geometry = layer.geometry
    usual = default_radius_km(geometry)
    radius = min(radius_km or usual, MAX_RADIUS_IN_SPACINGS * geometry.spacing_km)
    index, distance = _within(layer, sites, max(usual, radius))
    offsets = layer.nodes[index] - sites[:, None]
    offsets[..., 0] = wrap(offsets[..., 0])

    reach = geometry.spacing_km if geometry.has_surface else AT_SITE_KM
    is_inside = distance[:, 0] <= reach
    takes_nearest = (distance[:, 0] <= ON_NODE_KM) | (not geometry.has_surface)
    is_edge = ~_is_surrounded(offsets, distance <= usual)
    if method == "bilinear" and geometry.kind == "grid":
        weights = _bilinear(layer, sites, index) * np.isfinite(distance)
        is_edge |= weights.sum(axis=1) < 1 - 1e-6
    elif method in ("idw", "idw2"):
        power = 2 if method == "idw2" else 1
        weights = np.where(distance <= radius, np.maximum(distance, ON_NODE_KM) ** -power, 0)
    else:
        weights = np.zeros_like(distance)
    alone = takes_nearest | ~weights.any(axis=1)
    weights[alone] = np.arange(weights.shape[1]) == 0
    weights *= is_inside[:, None] / weights.sum(axis=1, keepdims=True)
    flags = np.select([~is_inside, is_edge & ~takes_nearest], [Flag.OUTSIDE, Flag.EDGE], 0)
    return Neighbours(index, distance, weights, flags.astype(np.uint8))


def _within(layer: Layer, sites: Floats, radius_km: float) -> tuple[Integers, Floats]:
    """Index and distance (S, K) of the nodes within the radius, nearest first."""
    if len(sites) <= _FEW_SITES:
        index = _padded([_nearby(layer, lon, lat, radius_km) for lon, lat in sites])
    else:
        index = _nearby_in_bulk(layer, sites, radius_km)
    near = layer.nodes[index]
    distance = distance_km(sites[:, :1], sites[:, 1:], near[..., 0], near[..., 1])
    distance[(index < 0) | (distance > radius_km)] = np.inf
    # Equally distant nodes take the order of the files, however they were found.
    order = np.lexsort((index, distance.round(9)), axis=1)
    order = order[:, : max(1, np.isfinite(distance).sum(axis=1).max())]
    return np.take_along_axis(index, order, 1), np.take_along_axis(distance, order, 1)


def _nearby(layer: Layer, lon: float, lat: float, radius_km: float) -> Integers:
    """Reads one band of latitude, so that a site costs the same in a study of any size."""
    reach = radius_km / KM_PER_DEGREE * 1.001
    start, stop = (
        bisect_left(
            range(len(layer.nodes)), bound, key=lambda k: layer.nodes[layer.by_latitude[k], 1]
        )
        for bound in (lat - reach, lat + reach)
    )
    band = layer.by_latitude[start:stop]
    narrowing = max(np.cos(np.radians(min(90, abs(lat) + reach))), 1e-9)
    return band[np.abs(wrap(layer.nodes[band, 0] - lon)) <= reach / narrowing]


def _padded(found: list[Integers]) -> Integers:
    index = np.full((len(found), max(1, *map(len, found))), -1)
    for row, nodes in zip(index, found, strict=True):
        row[: len(nodes)] = nodes
    return index


def _nearby_in_bulk(layer: Layer, sites: Floats, radius_km: float) -> Integers:
    from scipy.spatial import KDTree

    tree, points = KDTree(cartesian_km(layer.nodes)), cartesian_km(sites)
    count = 12
    while True:
        distance, index = tree.query(points, k=count, distance_upper_bound=radius_km * 1.001)
        if np.isinf(distance[:, -1]).all():
            return np.where(np.isinf(distance), -1, index)
        count *= 2


def _is_surrounded(offsets: Floats, counts: np.ndarray) -> np.ndarray:
    """Whether no half-plane through the site is free of nodes. Offsets are (S, K, 2) degrees."""
    bearing = np.arctan2(offsets[..., 1], offsets[..., 0])
    bearing = np.sort(np.where(counts, bearing, bearing[:, :1]), axis=1)
    gaps = np.diff(bearing, axis=1, append=bearing[:, :1] + 2 * np.pi)
    return gaps.max(axis=1) <= np.pi + 1e-3


def grid_position(geometry: Geometry, points: Floats) -> Floats:
    """Points (..., 2) as a fractional column and row of the grid."""
    middle = (geometry.west + geometry.east) / 2
    x = east_of(points[..., 0], middle - 180) - geometry.west
    return np.stack([x, points[..., 1] - geometry.south], axis=-1) / geometry.step


def _bilinear(layer: Layer, sites: Floats, index: Integers) -> Floats:
    corners = grid_position(layer.geometry, layer.nodes[index]).round()
    apart = np.abs(corners - grid_position(layer.geometry, sites)[:, None])
    return np.where(apart < 1 - 1e-9, 1 - apart, 0).prod(axis=-1)


def choose_layers(
    layers: tuple[Layer, ...], sites: Floats, method: str, radius_km: float | None
) -> list[tuple[int, Integers, Neighbours]]:
    """For each layer that answers: its number, its sites' places in `sites`, and their nodes.

    A layer over the base answers only where its nodes surround the site: the soil of a city
    must not spill over the rock beside it. The base takes all the rest.
    """
    chosen, left = [], np.arange(len(sites))
    for number in reversed(range(len(layers))):
        if not len(left):
            break
        near = find_neighbours(layers[number], sites[left], method, None if number else radius_km)
        own = near.flags == 0 if number else np.ones(len(left), bool)
        if own.any():
            part = Neighbours(
                near.index[own], near.distance_km[own], near.weights[own], near.flags[own]
            )
            chosen.append((number, left[own], part))
        left = left[~own]
    return chosen
