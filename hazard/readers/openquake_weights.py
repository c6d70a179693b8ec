"""The weights of OpenQuake branches, from `realizations.csv` or from the logic-tree XML."""

import math
from dataclasses import dataclass

from hazard.i18n import _
from hazard.notation import fold
from hazard.readers.delimited import Row, Sheet
from hazard.readers.source import Source
from hazard.readers.xml import descendants, has_element, parse_xml, text_of

# The branch IDs of one realization: those of the source model, and those of the ground motion.
TreePath = tuple[tuple[str, ...], tuple[str, ...]]


@dataclass(frozen=True)
class Realization:
    line: int
    path: str
    weight: float


def realizations_header(sheet: Sheet) -> Row | None:
    for row in sheet.sample[:6]:
        names = {fold(cell) for cell in row.cells}
        if "weight" in names and names & {"rlz_id", "ordinal"}:
            return row
    return None


def read_realizations(sheet: Sheet, header: Row) -> dict[int, Realization]:
    names = [fold(cell) for cell in header.cells]
    number = names.index("rlz_id" if "rlz_id" in names else "ordinal")
    path = next((names.index(name) for name in ("branch_path", "uid") if name in names), number)
    found: dict[int, Realization] = {}
    for row in sheet.body(header):
        rlz = int(sheet.number(row, number))
        if rlz in found:
            raise sheet.source.error(row.line, _("Realization {n} is listed twice.", n=rlz))
        found[rlz] = Realization(row.line, row.cell(path), sheet.number(row, names.index("weight")))
    return found


def is_logic_tree(source: Source) -> bool:
    return has_element(source, "logicTree")


class LogicTrees:
    """The branch sets of the source-model tree and of the ground-motion tree."""

    def __init__(self, sources: list[Source]) -> None:
        self.source_sets: list[dict[str, float]] = []
        self.motion_sets: list[dict[str, float]] = []
        for source in sources:
            for branch_set in descendants(parse_xml(source), "logicTreeBranchSet"):
                is_motion = branch_set.get("uncertaintyType") == "gmpeModel"
                weights = {
                    branch.get("branchID", ""): source.number(
                        None, text_of(branch, "uncertaintyWeight")
                    )
                    for branch in descendants(branch_set, "logicTreeBranch")
                }
                if any(w.get("imt") for w in descendants(branch_set, "uncertaintyWeight")):
                    raise source.error(None, _("Weights that vary with the measure are not read."))
                (self.motion_sets if is_motion else self.source_sets).append(weights)

    def weight(self, path: TreePath) -> float | None:
        """The product of the weights along a path; None if a step is unknown or ambiguous."""
        steps = [*_steps(path[0], self.source_sets), *_steps(path[1], self.motion_sets)]
        return None if None in steps else math.prod(step or 0.0 for step in steps)


def _steps(path: tuple[str, ...], sets: list[dict[str, float]]) -> list[float | None]:
    steps: list[float | None] = []
    for place, branch in enumerate(path):
        if branch == "@":  # The region type does not occur in this source model.
            continue
        weights = {weights[branch] for weights in sets if branch in weights}
        if len(weights) > 1 and len(path) == len(sets) and branch in sets[place]:
            weights = {sets[place][branch]}
        steps.append(weights.pop() if len(weights) == 1 else None)
    return steps
