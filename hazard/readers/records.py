"""Accelerograms: PEER AT2, Mexican ASA 2.0, K-NET and KiK-net, and plain columns."""

import re
from dataclasses import dataclass

import numpy as np

from hazard.errors import ParameterError, TooLargeError
from hazard.i18n import _
from hazard.measures import ACCELERATION_UNITS, conversion, unit_named
from hazard.notation import fold, is_number, plain, shorten
from hazard.readers.delimited import (
    SECONDS,
    Sheet,
    check_count,
    check_unit,
    cut_in_number,
    looks_cut,
    wrong_width,
)
from hazard.readers.model import contradiction
from hazard.readers.source import Source
from hazard.sphere import Floats

MAX_SAMPLES = 1_000_000
_MIN_SAMPLES = 16
# Real ASA files have a few rows more or fewer than they declare.
_ASA_SLACK = 10
_VERTICAL = re.compile(r"(v|z|u-?d\d?|up|down|dwn|vert\w*)\b", re.I)
_TIME = re.compile(r"#?\s*(t|time|tiempo)(\b|_)")
_KIKNET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


@dataclass(frozen=True)
class Channel:
    name: str
    dt: float  # s
    values: Floats  # (samples,) gal

    @property
    def is_vertical(self) -> bool:
        return _VERTICAL.match(self.name) is not None

    @property
    def times(self) -> Floats:
        return self.dt * np.arange(len(self.values))


def read_record(source: Source, unit: str = "", dt: float | None = None) -> list[Channel]:
    """`unit` and `dt` are for plain columns; a file that states its own must agree with them."""
    head = source.head.upper()
    if "ARCHIVO ESTANDAR DE ACELERACION" in fold(head[:3000]).upper():
        stated, channels = _asa(source)
    elif "SCALE FACTOR" in head and "SAMPLING FREQ" in head:
        stated, channels = _knet(source)
    elif re.search(r"\bNPTS\b", head[:1000]):
        stated, channels = _peer(source)
    else:
        stated, channels = _columns(source, unit, dt)
    if unit and unit != stated:
        raise contradiction("input_units", source, stated, unit)
    step, count = channels[0].dt, len(channels[0].values)
    if dt and not np.isclose(dt, step, rtol=1e-3):
        raise contradiction("dt", source, plain(step), plain(dt))
    if count > MAX_SAMPLES:
        raise TooLargeError(_("A record has more than {limit} samples.", limit=MAX_SAMPLES))
    if count < _MIN_SAMPLES or not all(1e-4 <= channel.dt <= 1 for channel in channels):
        raise source.error(None, _("A record needs 16 samples or more, 0.0001 to 1 s apart."))
    for channel in channels:
        if not 1e-12 < np.abs(channel.values).max() * conversion(stated, "g") < 100:
            raise source.error(
                None, _("The channel {name} is silent, or passes 100 g.", name=channel.name)
            )
    return [Channel(c.name, c.dt, c.values * conversion(stated, "gal")) for c in channels]


def _lines(source: Source) -> list[tuple[int, str]]:
    return [(number, line) for number, line in source.lines() if line.strip()]


def _rows(source: Source, lines: list[tuple[int, str]]) -> list[list[float]]:
    """Fixed-width numbers may touch at a minus sign."""
    rows = [(number, re.sub(r"(?<=\d)-", " -", line).split()) for number, line in lines]
    if (
        rows
        and not lines[-1][1][-1].isspace()
        and looks_cut([words[-1] for _n, words in rows[-20:]])
    ):
        raise source.error(rows[-1][0], cut_in_number())
    return [[source.number(number, word) for word in words] for number, words in rows]


def _acceleration_unit(source: Source, text: str) -> str:
    unit = unit_named(text)
    if unit is None or unit not in ACCELERATION_UNITS:
        raise source.error(None, _("{unit} is not an acceleration.", unit=f"“{shorten(text)}”"))
    return unit


def _peer(source: Source) -> tuple[str, list[Channel]]:
    lines = _lines(source)
    place = next(k for k, (_number, line) in enumerate(lines) if "NPTS" in line.upper())
    header = "".join(line for _number, line in lines[:place])
    sizes = re.findall(r"\d*[.,]?\d+(?:[eEdD][+-]?\d+)?", re.sub(r",(?!\d)", " ", lines[place][1]))
    unit = re.search(r"UNITS OF\s+([\w/*^]+)", header, re.I)
    if len(sizes) < 2 or not unit:
        raise source.missing(None, "NPTS, DT, UNITS")
    count, dt = (source.number(lines[place][0], text) for text in sizes[:2])
    values = np.array([value for row in _rows(source, lines[place + 1 :]) for value in row])
    check_count(source, len(values), count)
    name = lines[place - 2][1].rpartition(",")[2].strip() if place >= 2 else ""
    return _acceleration_unit(source, unit[1]), [Channel(shorten(name, 20) or "1", dt, values)]


