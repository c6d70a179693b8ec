"""OpenQuake exports: which files are branches, which are statistics, and what they weigh."""

import re
from collections.abc import Iterator

from hazard.i18n import N_, _
from hazard.measures import Measure
from hazard.readers.delimited import Sheet
from hazard.readers.model import MEAN, Reading, Series, Table, fractile_series
from hazard.readers.openquake_files import CurveFile, open_curves
from hazard.readers.openquake_weights import (
    LogicTrees,
    TreePath,
    is_logic_tree,
    read_realizations,
    realizations_header,
)
from hazard.readers.source import Source

_NAMED_PATH = re.compile(r"smltp_(.+?)-gsimltp_([^-.]+)")
_ROUNDED_SUM = 1e-4


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    files = [file for source in sources if (file := open_curves(source))]
    files = [file for file in files if _is_wanted(file, reading)]
    branches = {_branch_key(file): file for file in files if not _statistic(file)}
    names = _weigh(dict(sorted(branches.items())), sources, reading) if branches else {}
    if len({file.facts["checksum"] for file in files if "checksum" in file.facts}) > 1:
        reading.warn(N_("The files come from calculations with different input checksums."))
    for file in sorted(files, key=_branch_key):
        reading.use(file.source, "OpenQuake " + file.facts.get("format", "CSV"))
        if "generated_by" in file.facts:
            reading.provenance["program"] = file.facts["generated_by"]
        series = _statistic(file) or Series(names[_branch_key(file)])
        years = reading.time_frame(file.source, file.time_frame)
        for measure, nodes, levels, cells, lines, sites in file.curves():
            unit = reading.unit(file.source, "g", measure)
            yield Table(
                file.source.label,
                measure,
                series,
                "probability",
                unit,
                nodes,
                levels,
                cells,
                years,
                lines,
                sites,
            )


def _is_wanted(file: CurveFile, reading: Reading) -> bool:
    if file.kind in ("std", "max"):
        return False
    if file.kind and not (_statistic(file) or re.fullmatch(r"rlz-\d{1,9}", file.kind)):
        raise file.source.missing(1, "kind")
    if "imt" in file.facts and Measure.named(file.facts["imt"]) is None:
        reading.warn(
            N_("The measure {name} is not supported, and is left out."), name=file.facts["imt"]
        )
        return False
    if not file.kind and not file.path:
        if file.facts.get("format") != "NRML":
            raise file.source.missing(1, "kind")
        reading.note(N_("The curves name neither branch nor statistic: they count as one branch."))
    return True


def _statistic(file: CurveFile) -> Series | None:
    if fraction := re.fullmatch(r"quantile-(0?\.\d+)", file.kind):
        return fractile_series(float(fraction[1]))
    return MEAN if file.kind == "mean" else None


def _branch_key(file: CurveFile) -> tuple[int, str]:
    number = re.fullmatch(r"rlz-(\d+)", file.kind)
    return (int(number[1]), "") if number else (-1, _path_name(file.path))


def _path_name(path: TreePath | None) -> str:
    return "~".join("_".join(part) for part in path) if path else "curves"


def _tree_path(file: CurveFile) -> TreePath | None:
    """Two things stand only in the name: the path of a newer file, and the `@` of an older one."""
    named = _NAMED_PATH.search(file.source.stem)
    if not named:
        return file.path
    model, motion = tuple(named[1].split("_")), tuple(named[2].split("_"))
    if file.path and len(file.path[1]) == len(motion):
        steps = zip(file.path[1], motion, strict=True)
        return file.path[0], tuple("@" if mark == "@" else step for step, mark in steps)
    return file.path or (model, motion)


def _weigh(
    branches: dict[tuple[int, str], CurveFile], sources: list[Source], reading: Reading
) -> dict[tuple[int, str], str]:
    """Record the weights, where the files give them, and name each branch."""
    lists = [(s, h) for source in sources if (h := realizations_header(s := Sheet(source)))]
    if len({sheet.source.sha256 for sheet, _header in lists}) > 1:
        raise lists[1][0].source.error(
            None, _("This is a second logic tree. Import one at a time.")
        )
    if lists and all(number >= 0 for number, _path in branches):
        return _weigh_by_list(branches, lists[0][0], reading)
    paths = {key: _tree_path(file) for key, file in branches.items()}
    names = {key: _path_name(paths[key]) if key[0] < 0 else f"rlz-{key[0]:03}" for key in paths}
    trees = [source for source in sources if is_logic_tree(source)]
    if trees and all(paths.values()):
        logic = LogicTrees(trees)
        weights = {names[key]: logic.weight(path) for key, path in paths.items() if path}
        if None not in weights.values():
            reading.weights |= {name: weight or 0.0 for name, weight in weights.items()}
            for tree in trees:
                reading.use(tree, "OpenQuake logic tree")
            if sum(reading.weights.values()) < 1 - _ROUNDED_SUM:
                reading.warn(N_("Some paths of the logic tree have no curves here."))
    return names


def _weigh_by_list(
    branches: dict[tuple[int, str], CurveFile], sheet: Sheet, reading: Reading
) -> dict[tuple[int, str], str]:
    header = realizations_header(sheet)
    assert header
    reading.use(sheet.source, "OpenQuake realizations")
    listed = read_realizations(sheet, header)
    for number, row in listed.items():
        if (number, "") not in branches:
            raise sheet.source.error(row.line, _("Realization {n} has no curves here.", n=number))
    for (number, _path), file in branches.items():
        if number not in listed:
            cause = _("The logic tree {file} gives it no weight.", file=sheet.source.label)
            raise file.source.error(1, cause)
    # A sampled tree may draw one path twice.
    is_unique = len({row.path for row in listed.values()}) == len(listed)
    names = {(n, ""): row.path if is_unique else f"{row.path} #{n}" for n, row in listed.items()}
    reading.weights |= {names[number, ""]: row.weight for number, row in listed.items()}
    return names
