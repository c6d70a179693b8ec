"""A neo-deterministic study: suites of scenarios, and the hazard that they add up to."""

from dataclasses import dataclass

import numpy as np

from hazard.engineering.design_shapes import SHAPES, fit
from hazard.errors import ParameterError
from hazard.exports.tables import Cell
from hazard.figures.chart_model import Chart, trace
from hazard.i18n import _
from hazard.measures import conversion, unit_label
from hazard.motion.response import response_spectrum
from hazard.motion.suites import exceedance_rates, fit_attenuation
from hazard.motion.summation import SWEEP
from hazard.products.designs import Design
from hazard.products.provenance import years
from hazard.products.sections import EVENT_LABELS, Table
from hazard.products.tools.inputs import Inputs
from hazard.products.tools.report import Report
from hazard.products.tools.requests import SuiteRequest
from hazard.products.tools.stochastic import summation_caution
from hazard.products.tools.suite_file import SuiteFile, read_suite
from hazard.sphere import Floats

# Newmark and Hall's plateau over the peak acceleration.
_PLATEAU = 2.6
_ALL = "total"


@dataclass(frozen=True)
class _Suite:
    """One magnitude of one source, from every rupture start. Accelerations are in gal."""

    source: str
    magnitude: float
    rate: float
    rate_or_larger: float
    distances: Floats  # (starts,) hypocentral
    pga: Floats  # (starts,)
    spectrum: Floats  # (periods,), the mean


def run(request: SuiteRequest, inputs: Inputs) -> Report:
    files = inputs.files("sources")
    tomls = [source for source in files if "[[sources]]" in source.head] or files
    if len(tomls) != 1:
        raise ParameterError(sources=_("Exactly one of the files must have [[sources]]."))
    study = read_suite(tomls[0], files, inputs, request.magnitude_constant)
    suites = _simulate(study, inputs)
    report = Report(
        method=_(
            "Irikura's summation from nine rupture starts, equally likely, for each magnitude; "
            "5% damping"
        )
    )
    _events(report, study, suites, inputs)
    _curves(report, study, suites, inputs)
    _spectra(report, study, suites, inputs)
    _attenuation(report, study, suites, inputs)
    report.note("events", summation_caution())
    report.note(
        "curves",
        _(
            "The curves hold only the listed magnitudes, "
            "and no scatter but that of the rupture start."
        ),
    )
    return report


def _simulate(study: SuiteFile, inputs: Inputs) -> list[_Suite]:
    cases = [(source, k) for source in study.sources for k in range(len(source.magnitudes))]
    inputs.spend(
        len(SWEEP)
        * sum(source.models[k].length(source.small) for source, k in cases)
        * max(1, len(inputs.periods) / 100)
    )
    found = []
    for source, k in inputs.progress(cases):
        model = source.models[k]
        records = np.array([model.simulate(source.small, start) for start in SWEEP])
        spectrum = response_spectrum(records, source.small.dt, inputs.periods).mean(axis=0)
        distances = np.linalg.norm(model.fault.point(*np.array(SWEEP).T), axis=1)
        rates = float(source.rates[k]), float(source.rates[k:].sum())
        found.append(
            _Suite(
                source.name,
                float(source.magnitudes[k]),
                *rates,
                distances,
                np.abs(records).max(axis=1),
                spectrum,
            )
        )
    return found


def _events(report: Report, study: SuiteFile, suites: list[_Suite], inputs: Inputs) -> None:
    """Each level takes the strongest suite among those that recur at least that often."""
    to_g, unit = conversion("gal", "g"), inputs.request.units
    rows: list[tuple[Cell, ...]] = []
    points, traces = [], []
    for event, return_period in study.events.items():
        label = _(EVENT_LABELS[event])
        suite = max(
            (s for s in suites if s.rate_or_larger * return_period >= 1),
            key=lambda s: s.pga.mean(),
            default=None,
        )
        if suite is None:
            rows.append((event, return_period, "", None, None, unit, ""))
            report.note(
                "events",
                _(
                    "{event}: no listed earthquake recurs within {tr} years.",
                    event=label,
                    tr=years(return_period),
                ),
            )
            continue
        a0 = float(suite.pga.mean()) * to_g
        design = Design(
            SHAPES["mexico"],
            fit(
                SHAPES["mexico"],
                {"a0": a0, "c": _PLATEAU * a0},
                inputs.periods,
                suite.spectrum * to_g,
            ),
        )
        values = design.at(inputs.periods) * conversion("g", unit)
        rows.append(
            (
                event,
                return_period,
                suite.source,
                suite.magnitude,
                a0 * conversion("g", unit),
                unit,
                design.written,
            )
        )
        points += [
            (*point, unit, event) for point in np.column_stack([inputs.periods, values]).tolist()
        ]
        traces.append(
            trace(f"{label}, {_('{tr} years', tr=years(return_period))}", inputs.periods, values)
        )
    title = _("Site design spectra")
    report.tables += [
        Table(
            "events",
            _("Design earthquakes and their controlling sources"),
            ("event", "tr_years", "source", "magnitude", "pga", "unit", "parameters"),
            rows,
        ),
        Table("design", title, ("period_s", "value", "unit", "event"), points),
    ]
    report.charts.append(inputs.spectrum_chart("design", title, traces, study.site))


