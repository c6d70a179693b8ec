"""Microzonation: ratios, zones, and each zone's spectra."""

import io
from dataclasses import dataclass

import numpy as np

from hazard.engineering.amplification import is_in_zone
from hazard.engineering.microzonation import classify, outlines
from hazard.errors import ParameterError
from hazard.exports.features import Feature, write_geojson
from hazard.exports.tables import Cell
from hazard.figures.chart_model import Chart, trace
from hazard.i18n import _
from hazard.measures import conversion
from hazard.motion.response import response_spectrum
from hazard.notation import fold, not_one_of
from hazard.products.designs import design_for
from hazard.products.provenance import program, years
from hazard.products.sections import Table
from hazard.products.tools.inputs import Inputs
from hazard.products.tools.report import Report
from hazard.products.tools.requests import ZonationRequest
from hazard.products.tools.zonation_maps import RATIOS, FoundZone, add_point_results, zone_map
from hazard.products.tools.zonation_points import Points, read_points
from hazard.readers.site_effects import read_zones
from hazard.sphere import Floats

_USUAL_PERIODS = np.array([float(f"{period:.3g}") for period in np.geomspace(0.05, 5, 61)])


def run(request: ZonationRequest, inputs: Inputs) -> Report:
    periods = _periods(request, inputs)
    points = read_points(inputs, periods)
    singles = {
        name: np.array([[one.single[name]] for one in points.ratios])
        for name in points.ratios[0].single
    }
    kinds = [name for name in RATIOS if all(name in one.curves for one in points.ratios)]
    ratios = singles | {
        name: np.array([one.curves[name] for one in points.ratios]) for name in kinds
    }
    zones = _zones(request, inputs, points, ratios["response"])
    if request.reference:
        members = _reference(request.reference, points, zones)
        ratios = {
            name: one if name == "hv" else one / one[members].mean(axis=0)
            for name, one in ratios.items()
        }

    method = _(
        "Ratios of soil to rock, as the geometric mean of the horizontal components; "
        "a zone's ratio is the arithmetic mean of its points"
    )
    report = Report(
        method=method
        + ("" if request.polygons else "; " + _("zones by Ward's clustering of ln response ratio"))
    )
    # With a limited band, PGA is not known either.
    at, factors = (
        (periods, ratios["response"])
        if request.band
        else (np.append(0, periods), np.hstack([ratios["pga"], ratios["response"]]))
    )
    rock = _rock_spectra(request, inputs, points, at)
    _zone_results(report, request, inputs, points, zones, _Spectra(at, factors, rock))
    add_point_results(report, points, zones, periods, ratios)
    if request.reference:
        report.note(
            "zones", _("Every ratio is divided by that of “{name}”.", name=request.reference)
        )
    return report


def _periods(request: ZonationRequest, inputs: Inputs) -> Floats:
    periods = inputs.periods[inputs.periods > 0] if request.periods else _USUAL_PERIODS
    if request.band:
        periods = periods[(periods * request.band[0] <= 1) & (periods * request.band[1] >= 1)]
    if len(periods) < 2 or periods[0] < 0.01:
        raise ParameterError(
            periods=_("Two periods or more, of at least 0.01 s, must lie in the band.")
        )
    return periods


def _zones(
    request: ZonationRequest, inputs: Inputs, points: Points, response: Floats
) -> list[FoundZone]:
    if not request.polygons:
        if (request.zones or 0) > len(points.names):
            raise ParameterError(zones=_("There are only {n} points.", n=len(points.names)))
        labels = classify(response, request.zones)
        return [
            FoundZone(f"Z{k + 1}", labels == k, polygons)
            for k, polygons in enumerate(outlines(points.positions, labels))
        ]
    found, left = [], np.ones(len(points.names), bool)
    for zone in read_zones(inputs.one_file("polygons"), with_factors=False):
        members = left & is_in_zone(zone, points.positions)
        if not members.any():
            raise ParameterError(
                polygons=_("The zone {name} has no point of its own.", name=zone.name)
            )
        found.append(
            FoundZone(
                zone.name,
                members,
                [[np.array(ring) for ring in polygon] for polygon in zone.polygons],
            )
        )
        left &= ~members
    return found


def _reference(name: str, points: Points, zones: list[FoundZone]) -> np.ndarray:
    found = [zone.members for zone in zones if fold(zone.name) == fold(name)]
    is_point = np.array([fold(one) == fold(name) for one in points.names])
    found += [is_point] * bool(is_point.any())
    if len(found) != 1:
        raise ParameterError(
            reference=not_one_of(name, ([*(zone.name for zone in zones), *points.names[:10], "…"]))
        )
    return found[0]


@dataclass(frozen=True)
class _Spectra:
    periods: Floats
    factors: Floats  # (P, periods)
    rock: Floats  # (P, periods) of the scenario, in gal


