"""Disaggregation by magnitude, distance and epsilon, from OpenQuake and from USGS nshmp-haz."""

import re
from collections.abc import Iterator

import numpy as np

from hazard.i18n import N_, _
from hazard.measures import Measure
from hazard.notation import fold
from hazard.readers.delimited import Row, Sheet
from hazard.readers.model import MEAN, Disaggregation, Reading, Table
from hazard.readers.openquake_header import comment_row, metadata, number, positive
from hazard.readers.source import Source
from hazard.readers.usgs import measure_of_folder
from hazard.sphere import Floats

Sites = dict[str, tuple[float, float]]
_OPENQUAKE_COLUMN = re.compile(r"imt|iml|poe|mag|dist|eps|mean|rlz\d+")
_EPSILON_KEY = re.compile(r"ε\d+:\s*\[(\S+) \S (\S+)[)\]]")


def collect(sources: list[Source], sites: Sites, reading: Reading) -> None:
    """Record every disaggregation. USGS names its `sites`, and only the curves locate them."""
    found = [item for source in sources for item in _openquake(source, reading)]
    found += [item for source in sources for item in _usgs(source, sources, sites, reading)]
    # Of two files on the same thing, the one that also has epsilon says more.
    found.sort(key=lambda item: bool(np.isfinite(item.bins[:, 2]).any()))
    unique = {(d.lon, d.lat, d.measure, d.return_period, d.branch): d for d in found}
    reading.disaggregations += unique.values()


def as_tables(reading: Reading) -> Iterator[Table]:
    """The disaggregated levels as a study, for an import that has no curves."""
    groups: dict[tuple[Measure, float], dict[tuple[float, float], Disaggregation]] = {}
    for item in reading.disaggregations:
        group = groups.setdefault((item.measure, item.return_period), {})
        if group.setdefault((item.lon, item.lat), item).level != item.level:
            return  # Levels of single branches are not the study's.
    file = next(iter(reading.used)).label if groups else ""
    for (measure, years), group in groups.items():
        reading.note(N_("There are no curves: the values are the levels that were disaggregated."))
        items = list(group.values())
        levels = np.array([[item.level] for item in items])
        nodes = np.array(list(group))
        yield Table(file, measure, MEAN, "value", items[0].unit, nodes, np.array([years]), levels)


def _shares(source: Source, bins: Floats) -> Floats:
    if not np.isfinite(bins[:, [0, 1, 3]]).all() or (bins[:, 3] < 0).any():
        raise source.error(None, _("A probability lies between 0 and 1."))
    bins = bins[bins[:, 3] > 0]
    bins[:, 3] /= bins[:, 3].sum() or 1
    return bins


def _openquake(source: Source, reading: Reading) -> Iterator[Disaggregation]:
    sheet = Sheet(source)
    comment = comment_row(sheet)
    header = next((row for row in sheet.sample[:7] if comment and row.line > comment.line), None)
    names = [fold(cell) for cell in header.cells] if header else []
    if not (comment and header and {"mag", "dist"} <= set(names)):
        return
    if not all(_OPENQUAKE_COLUMN.fullmatch(name) for name in names):
        return
    reading.use(source, "OpenQuake disaggregation")
    years = positive(sheet, comment, "investigation_time")
    lon, lat = number(sheet, comment, "lon"), number(sheet, comment, "lat")
    outputs = [name for name in names if name == "mean" or name.startswith("rlz")] or ["poe"]
    for (imt, level, poe), rows in _cases(sheet, comment, header, names).items():
        if (measure := Measure.named(imt)) is None or not 0 < poe < 1 or level <= 0:
            continue
        for output in outputs:
            bins = _openquake_bins(sheet, rows, names, output)
            branch = f"rlz{metadata(comment).get('rlz', '')}" if output == "poe" else output
            unit = reading.unit(source, "g", measure)
            if len(bins):
                period = float(-years / np.log1p(-poe))
                yield Disaggregation(lon, lat, measure, period, level, unit, branch, bins)


