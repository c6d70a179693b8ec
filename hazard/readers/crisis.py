"""CRISIS curves: `.gra` in both dialects, with `.res`, `.dat`, `.ltc` and `.fue` beside them."""

from collections.abc import Iterator
from pathlib import PurePosixPath, PureWindowsPath

from hazard.i18n import N_, _
from hazard.readers import crisis_companions as companions
from hazard.readers.crisis_blocks import BLOCK_START
from hazard.readers.crisis_companions import RunFacts
from hazard.readers.crisis_meaning import (
    check_belongs,
    measures_of,
    quantity_of,
    shortest_time_frame,
    units_of,
)
from hazard.readers.crisis_run import check_numbering, read_run
from hazard.readers.crisis_sources import is_by_source, read_by_source
from hazard.readers.model import Reading, Series, Table
from hazard.readers.source import Source


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    """Each run is one branch."""
    with_blocks = [s for s in sources if BLOCK_START.search(s.head) and not companions.is_report(s)]
    by_source = [source for source in with_blocks if is_by_source(source)]
    runs = [source for source in with_blocks if source not in by_source]
    runs += [s for s in sources if _is_report_with_curves(s) and not _same_run(s, runs)]
    names = _branch_names(runs or by_source)
    for tree in filter(companions.is_tree, sources if names else []):
        reading.use(tree, "CRISIS .ltc")
        names = _weigh(tree, names, reading)
    facts = {source: find_facts(source, sources, reading) for source in names}
    for source, name in names.items():
        if runs:
            yield from _curves(source, name, facts[source], reading)
        own = _same_run(source, by_source) or (by_source[:1] if len(runs) == 1 else [])
        for parts in own:
            totals = read_by_source(parts, name, facts[source], reading)
            yield from [] if runs else totals


def find_facts(run: Source, sources: list[Source], reading: Reading) -> RunFacts | None:
    """What the `.res`, or else the `.dat`, of the same base name says."""
    found = []
    for source in _same_run(run, [s for s in sources if companions.is_report(s)]):
        reading.use(source, "CRISIS .res")
        found.append(companions.read_report(source))
    if not found or not all(row.unit for row in found[0].intensities):
        for source in _same_run(run, [s for s in sources if companions.is_input(s)]):
            reading.use(source, "CRISIS .dat")
            found.insert(0, companions.read_input(source))
    for facts in found:
        reading.provenance |= facts.provenance
    if len(found) > 1:
        found[0].time_frames = found[-1].time_frames
    return found[0] if found else None


def _is_report_with_curves(source: Source) -> bool:
    return companions.is_report(source) and bool(BLOCK_START.search(source.text()))


def _same_run(run: Source, others: list[Source]) -> list[Source]:
    """The one of `others` that has the run's base name, preferably in the run's folder."""
    namesakes = [other for other in others if other.stem.casefold() == run.stem.casefold()]
    beside = [other for other in namesakes if other.path.parent == run.path.parent]
    return beside[:1] or (namesakes if len(namesakes) == 1 else [])


def _branch_names(runs: list[Source]) -> dict[Source, str]:
    for spell in (lambda s: s.stem, lambda s: str(PurePosixPath(s.label).with_suffix(""))):
        if len({spell(run).casefold() for run in runs}) == len(runs):
            return {run: spell(run) for run in runs}
    return {run: run.label for run in runs}


def _weigh(tree: Source, names: dict[Source, str], reading: Reading) -> dict[Source, str]:
    """Record the tree's weights, and give back the runs in its order."""
    if reading.weights:
        raise tree.error(None, _("This is a second logic tree. Import one at a time."))
    ordered: dict[Source, str] = {}
    for line, path, weight in companions.read_tree(tree):
        run = _run_at(path, list(names))
        if run is None or run in ordered:
            cause = _("The branch {name} has no result file of its own here.", name=path.name)
            raise tree.error(line, cause)
        ordered[run] = names[run]
        reading.weights[names[run]] = weight
    for run in names.keys() - ordered.keys():
        raise run.error(None, _("The logic tree {file} gives it no weight.", file=tree.label))
    return ordered


def _run_at(path: PureWindowsPath, runs: list[Source]) -> Source | None:
    found = [run for run in runs if run.stem.casefold() == path.stem.casefold()]
    if len(found) > 1:
        found = [r for r in found if r.path.parent.name.casefold() == path.parent.name.casefold()]
    return found[0] if len(found) == 1 else None


def _curves(source: Source, name: str, facts: RunFacts | None, reading: Reading) -> Iterator[Table]:
    run = read_run(source, amid_report=companions.is_report(source))
    blocks = list(range(len(run.blocks)))
    check_numbering(run, blocks)
    if facts:
        check_belongs(run, blocks, facts)
    quantity = quantity_of(run, reading)
    measures = measures_of(source, [block.period for block in run.blocks], facts, reading)
    units = units_of(source, len(blocks), facts, reading)
    column, years = (0, None)
    if quantity == "probability":
        column, years = shortest_time_frame(run, facts, reading)
    reading.require(
        source,
        quantity=quantity,
        periods=measures,
        units=all(units),
        time_frame=years or quantity != "probability",
    )
    assert quantity
    reading.use(source, "CRISIS .gra (2008)" if years else "CRISIS .gra (2003/2007)")
    reading.note(N_("The CRISIS readers follow the manual: check this summary against your run."))
    for block, measure, unit in zip(blocks, measures, units, strict=True):
        yield Table(
            source.label,
            measure,
            Series(name),
            quantity,
            unit,
            run.nodes,
            run.levels[block],
            run.block_cells(block, column),
            time_frame=years,
            lines=run.block_lines(block),
            names=run.names if any(run.names) else None,
        )
