"""CRISIS 2007 `.map`: values at up to five return periods, for each site and period."""

from collections.abc import Iterator

import numpy as np

from hazard.i18n import _
from hazard.notation import is_number
from hazard.readers.crisis import find_facts
from hazard.readers.crisis_meaning import measures_of, units_of
from hazard.readers.delimited import cut_in_number, looks_cut, wrong_width
from hazard.readers.model import Reading, Series, Table
from hazard.readers.source import Source
from hazard.sphere import Floats, Integers

_COLUMNS = 8


def read(sources: list[Source], reading: Reading) -> Iterator[Table]:
    for source in sources:
        if any(_is_heading(line) for line in source.head.split("\n")[:30]):
            yield from _tables(source, sources, reading)


def _is_heading(line: str) -> bool:
    words = line.split()
    return len(words) == _COLUMNS and words[0].lower() == "long." and all(map(is_number, words[3:]))


def _tables(source: Source, sources: list[Source], reading: Reading) -> Iterator[Table]:
    return_periods, rows, lines = _numbers(source)
    facts = find_facts(source, sources, reading)
    indices = np.unique(rows[:, 2])
    count = len(facts.intensities) if facts else len(indices)
    if not np.array_equal(indices, np.arange(1, count + 1)):
        raise source.error(None, _("Its periods should be numbered from 1 to {n}.", n=count))
    counts = [np.count_nonzero(rows[:, 2] == index) for index in indices]
    if min(counts) != max(counts):
        raise source.error(int(lines[-1]), _("Some sites lack a period. The file may be cut off."))
    measures = measures_of(source, [None] * count, facts, reading)
    units = units_of(source, count, facts, reading)
    reading.require(source, periods=measures, units=all(units))
    reading.use(source, "CRISIS .map")
    used = return_periods != 0
    for index, measure, unit in zip(indices, measures, units, strict=True):
        own = rows[:, 2] == index
        series, values = Series(source.stem), rows[own, 3:][:, used]
        yield Table(
            source.label,
            measure,
            series,
            "value",
            unit,
            rows[own, :2],
            return_periods[used],
            values,
            lines=lines[own],
        )


def _numbers(source: Source) -> tuple[Floats, Floats, Integers]:
    lines = [(number, line) for number, line in source.lines() if line.strip()]
    start = next(place for place, (_number, line) in enumerate(lines) if _is_heading(line))
    (heading_line, heading), *body = lines[start:]
    if not body:
        raise source.error(heading_line, _("No rows follow the heading."))
    rows = []
    for number, line in body:
        words = line.split()
        if len(words) != _COLUMNS:
            raise source.error(number, wrong_width(len(words), _COLUMNS))
        rows.append([np.nan if w.lower() == "nan" else source.number(number, w) for w in words])
    if not body[-1][1][-1].isspace() and looks_cut([line.split()[-1] for _n, line in body[-20:]]):
        raise source.error(body[-1][0], cut_in_number())
    return_periods = [source.number(heading_line, word) for word in heading.split()[3:]]
    return np.array(return_periods), np.array(rows), np.array([number for number, _line in body])