def _cases(
    sheet: Sheet, comment: Row, header: Row, names: list[str]
) -> dict[tuple[str, float, float], list[Row]]:
    """The rows of each measure, level and probability; older files have one, in the comment."""
    rows = sheet.body(header)
    if not {"imt", "iml", "poe"} <= set(names):
        if "poe" not in names:
            raise sheet.source.missing(header.line, "poe")
        level, poe = number(sheet, comment, "iml"), number(sheet, comment, "poe")
        return {(metadata(comment).get("imt", ""), level, poe): rows}
    cases: dict[tuple[str, float, float], list[Row]] = {}
    for row in rows:
        level, poe = (sheet.number(row, names.index(name)) for name in ("iml", "poe"))
        cases.setdefault((row.cell(names.index("imt")), level, poe), []).append(row)
    return cases


def _openquake_bins(sheet: Sheet, rows: list[Row], names: list[str], output: str) -> Floats:
    """Shares are those of the rates, which add up, where probabilities do not."""
    third = "eps" if "eps" in names else "mag"
    bins = sheet.numbers(rows, [names.index(name) for name in ("mag", "dist", third, output)])
    if third != "eps":
        bins[:, 2] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        bins[:, 3] = -np.log1p(-bins[:, 3])
    return _shares(sheet.source, bins)


def _usgs(
    summary: Source, sources: list[Source], sites: Sites, reading: Reading
) -> Iterator[Disaggregation]:
    if "aggregation targets" not in summary.head or not summary.stem.endswith("-summary"):
        return
    name = summary.stem.removesuffix("-summary")
    data_path = summary.path.with_name(f"{name}-data.csv")
    data = next((source for source in sources if source.path == data_path), None)
    measure = measure_of_folder(summary)
    if not (data and measure and name in sites):
        reading.warn(
            N_("{file} is left out: its data file or its site is missing."), file=summary.label
        )
        return

    def stated(pattern: str) -> float:
        match = re.search(pattern + r":\s*(\S+)", summary.head)
        return summary.number(None, match[1] if match else "")

    bins = _usgs_bins(data, _epsilon_centres(summary))
    reading.use(summary, "USGS deaggregation")
    reading.use(data, "USGS deaggregation")
    unit = reading.unit(summary, "g", measure)
    period, level, epsilon = stated("Return period"), stated("ground motion"), stated("ε₀")
    if len(bins):
        yield Disaggregation(*sites[name], measure, period, level, unit, "mean", bins, epsilon)


def _epsilon_centres(summary: Source) -> list[float]:
    """The middle of each epsilon bin; the open bins at both ends count as wide as the others."""
    keys = _EPSILON_KEY.findall(summary.head.split("contributors")[0])
    inner = [summary.number(None, upper) for _lower, upper in keys[:-1]]
    if len(inner) < 2:
        raise summary.missing(None, "Epsilon keys")
    edges = np.array([2 * inner[0] - inner[1], *inner, 2 * inner[-1] - inner[-2]])
    return ((edges[1:] + edges[:-1]) / 2).tolist()


def _usgs_bins(data: Source, centres: list[float]) -> Floats:
    """Columns: r, mean r, m, mean m, the sum, then a percentage for each epsilon (T: a trace)."""
    sheet = Sheet(data)
    if not sheet.sample or len(sheet.sample[0].cells) != 5 + len(centres):
        raise data.error(1, _("Its columns do not match the epsilon keys of its summary."))
    bins = [
        (sheet.number(row, 3), sheet.number(row, 1), centre, sheet.number(row, column))
        for row in sheet.body(sheet.sample[0])
        for column, centre in enumerate(centres, 5)
        if row.cell(column) not in ("T", "0")
    ]
    return _shares(data, np.array(bins).reshape(-1, 4))
