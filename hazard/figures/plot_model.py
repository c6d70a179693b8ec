"""What a plot is told. It needs no Matplotlib."""

from dataclasses import dataclass

from hazard.sphere import Floats


@dataclass(frozen=True)
class Caption:
    title: str
    subtitle: str
    notice: str
    small_print: list[str]


@dataclass(frozen=True)
class Spectrum:
    return_period: str
    statistic: str
    values: Floats  # (periods,)


@dataclass(frozen=True)
class Line:
    label: str
    levels: Floats
    probabilities: Floats
    is_main: bool = False
