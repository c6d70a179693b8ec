"""One CRISIS file of curves as arrays, checked for being whole."""

from dataclasses import dataclass

import numpy as np

from hazard.i18n import _
from hazard.readers.crisis_blocks import Block, Site, block_numbers, read_sites
from hazard.readers.delimited import wrong_width
from hazard.readers.source import Source
from hazard.sphere import Floats, Integers


@dataclass
class Run:
    source: Source
    blocks: list[Block]  # Those of the first site, which every site repeats.
    nodes: Floats  # (N, 2)
    names: list[str]
    levels: Floats  # (blocks, L)
    cells: list[Floats]  # N of (blocks, L, columns)
    lines: list[Integers]  # N of (blocks, L)

    @property
    def columns(self) -> int:
        return self.cells[0].shape[2]

    def block_cells(self, block: int, column: int | slice = slice(None)) -> Floats:
        """(N, L) for one column, or (N, L, columns)."""
        return np.array([site[block, :, column] for site in self.cells])

    def block_lines(self, block: int) -> Integers:
        return np.array([site[block] for site in self.lines])


def read_run(source: Source, *, amid_report: bool = False) -> Run:
    run: Run | None = None
    nodes = []
    for site in read_sites(source, amid_report=amid_report):
        _check_blocks(source, site, run.blocks if run else site.blocks)
        numbers = block_numbers(source, site.blocks)
        lines = np.array([block.lines for block in site.blocks], dtype=np.int32)
        if run is None:
            if numbers.shape[2] < 2:
                raise source.error(int(lines[0, 0]), wrong_width(1, 2))
            run = Run(source, site.blocks, np.empty((0, 2)), [], numbers[:, :, 0], [], [])
        _check_numbers(run, numbers, lines)
        nodes.append((site.lon, site.lat))
        run.names.append(site.name)
        with np.errstate(over="ignore"):
            run.cells.append(numbers[:, :, 1:].astype(np.float32))
        run.lines.append(lines)
    if run is None:
        raise source.error(None, _("There are no curves in it."))
    run.nodes = np.array(nodes)
    return run


def _check_blocks(source: Source, site: Site, pattern: list[Block]) -> None:
    if len(site.blocks) != len(pattern):
        cause = _(
            "This site has {found} intensities and the first has {expected}. "
            "The file may be cut off.",
            found=len(site.blocks),
            expected=len(pattern),
        )
        raise source.error(site.line, cause)
    for block, model in zip(site.blocks, pattern, strict=True):
        if _identity(block) != _identity(model):
            raise source.error(block.line, _("This intensity differs from the first site's."))
        if len(block.rows) != len(pattern[0].rows) or not block.rows:
            cause = _(
                "This intensity has {found} levels and the first has {expected}. "
                "The file may be cut off.",
                found=len(block.rows),
                expected=len(pattern[0].rows),
            )
            raise source.error(block.lines[-1] if block.lines else block.line, cause)


def _identity(block: Block) -> tuple[object, ...]:
    return block.index, block.period, block.time_frame


def _check_numbers(run: Run, numbers: Floats, lines: Integers) -> None:
    if run.cells and numbers.shape[2] != run.columns + 1:
        raise run.source.error(int(lines[0, 0]), wrong_width(numbers.shape[2], run.columns + 1))
    differs = numbers[:, :, 0] != run.levels
    if differs.any():
        raise run.source.error(
            int(lines[differs][0]), _("This level differs from the first site's.")
        )


def check_numbering(run: Run, firsts: list[int]) -> None:
    for expected, first in enumerate(firsts, 1):
        if run.blocks[first].index != expected:
            cause = _("Intensity {n} is expected here.", n=expected)
            raise run.source.error(run.blocks[first].line, cause)
