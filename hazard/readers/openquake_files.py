"""One OpenQuake file of curves, CSV or NRML."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hazard.i18n import _
from hazard.measures import Measure
from hazard.notation import parse_number, shorten
from hazard.readers.delimited import Row, Sheet
from hazard.readers.headings import find_columns, find_header
from hazard.readers.openquake_header import comment_row, metadata, positive
from hazard.readers.openquake_weights import TreePath
from hazard.readers.source import Source
from hazard.readers.xml import descendants, has_element, parse_xml, text_of
from hazard.sphere import Floats, Integers

_LEVEL = re.compile(r"(poe|PGA|PGV|SA\([\d.,]+\))-(\d.*)", re.I)


class Curves(NamedTuple):
    measure: Measure
    nodes: Floats  # (N, 2)
    levels: Floats  # (L,)
    cells: Floats  # (N, L)
    lines: Integers | None = None
    names: list[str] | None = None


@dataclass
class CurveFile:
    source: Source
    kind: str  # `mean`, `quantile-0.16`, `rlz-003`, `std`...; empty if the file does not say.
    path: TreePath | None
    time_frame: float
    facts: dict[str, str] = field(default_factory=dict)

    def curves(self) -> Iterator[Curves]:
        is_xml = self.facts.get("format") == "NRML"
        return _nrml_curves(self.source) if is_xml else _csv_curves(self)


def open_curves(source: Source) -> CurveFile | None:
    """The file's description, or None if it holds no OpenQuake curves."""
    if has_element(source, "hazardCurves"):
        return _open_nrml(source)
    sheet = Sheet(source)
    comment, header = comment_row(sheet), find_header(sheet)
    if not comment or not header:
        return None
    facts = metadata(comment)
    has_levels = any(cell.lower().startswith("poe-") for cell in header.cells)
    if not has_levels and ("generated_by" in facts or not _holds_24_curves(sheet, header)):
        return None
    path = None
    if "gsim_tree_path" in facts:
        model, motion = (
            tuple(re.findall(r"'([^']*)'", facts.get(key, "")))
            for key in ("source_model_tree_path", "gsim_tree_path")
        )
        path = model, motion
    years = positive(sheet, comment, "investigation_time")
    return CurveFile(source, facts.get("kind", "").lower(), path, years, facts)


def _level_columns(header: Row) -> dict[str, list[tuple[int, str]]]:
    """For `poe`, or each measure's name, the columns and the levels that they name."""
    groups: dict[str, list[tuple[int, str]]] = {}
    for column, cell in enumerate(header.cells):
        if match := _LEVEL.fullmatch(cell):
            groups.setdefault(match[1].upper(), []).append((column, match[2]))
    return groups


def _holds_24_curves(sheet: Sheet, header: Row) -> bool:
    """Tell the curves of 2.4 from its maps, whose `PGA-0.1` names a probability, not a level.

    Both fall as the number rises. A map names a few probabilities, which lie below 1; curves
    name many levels, in rising order, and hold nothing above 1.
    """
    groups = list(_level_columns(header).values())
    try:
        numbers = [[parse_number(text) for _column, text in group] for group in groups]
    except ValueError:
        return True  # Reading it names the damage.
    if not groups or any(len(row) < 2 or row != sorted(row) for row in numbers):
        return False
    if any(row[-1] >= 1 for row in numbers) or any(row != numbers[0] for row in numbers):
        return True
    name = sheet.source.stem.lower()
    if "map" in name or "curve" in name:
        return "curve" in name
    cause = _(
        "In this version curves and maps look alike. "
        "Give the file back its name, which has “curve” or “map” in it."
    )
    raise sheet.source.error(header.line, cause)


