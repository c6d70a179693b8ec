"""What the numbers of a CRISIS run mean: from the run, its companion file, or the publisher."""

import re

import numpy as np

from hazard.errors import ParameterError
from hazard.i18n import N_, _
from hazard.measures import Measure
from hazard.notation import plain
from hazard.readers.crisis_companions import RunFacts
from hazard.readers.crisis_run import Run
from hazard.readers.model import Quantity, Reading, contradiction, listed
from hazard.readers.source import Source

_NEWER_PROGRAM = re.compile(r"\bR-?CRISIS\b|\bCRISIS[ -]?20(?:0[89]|[12]\d)\s+ver", re.I)
# CRISIS prints three digits, and periods to a thousandth of a second.
_ROUNDING, _PERIOD_ROUNDING = 0.011, 5.1e-4


def quantity_of(run: Run, reading: Reading) -> Quantity | None:
    """Probabilities under a `Time Frame` heading; rates in the headless older dialect."""
    heading, given = run.blocks[0].heading, reading.options.quantity
    if given == "value":
        raise contradiction("quantity", run.source, "rate/probability", given)
    if re.search(r"time\s*frame", heading, re.I):
        if given == "rate":
            raise contradiction("quantity", run.source, "probability", given)
        return "probability"
    is_unknown_layout = heading or run.columns > 2 or _NEWER_PROGRAM.search(run.source.head[:400])
    return given or (None if is_unknown_layout else "rate")


def measures_of(
    source: Source, stated: list[float | None], facts: RunFacts | None, reading: Reading
) -> list[Measure]:
    """One measure for each intensity; none if nobody has named the periods."""
    own = [period for period in stated if period is not None]
    known = [row.period for row in facts.intensities] if facts else own
    given = [measure.order for measure in reading.options.periods]
    if len(known) != len(stated):
        known = []
    if given and len(given) != len(stated):
        raise ParameterError(
            periods=_("{file} has {n} intensities.", file=source.label, n=len(stated))
        )
    if given and known and not np.allclose(given, known, _ROUNDING, _PERIOD_ROUNDING):
        raise contradiction("periods", source, listed(known), listed(given))
    return [Measure(period) for period in known] or list(reading.options.periods)


def units_of(source: Source, count: int, facts: RunFacts | None, reading: Reading) -> list[str]:
    if not facts:
        return [reading.unit(source, None)] * count
    return [reading.unit(facts.source, row.unit) for row in facts.intensities]


def check_belongs(run: Run, firsts: list[int], facts: RunFacts) -> None:
    """Refuse a companion of another run. `firsts` has the first block of each intensity."""

    def refuse(line: int | None, what: str, here: object, there: object) -> None:
        cause = _(
            "{what}: {here} here, but {there} in {file}. "
            "They are of different runs, or one is cut off.",
            what=what,
            here=here,
            there=there,
            file=run.source.label,
        )
        raise facts.source.error(line, cause)

    line = facts.intensities[0].line if facts.intensities else None
    if len(facts.intensities) != len(firsts):
        refuse(line, _("Number of intensities"), len(facts.intensities), len(firsts))
    if facts.level_count and facts.level_count != run.levels.shape[1]:
        refuse(line, _("Number of levels"), facts.level_count, run.levels.shape[1])
    for row, first in zip(facts.intensities, firsts, strict=True):
        period, ends = run.blocks[first].period, run.levels[first, [0, -1]].tolist()
        if period is not None and not np.isclose(period, row.period, _ROUNDING, _PERIOD_ROUNDING):
            refuse(row.line, _("Period"), plain(row.period), plain(period))
        if not np.allclose(ends, [row.lowest, row.highest], rtol=_ROUNDING):
            refuse(row.line, _("Levels"), listed([row.lowest, row.highest]), listed(ends))


def shortest_time_frame(
    run: Run, facts: RunFacts | None, reading: Reading
) -> tuple[int, float | None]:
    """The column of the shortest, least saturated, time frame, and its length in years."""
    given = list(reading.options.time_frames)
    stated = facts.time_frames if facts else []
    if facts and stated:
        if len(stated) != run.columns:
            cause = _(
                "It lists {n} time frames, but {file} has {columns}.",
                n=len(stated),
                file=run.source.label,
                columns=run.columns,
            )
            raise facts.source.error(None, cause)
        if given and given not in (stated, [min(stated)]):
            raise contradiction("time_frame", facts.source, listed(stated), listed(given))
    frames = stated or given
    if len(frames) not in (0, 1, run.columns):
        raise ParameterError(
            time_frame=_("{file} has {n} time frames.", file=run.source.label, n=run.columns)
        )
    column = int(np.argmin(np.nansum(run.sample(), axis=0)))
    if len(frames) == run.columns:
        if frames[column] != min(frames) and _ratios(run, column):
            cause = _("The probabilities do not grow with the time frames {t}.", t=listed(frames))
            raise run.source.error(run.blocks[0].line, cause)
        column = frames.index(min(frames))
    elif frames and (ratios := _ratios(run, column)):
        reading.note(
            N_(
                "Of several time frames the shortest is used; the columns then stand for {t} years."
            ),
            t=", ".join(plain(ratio * frames[0], 2) for ratio in ratios),
        )
    return column, min(frames) if frames else None


def _ratios(run: Run, column: int) -> list[float]:
    """Each column's time frame over that of `column`, were the process Poissonian."""
    cells = run.sample()
    rates = -np.log1p(-cells[((cells > 0) & (cells < 0.5)).all(axis=1)].astype(float))
    return np.median(rates / rates[:, [column]], axis=0).tolist() if len(rates) else []
