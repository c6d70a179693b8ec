"""The maps of a microzonation, and the tables of its points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hazard.exports.tables import Cell
from hazard.figures.chart_model import Chart, trace_of
from hazard.i18n import N_, _
from hazard.products.sections import Table
from hazard.products.tools.report import Report
from hazard.products.tools.zonation_points import Points
from hazard.sphere import Floats

RATIOS = {
    "pga": N_("PGA"),
    "pgv": N_("PGV"),
    "pgd": N_("PGD"),
    "epa": N_("Effective peak"),
    "arias": N_("Arias intensity"),
    "response": N_("Response spectrum"),
    "fourier": N_("Fourier spectrum"),
    "energy": N_("Energy integral"),
    "hv": N_("H/V"),
}


@dataclass(frozen=True)
class FoundZone:
    name: str
    members: np.ndarray  # (P,) whether each point is in it
    polygons: Any


def zone_map(points: Points, zones: list[FoundZone]) -> Chart:
    traces = [
        trace_of("", ring, "outline")
        for zone in zones
        for polygon in zone.polygons
        for ring in polygon
    ]
    traces += [trace_of(zone.name, points.positions[zone.members], "points") for zone in zones]
    return Chart("zones", _("Zones"), "", "", traces, kind="map")


def add_point_results(
    report: Report,
    points: Points,
    zones: list[FoundZone],
    periods: Floats,
    ratios: dict[str, Floats],
) -> None:
    rows: list[tuple[Cell, ...]] = []
    owners = [
        next((zone.name for zone in zones if zone.members[k]), "") for k in range(len(points.names))
    ]
    places = [
        (name, *position, owner)
        for name, position, owner in zip(
            points.names, points.positions.tolist(), owners, strict=True
        )
    ]
    for name, ratio in ratios.items():
        top, is_curve, label = np.fmax.reduce(ratio, axis=1), ratio.shape[1] > 1, _(RATIOS[name])
        peak_hz = 1 / periods[np.nan_to_num(ratio).argmax(axis=1)] if is_curve else top * np.nan
        rows += [
            (*place, name, *numbers)
            for place, numbers in zip(places, np.column_stack([top, peak_hz]).tolist(), strict=True)
        ]
        maps = [("ratio", top, _("Largest ratio") if is_curve else _("Ratio"))] + [
            ("peak", peak_hz, _("Frequency of the peak (Hz)"))
        ] * is_curve
        for kind, values, value_label in maps:
            dots = [trace_of("", points.positions, values=values)]
            report.charts.append(
                Chart(
                    f"map_{name}_{kind}",
                    f"{label}: {value_label.lower() if kind == 'ratio' else value_label}",
                    "",
                    "",
                    dots,
                    kind="map",
                    value_label=value_label,
                )
            )
    report.tables.append(
        Table(
            "points",
            _("Ratios at each point"),
            ("name", "lon", "lat", "zone", "measure", "ratio", "peak_hz"),
            rows,
        )
    )
    curves = [
        (point, name, *pair)
        for name, ratio in ratios.items()
        if ratio.shape[1] > 1
        for point, one in zip(points.names, ratio, strict=True)
        for pair in np.column_stack([periods, one]).tolist()
    ]
    report.tables.append(
        Table(
            "curves",
            _("Ratio curves at each point"),
            ("name", "measure", "period_s", "ratio"),
            curves,
        )
    )