def _csv_curves(file: CurveFile) -> Iterator[Curves]:
    sheet = Sheet(file.source)
    header = find_header(sheet)
    assert header
    columns = find_columns(sheet, header, ("lon", "lat", "name"))
    groups = _level_columns(header)
    for cell in header.cells if "POE" in groups else []:
        if re.search(r"poe|-\d", cell, re.I) and not _LEVEL.fullmatch(cell):
            raise file.source.error(header.line, _("“{text}” names no level.", text=shorten(cell)))
    wanted = [column for group in groups.values() for column, _text in group]
    nodes, cells, lines, names = _body(sheet, header, columns, wanted)
    for name, group in groups.items():
        measure = Measure.named(file.facts.get("imt", "") if name == "POE" else name)
        if measure is None:
            raise file.source.missing(1, "imt")
        levels = np.array([file.source.number(header.line, text) for _column, text in group])
        own = [wanted.index(column) for column, _text in group]
        yield Curves(measure, nodes, levels, cells[:, own], lines, names)


def _body(
    sheet: Sheet, header: Row, columns: dict[str, int], wanted: list[int]
) -> tuple[Floats, Floats, Integers, list[str] | None]:
    if "name" not in columns and (numbers := _untouched_body(sheet, header)) is not None:
        lines = header.line + 1 + np.arange(len(numbers))
        return numbers[:, [columns["lon"], columns["lat"]]], numbers[:, wanted], lines, None
    rows = sheet.body(header)
    names = [row.cell(columns["name"]) for row in rows] if "name" in columns else None
    nodes = sheet.nodes(rows, columns["lon"], columns["lat"])
    return nodes, sheet.numbers(rows, wanted), np.array([row.line for row in rows]), names


def _untouched_body(sheet: Sheet, header: Row) -> Floats | None:
    """The numbers of a file as the engine wrote it, read at NumPy's speed; else None."""
    if sheet.is_workbook or sheet.delimiter != "," or sheet.ends_mid_line():
        return None
    content = sheet.source.path.read_bytes()
    count = np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")) - header.line
    if count < 1 or not content.isascii() or len(content) < 2 * count * len(header.cells):
        return None
    try:
        numbers = np.loadtxt(
            io.BytesIO(content), delimiter=",", comments=None, skiprows=header.line, ndmin=2
        )
    except ValueError:
        return None
    is_whole = numbers.shape == (count, len(header.cells)) and np.isfinite(numbers).all()
    return numbers if is_whole else None


def _open_nrml(source: Source) -> CurveFile:
    groups = list(descendants(parse_xml(source), "hazardCurves"))
    keys = (
        "statistics",
        "quantileValue",
        "sourceModelTreePath",
        "gsimTreePath",
        "investigationTime",
    )
    described = {tuple(group.get(key, "") for key in keys) for group in groups}
    if len(described) != 1:
        raise source.error(None, _("It should hold the curves of one branch or statistic."))
    statistic, fraction, model, motion, years = described.pop()
    path = (tuple(model.split("_")), tuple(motion.split("_"))) if model or motion else None
    kind = f"quantile-{fraction}" if statistic == "quantile" else statistic
    facts = {"format": "NRML", "imt": groups[0].get("IMT", "")}
    if facts["imt"] == "SA":
        del facts["imt"]
    return CurveFile(source, kind, path, source.number(None, years), facts)


def _nrml_curves(source: Source) -> Iterator[Curves]:
    def numbers(text: str, count: int | None = None) -> list[float]:
        words = text.split()
        if count is not None and len(words) != count:
            cause = _("{count} numbers are expected in “{text}”.", count=count, text=shorten(text))
            raise source.error(None, cause)
        return [source.number(None, word) for word in words]

    for group in descendants(parse_xml(source), "hazardCurves"):
        name = group.get("IMT", "")
        measure = Measure.named(f"SA({group.get('saPeriod')})" if name == "SA" else name)
        curves = list(descendants(group, "hazardCurve"))
        if measure is None or not curves:
            raise source.missing(None, "IMT/hazardCurve")
        levels = numbers(text_of(group, "IMLs"))
        nodes = [numbers(text_of(curve, "pos"), 2) for curve in curves]
        cells = [numbers(text_of(curve, "poEs"), len(levels)) for curve in curves]
        yield Curves(measure, np.array(nodes), np.array(levels), np.array(cells))
