"""The words round a plot."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caption:
    title: str
    subtitle: str
    notice: str
    small_print: list[str]
