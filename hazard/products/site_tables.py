"""A site's numbers as tables for reading, on its page and in its report."""

from collections.abc import Iterator

from hazard.analysis.flags import flag_names
from hazard.exports.tables import Cell
from hazard.i18n import _
from hazard.measures import unit_label
from hazard.notation import significant
from hazard.products.provenance import years
from hazard.products.requests import statistic_label
from hazard.products.sections import EVENT_LABELS, Table
from hazard.products.site import SiteResult, percent
from hazard.products.site_contributions import Contribution

_STATISTICS_ACROSS = 4


def readable(cell: Cell, column: str = "") -> str:
    """Given numbers stay as given, and computed ones get four digits."""
    if isinstance(cell, str):
        if column == "event" and cell in EVENT_LABELS:
            return _(EVENT_LABELS[cell])
        return {"statistic": statistic_label, "unit": unit_label}.get(column, str)(cell)
    if cell is None or cell != cell:
        return "–"
    if column == "exceeds":
        return _("Yes") if cell else _("No")
    is_given = column in ("lon", "lat") or float(f"{cell:.4g}") == cell
    return f"{cell:.8g}" if is_given else significant(cell)


def value_tables(result: SiteResult) -> Iterator[Table]:
    """For each return period, as many as fit a page."""
    selection = result.selection

    def cell(m: int, t: int, s: int) -> str:
        value = result.values[m, t, s].item()
        unit = unit_label(selection.unit(selection.measures[m], selection.statistics[s]))
        words = significant(value), unit * (value == value), flag_names(result.flags[m, t, s])
        return " ".join(filter(None, words))

    for t, return_period in enumerate(selection.return_periods):
        for start in range(0, len(selection.statistics), _STATISTICS_ACROSS):
            shown = list(enumerate(selection.statistics))[start : start + _STATISTICS_ACROSS]
            rows = [
                [
                    str(about.measure),
                    *(cell(m, t, s) for s, _name in shown),
                    percent(100 * result.errors[m, t]),
                ]
                for m, about in enumerate(selection.measures)
            ]
            columns = [
                _("Measure"),
                *(statistic_label(name) for _s, name in shown),
                _("Interp. error (%)"),
            ]
            yield Table("values", _("{tr} years", tr=years(return_period)), columns, rows)


def node_table(result: SiteResult) -> Table:
    rows = [
        (str(k), node.lon, node.lat, node.distance_km, node.weight)
        for k, node in enumerate(result.nodes, 1)
    ]
    return Table(
        "nodes", _("Nodes used"), (_("Node"), "lon", "lat", "distance_km", _("Weight")), rows
    )


def contribution_table(item: Contribution) -> Table:
    if item.sources:
        return Table(
            "",
            item.title,
            ("source", _("Share (%)")),
            [(name, f"{100 * share:.1f}") for name, share in item.sources],
        )
    rows = [
        (
            label,
            f"{event.magnitude:.2f}",
            f"{event.distance_km:.1f}",
            "–" if event.epsilon is None else f"{event.epsilon:.2f}",
            "–" if share is None else f"{100 * share:.1f}",
        )
        for label, event, share in item.ranking
    ]
    return Table(
        "",
        item.title,
        ("event", "magnitude", "distance_km", _("Mean epsilon"), _("Share (%)")),
        rows,
    )