def _rock_spectra(
    request: ZonationRequest, inputs: Inputs, points: Points, periods: Floats
) -> Floats:
    if request.scenario:
        record = inputs.channel(inputs.one_file("scenario"), "")
        return np.tile(response_spectrum(record.values, record.dt, periods), (len(points.names), 1))
    return np.array(
        [
            np.append(one.single["pga"], one.curves["response"])[-len(periods) :]
            for one in points.rock
        ]
    )


def _zone_results(
    report: Report,
    request: ZonationRequest,
    inputs: Inputs,
    points: Points,
    zones: list[FoundZone],
    spectra: _Spectra,
) -> None:
    periods, unit, to_g = spectra.periods, request.units, conversion(request.units, "g")
    summary, curves, features, charts = [], [], [], []
    rows: list[tuple[Cell, ...]] = []
    for number, zone in enumerate(zones, 1):
        factor = spectra.factors[zone.members].mean(axis=0)
        scenario = spectra.rock[zone.members].mean(axis=0) * factor * inputs.factor
        at, hazard = _hazard(inputs, points.positions[zone.members].mean(axis=0), periods, factor)
        target = (at, hazard) if request.study else (periods, scenario)
        info = inputs.open_study(request.study).info if request.study else None
        design = design_for(
            request.code, request.code_parameters, request.fit, target[0], target[1] * to_g, info
        )
        x = np.union1d(np.append(0, _USUAL_PERIODS), periods)
        known = target[0][~np.isnan(target[1])]
        fitted, is_beyond = design.at(x) / to_g, (x < known[0]) | (x > known[-1])
        rows += [
            (zone.name, "scenario", *point, unit, "")
            for point in np.column_stack([periods, scenario]).tolist()
        ]
        rows += [
            (zone.name, "hazard", period, value, unit, "" if value == value else "no_factor")
            for period, value in np.column_stack([at, hazard]).tolist()
        ]
        rows += [
            (zone.name, "design", *point, unit, "extrapolated" * beyond)
            for point, beyond in zip(
                np.column_stack([x, fitted]).tolist(), is_beyond.tolist(), strict=True
            )
        ]
        curves += [(zone.name, *point) for point in np.column_stack([periods, factor]).tolist()]
        summary.append(
            (
                zone.name,
                int(zone.members.sum()),
                float(periods[factor.argmax()]),
                float(factor.max()),
                design.written,
            )
        )
        facts = {
            "name": zone.name,
            "periods_s": periods.tolist(),
            "factors": [float(f"{f:.6g}") for f in factor],
        }
        features.append(Feature("MultiPolygon", zone.polygons, facts))
        each = [
            trace("" if k else _("Each point"), periods, one, "faint")
            for k, one in enumerate(spectra.factors[zone.members][:100])
        ]
        traces = [
            trace(_("Scenario"), periods, scenario),
            trace(_("Fitted"), x, np.where(is_beyond, np.nan, fitted), "bold"),
        ]
        if is_beyond[x > 0].any():
            traces.append(trace(_("Extrapolated"), x, fitted, "faint"))
        if request.study:
            traces.append(
                trace(_("Hazard, {tr} years", tr=years(request.tr[0])), at, hazard, "marked")
            )
        charts += [
            Chart(
                f"class_{number}",
                f"{zone.name}: {_('Amplification of the response spectrum')}",
                _("Spectral period (s)"),
                _("Factor"),
                [*each, trace(_("Mean"), periods, factor)],
                "x",
            ),
            inputs.spectrum_chart(
                f"spectra_{number}", f"{zone.name}: {_('Spectra on soil')}", traces
            ),
        ]
        report.note("spectra", *design.remarks)
    report.note(
        "spectra",
        "extrapolated: " + _("The fit goes on past the periods that have data."),
        _("The soil is linear, and its scatter is taken to equal that on rock."),
    )
    report.tables += [
        Table(
            "zones",
            _("Zones"),
            ("zone", "points", "soil_period_s", "factor", "parameters"),
            summary,
        ),
        Table("factors", _("Each zone's ratio"), ("zone", "period_s", "factor"), curves),
        Table(
            "spectra",
            _("Spectra on soil"),
            ("zone", "kind", "period_s", "value", "unit", "flag"),
            rows,
        ),
    ]
    report.charts += [zone_map(points, zones), *charts]
    out = io.StringIO()
    write_geojson(
        out,
        {
            "version": program(),
            "method": report.method,
            "notice": " ".join(dict.fromkeys(inputs.notices)),
            "parameters": request.as_lists(),
        },
        features,
    )
    report.documents["zones.geojson"] = out.getvalue()


def _hazard(
    inputs: Inputs, centre: Floats, periods: Floats, factor: Floats
) -> tuple[Floats, Floats]:
    """The study's periods, and its spectrum at the zone's centre times the zone's ratio."""
    typed = "\n".join(
        f"{period:g},{value:.8g}" for period, value in zip(periods, factor, strict=True)
    )
    result = inputs.hazard(*centre.tolist(), amplification=typed)
    if result is None:
        return np.empty(0), np.empty(0)
    at = result.selection.periods
    return at, result.values[: len(at), 0, 0]
