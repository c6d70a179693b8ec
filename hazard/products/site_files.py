"""The figures and tables that a site's result offers."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from hazard.analysis.flags import Flag, flag_names
from hazard.figures.plot_model import Caption, Line, Spectrum
from hazard.i18n import _
from hazard.measures import unit_label
from hazard.products import site_contributions
from hazard.products.curve_tables import SITE_COLUMNS, mean_curves, site_curve_rows
from hazard.products.provenance import caption, method_text, years
from hazard.products.requests import statistic_label
from hazard.products.site import SiteResult
from hazard.products.site_contributions import Contribution, contributions
from hazard.products.table_files import common_recipes, table_recipes
from hazard.products.workshop import Recipe, recipe, with_archive
from hazard.study.manifest import MeasureInfo

PLOT_FORMATS = ("pdf", "svg", "png")
MAX_CONTRIBUTION_PLOTS = 12

# Matplotlib is imported only to draw: the numbers and the page do not wait for it.
Draw = Callable[[Path], None]


def site_recipes(result: SiteResult) -> list[Recipe]:
    found = contributions(result)
    plots: dict[str, Draw] = {"curves": partial(_curves, result)}
    if any(about.measure.is_acceleration for about in result.selection.measures):
        plots["spectrum"] = partial(_spectrum, result)
    plots |= {"nodes": partial(_nodes, result), "node_curves": partial(_node_curves, result)}
    for number, item in enumerate(found[:MAX_CONTRIBUTION_PLOTS], 1):
        plots[f"contribution_{number}"] = partial(_contribution, result, item)
    recipes = [
        *common_recipes(result),
        *table_recipes("curves", result, SITE_COLUMNS, partial(site_curve_rows, result)),
        *(
            recipe(f"{name}.{form}", draw, is_heavy=True)
            for name, draw in plots.items()
            for form in PLOT_FORMATS
        ),
    ]
    if found:
        rows = [row for item in found for row in item.rows()]
        recipes += table_recipes("contributions", result, site_contributions.COLUMNS, lambda: rows)
    return with_archive(recipes)


def _caption(
    result: SiteResult, title: str, *, statistics: tuple[str, ...] = ("mean",), extra: str = ""
) -> Caption:
    small = caption(result.selection, method_text(result.selection, result.in_space, statistics))
    return Caption(
        title, result.label, result.study.info.notice, [extra, *small] if extra else small
    )


def _accelerations(result: SiteResult) -> list[int]:
    return [m for m, about in enumerate(result.selection.measures) if about.measure.is_acceleration]


def spectra_of(result: SiteResult) -> list[Spectrum]:
    selection, rows = result.selection, _accelerations(result)
    return [
        Spectrum(
            _("{tr} years", tr=years(return_period)),
            statistic_label(statistic),
            result.values[rows, t, s],
        )
        for t, return_period in enumerate(selection.return_periods)
        for s, statistic in enumerate(selection.statistics)
        if selection.unit(selection.measures[0], statistic) != "ln"
    ]


def _spectrum(result: SiteResult, path: Path) -> None:
    from hazard.figures.site_plots import spectrum_plot

    selection, rows, spectra = result.selection, _accelerations(result), spectra_of(result)
    first = selection.measures[0]
    raised = Flag(int(np.bitwise_or.reduce(result.flags[rows], axis=None)))
    extra = (
        _("Flags: {flags}. The table explains them.", flags=flag_names(raised)) if raised else ""
    )
    text = _caption(
        result, _("Uniform hazard spectrum"), statistics=selection.statistics, extra=extra
    )
    periods = np.array([selection.measures[m].measure.period for m in rows])
    spectrum_plot(
        path,
        text,
        periods,
        spectra,
        unit_label(selection.unit(first)),
        result.request.join == "spline",
    )


def _curves(result: SiteResult, path: Path) -> None:
    from hazard.figures.site_plots import curves_plot

    selection = result.selection
    # Velocity cannot share the axis of acceleration; it gets the plot only where it is alone.
    hazards = [h for h in result.hazards if h.about.measure.is_acceleration] or result.hazards
    curves = {str(hazard.about.measure): mean_curves(selection, hazard)[0] for hazard in hazards}
    lines = [Line(label, curve.levels, curve.probabilities) for label, curve in curves.items()]
    curves_plot(
        path,
        _caption(result, _("Mean hazard curves")),
        lines,
        _axis_label(result, hazards[0].about),
        _marks(result),
    )


def _node_curves(result: SiteResult, path: Path) -> None:
    from hazard.figures.site_plots import curves_plot

    selection, site = result.selection, result.hazards[0]
    at_site = mean_curves(selection, site)[0]
    lines = [
        Line(_("Node {n}", n=number), curve.levels, curve.probabilities)
        for number, curve in enumerate(mean_curves(selection, result.node_hazard(0)), 1)
    ]
    lines.append(Line(_("Site"), at_site.levels, at_site.probabilities, is_main=True))
    title = _("Mean curves of {measure} at the nodes and the site", measure=site.about.measure)
    curves_plot(
        path, _caption(result, title), lines, _axis_label(result, site.about), _marks(result)
    )


def _nodes(result: SiteResult, path: Path) -> None:
    from hazard.figures.site_plots import nodes_plot

    nodes = np.array([(node.lon, node.lat, node.distance_km, node.weight) for node in result.nodes])
    nodes_plot(path, _caption(result, _("Nodes used")), result.lon, result.lat, nodes)


def _contribution(result: SiteResult, item: Contribution, path: Path) -> None:
    from hazard.figures.contribution_plots import events_plot, sources_plot

    info = result.study.info
    text = Caption(
        item.title, result.label, info.notice, [item.origin, caption(result.selection, "")[0]]
    )
    if item.event:
        events_plot(path, text, item.bins, item.events["mean"], item.events["mode"])
    else:
        sources_plot(path, text, item.sources)


def _axis_label(result: SiteResult, about: MeasureInfo) -> str:
    name = _("Acceleration") if about.measure.is_acceleration else _("Velocity")
    return f"{name} ({unit_label(result.selection.unit(about))})"


def _marks(result: SiteResult) -> dict[str, float]:
    """The annual probability of each return period."""
    return {
        _("{tr} years", tr=years(tr)): float(-np.expm1(-1 / tr))
        for tr in result.selection.return_periods
    }