def _curves(report: Report, study: SuiteFile, suites: list[_Suite], inputs: Inputs) -> None:
    every = np.concatenate([suite.pga for suite in suites])
    levels = np.geomspace(every.min() * 0.8, every.max() * 1.02, 60)
    curves = {source.name: np.zeros(len(levels)) for source in study.sources}
    for suite in suites:
        curves[suite.source] += exceedance_rates(
            suite.pga, np.full(len(SWEEP), suite.rate / len(SWEEP)), levels
        )
    total, shown, unit = (
        np.sum(list(curves.values()), axis=0),
        levels * inputs.factor,
        inputs.request.units,
    )
    rows = [
        (*point, unit, name)
        for name, rates in [*curves.items(), (_ALL, total)]
        for point in np.column_stack([shown, rates]).tolist()
    ]
    title = _("Hazard curves of PGA")
    report.tables.append(Table("curves", title, ("level", "annual_rate", "unit", "source"), rows))
    traces = [
        *(trace(name, shown, rates) for name, rates in curves.items()),
        trace(_("Total"), shown, total, "bold"),
    ]
    report.charts.append(
        Chart("curves", title, f"PGA ({unit_label(unit)})", _("Annual rate"), traces, "xy")
    )


def _spectra(report: Report, study: SuiteFile, suites: list[_Suite], inputs: Inputs) -> None:
    rows = [
        (*point, inputs.request.units, suite.source, suite.magnitude)
        for suite in suites
        for point in np.column_stack([inputs.periods, suite.spectrum * inputs.factor]).tolist()
    ]
    report.tables.append(
        Table(
            "spectra", _("Mean spectra"), ("period_s", "value", "unit", "source", "magnitude"), rows
        )
    )
    for number, source in enumerate(study.sources, 1):
        traces = [
            trace(f"Mw {s.magnitude:g}", inputs.periods, s.spectrum * inputs.factor)
            for s in suites
            if s.source == source.name
        ]
        report.charts.append(
            inputs.spectrum_chart(
                f"spectra_{number}", f"{_('Mean spectra')}: {source.name}", traces
            )
        )


def _attenuation(report: Report, study: SuiteFile, suites: list[_Suite], inputs: Inputs) -> None:
    names = np.repeat([suite.source for suite in suites], len(SWEEP))
    magnitudes, rates = (
        np.repeat(values, len(SWEEP))
        for values in zip(*((s.magnitude, s.rate / len(SWEEP)) for s in suites), strict=True)
    )
    distances, pga = (
        np.concatenate([s.distances for s in suites]),
        np.concatenate([s.pga for s in suites]),
    )
    groups = [
        *((source.name, names == source.name) for source in study.sources),
        (_ALL, np.ones(len(pga), bool)),
    ]
    laws = [
        (name, own, fit_attenuation(magnitudes[own], distances[own], pga[own]))
        for name, own in groups
    ]
    rows = [
        (name, *law.coefficients.tolist(), law.sigma, int(own.sum()))
        for name, own, law in laws
        if law
    ]
    report.tables.append(
        Table(
            "attenuation",
            "ln PGA (gal) = C1 + C2·Mw + C3·ln R",
            ("source", "C1", "C2", "C3", "sigma", "scenarios"),
            rows,
        )
    )
    overall = laws[-1][2]
    residuals = overall.residuals if overall else pga * np.nan
    columns = (
        names,
        magnitudes,
        np.tile(np.arange(len(SWEEP)) + 1, len(suites)),
        distances,
        rates,
        pga * inputs.factor,
        residuals,
    )
    each = [
        (*row, inputs.request.units)
        for row in zip(*(column.tolist() for column in columns), strict=True)
    ]
    report.tables.append(
        Table(
            "scenarios",
            _("Scenarios"),
            (
                "source",
                "magnitude",
                "start",
                "distance_km",
                "annual_rate",
                "pga",
                "residual",
                "unit",
            ),
            each,
        )
    )
    traces = [trace(name, magnitudes[own], residuals[own], "points") for name, own in groups[:-1]]
    report.charts.append(
        Chart(
            "attenuation",
            _("Residuals of the regression"),
            _("Magnitude"),
            _("Residual of ln PGA"),
            traces,
        )
    )
    if any(law.coefficients[2] >= 0 for _name, _own, law in laws if law):
        report.note(
            "attenuation",
            _(
                "Where C3 is positive, directivity outweighs distance: "
                "that fit is no attenuation law."
            ),
        )
    if len(rows) < len(laws):
        report.note(
            "attenuation",
            _(
                "A regression needs several magnitudes and distances; "
                "where it lacks them it is left out."
            ),
        )