def _knet(source: Source) -> tuple[str, list[Channel]]:
    """Counts, whose mean is the digitiser's offset."""
    lines = _lines(source)
    end = next(
        (k for k, (_number, line) in enumerate(lines) if line.lower().lstrip().startswith("memo")),
        0,
    )
    header = "".join(line for _number, line in lines[:end])
    keys = {
        "Sampling Freq": r"\(Hz\)\s*([\d.]+)",
        "Duration Time": r"\(s\)\s*([\d.]+)",
        "Scale Factor": r"\s*([\d.]+)\(gal\)/([\d.]+)",
        "Dir.": r"\s*(\S+)",
    }
    found: list[str] = []
    for key, pattern in keys.items():
        if not (match := re.search(re.escape(key) + pattern, header, re.I)):
            raise source.missing(None, key)
        found += match.groups()
    rate, duration, gal, counts = (source.number(None, text) for text in found[:4])
    values = np.array([value for row in _rows(source, lines[end + 1 :]) for value in row])
    if not (rate and counts and len(values)):
        raise source.missing(None, "Scale Factor")
    check_count(source, len(values), round(rate * duration))
    name = _KIKNET.get(found[4], found[4])
    return "gal", [Channel(name, 1 / rate, (values - values.mean()) * gal / counts)]


def _asa(source: Source) -> tuple[str, list[Channel]]:
    lines = _lines(source)
    start = next(
        (
            k
            for k, (_n, line) in enumerate(lines[:400])
            if fold(line).startswith("datos de aceleracion")
        ),
        0,
    )
    header = [
        (fold(label), text.strip())
        for label, _colon, text in (line.partition(":") for _n, line in lines[:start])
    ]

    def items(key: str) -> list[str]:
        """From the lines for channels 1 to 6 and 7 to 12."""
        found = [
            item.strip()
            for label, text in header
            if label.startswith(key)
            for item in text.split("/")
        ]
        if not any(found):
            raise source.missing(None, key.upper())
        return [item for item in found if item]

    names = [name.rstrip(";+") for name in items("orientacion")]
    steps, counts = (
        [source.number(None, text) for text in items(key)]
        for key in ("intervalo de muestreo", "num. total de muestras")
    )
    unit = _acceleration_unit(source, "/".join(items("unidades de los datos")).split("(")[0])
    rules = [
        k
        for k in range(start, min(len(lines), start + 10))
        if lines[k][1].lstrip().startswith("---")
    ]
    if len(rules) < 2 or not len(names) == len(steps) == len(counts):
        raise source.missing(None, "DATOS DE ACELERACION")
    body = lines[rules[1] + 1 :]
    rows = _rows(source, body)
    for (number, _line), row in zip(body, rows, strict=True):
        if len(row) != len(names):
            raise source.error(number, wrong_width(len(row), len(names)))
    check_count(source, len(rows), max(counts), _ASA_SLACK)
    columns = np.array(rows).reshape(-1, len(names)).T
    return unit, [Channel(*channel) for channel in zip(names, steps, columns, strict=True)]


def _columns(source: Source, unit: str, dt: float | None) -> tuple[str, list[Channel]]:
    """Accelerations, perhaps after a column of time; headings may state the unit in brackets."""
    sheet = Sheet(source)
    first = next((row for row in sheet.sample if all(map(is_number, row.cells))), None)
    if first is None:
        raise source.error(
            1,
            _(
                "It is no accelerogram of a known format. It begins “{text}”.",
                text=shorten(source.head.strip()),
            ),
        )
    rows = [row for row in sheet.rows(first.line - 1) if not row.is_comment]
    width = len(first.cells)
    for row in (row for row in rows if len(row.cells) != width):
        raise source.error(row.line, wrong_width(len(row.cells), width))
    above = [row.cells for row in sheet.sample if row.line < first.line][-1:]
    if above and sheet.delimiter is None:
        above = [re.sub(r"\s+(?=[(\[])", "", " ".join(above[0]).lstrip("# ")).split()]
    headings = above[0] if above and len(above[0]) == width else [str(k + 1) for k in range(width)]
    columns, is_headed = sheet.numbers(rows, range(width)).T, bool(above) and headings is above[0]
    # Past the first column, T heads a transverse component.
    named = [
        k
        for k, one in enumerate(headings)
        if _TIME.match(fold(one)) and (not k or len(one.split("(")[0].strip()) > 1)
    ]
    if width > 1 and (named or (np.diff(columns[0]) > 0).all()):
        place = named[0] if named else 0
        check_unit(source, first.line - 1, headings[place], SECONDS)
        dt = _time_step(source, columns[place], [row.line for row in rows])
        columns, headings = np.delete(columns, place, 0), headings[:place] + headings[place + 1 :]
    if len(columns) > (12 if is_headed else 3):
        raise source.error(
            first.line,
            _(
                "It has {n} columns of values. Give each channel one column, with a heading.",
                n=len(columns),
            ),
        )
    brackets = {
        match[1] if (match := re.search(r"[(\[](.+)[)\]]$", heading)) else ""
        for heading in headings
    }
    if brackets != {""}:
        unit = _acceleration_unit(source, ", ".join(sorted(brackets)))
    missing = {
        "input_units": ""
        if unit
        else _("{file} does not state its unit. Give g, gal or m/s2.", file=source.label),
        "dt": ""
        if dt
        else _("{file} has no column of time. Give its time step in seconds.", file=source.label),
    }
    if not (unit and dt):
        raise ParameterError(**{name: text for name, text in missing.items() if text})
    names = [re.sub(r"\s*[(\[].*", "", heading) for heading in headings]
    return unit, [Channel(name, dt, values) for name, values in zip(names, columns, strict=True)]


def _time_step(source: Source, times: Floats, lines: list[int]) -> float:
    step = float(times[-1] - times[0]) / max(1, len(times) - 1)
    for place in np.flatnonzero(np.abs(np.diff(times) - step) > 0.3 * abs(step))[:1]:
        raise source.error(
            lines[place + 1], _("The time step is not constant here. Resample the record.")
        )
    return float(f"{step:.6g}")
