"""Response spectra."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, medians
from hazard.motion.response import response_spectrum

_DT = 0.005


def spectra(_home: Path) -> Iterator[Row]:
    """A minute of noise at 100 periods. The baselines run where they are installed."""
    record, periods = np.random.default_rng(0).normal(size=12_000), np.geomspace(0.02, 10, 100)
    baselines = {
        "pyrotd": lambda: import_module("pyrotd").calc_spec_accels(_DT, record, 1 / periods),
        "eqsig": lambda: import_module("eqsig.sdof").pseudo_response_spectra(
            record, _DT, periods, 0.05
        ),
    }
    for name, baseline in baselines.items():
        work = f"A 100-period response spectrum, against {name}"
        if not find_spec(name):
            yield Row(work, None, None, None)
            continue
        ours, theirs = medians(lambda: response_spectrum(record, _DT, periods), baseline, rounds=9)
        yield Row(work, 1000 * ours, 1000 * theirs, 1 / 3, "ms")
