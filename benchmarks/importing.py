"""Import of national-size text files, four branches of each kind."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import national
from benchmarks.measuring import Row, medians, run

_BRANCHES = 4
# The command as a user runs it, but reporting its own peak memory in kilobytes.
_MEASURED = (
    "import re, sys; from hazard.cli.main import main; main(sys.argv[1:], standalone_mode=False); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def _write_openquake(folder: Path) -> None:
    nodes = national.grid(national.NODES)
    heading = "lon,lat,depth," + ",".join(f"poe-{level:.7f}" for level in national.LEVELS)
    for branch in range(_BRANCHES):
        for period in national.PERIODS:
            imt = f"SA({period})" if period else "PGA"
            facts = f"kind='rlz-{branch:03}', investigation_time=1.0, imt='{imt}'"
            comment = f"#,\"generated_by='synthetic', {facts}\""
            rows = np.column_stack(
                [nodes, np.zeros(len(nodes)), national.curves(nodes, period, branch)]
            )
            formats = ["%.5f"] * 3 + ["%.6E"] * len(national.LEVELS)
            np.savetxt(
                folder / f"{branch}-{imt}.csv",
                rows,
                formats,
                ",",
                header=f"{comment}\n{heading}",
                comments="",
            )


def _write_crisis(folder: Path, bare: Path) -> None:
    """`bare` gets the same rows of numbers without the headings, for the baseline."""
    nodes = national.grid(national.NODES)
    rows = "".join(f"{level:.2E} %.2E\n" for level in national.LEVELS)
    site = "".join(
        f"Intensity {k} T={t:.3f}\nLevel Time Frame 1\n{rows}"
        for k, t in enumerate(national.PERIODS, 1)
    )
    for branch in range(_BRANCHES):
        cells = np.hstack([national.curves(nodes, period, branch) for period in national.PERIODS])
        with (
            (folder / f"{branch}.gra").open("w") as gra,
            (bare / f"{branch}.txt").open("w") as plain,
        ):
            gra.write("CRISIS 2009 Version 0\nSynthetic\n\n")
            for (lon, lat), numbers in zip(nodes, cells, strict=True):
                gra.write(f"Site: {lon:.3f} {lat:.3f}\n" + site % tuple(numbers.tolist()))
                plain.write(rows * len(national.PERIODS) % tuple(numbers.tolist()))


def _rows(
    name: str, home: Path, files: Path, flags: list[str], baseline: Path, **options: object
) -> Iterator[Row]:
    command, peaks = (
        [sys.executable, "-c", _MEASURED, "import", str(files), "--name", "imported", *flags],
        [],
    )
    ours, theirs = medians(
        lambda: peaks.append(int(run(command, home).split()[-1]) / 1000),
        lambda: [np.loadtxt(path, **options).shape for path in baseline.iterdir()],
        rounds=3,
    )
    yield Row(f"Import of {name}, against `numpy.loadtxt`", ours, theirs, 2)
    branch = national.NODES * len(national.PERIODS) * len(national.LEVELS) * 4 / 1e6
    yield Row("Its peak memory, against one branch plus 300 MB", max(peaks), branch + 300, 1, "MB")


def imports(home: Path) -> Iterator[Row]:
    openquake, crisis, bare = folders = [home / name for name in ("openquake", "crisis", "bare")]
    if not bare.exists():
        for folder in folders:
            folder.mkdir()
        _write_openquake(openquake)
        _write_crisis(crisis, bare)
    yield from _rows("OpenQuake CSV", home, openquake, [], openquake, delimiter=",", skiprows=2)
    yield from _rows("CRISIS `.gra`", home, crisis, ["--units", "g", "--time-frame", "1"], bare)
