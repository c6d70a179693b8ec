"""Hazard Portal: maps, curves and spectra from the result files of a seismic hazard study."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hazard.products.library import OpenStudy

__version__ = "0.1.0"


def open_study(name: str, home: "str | Path | None" = None) -> "OpenStudy":
    """An imported study, or `demo`. `home` defaults to `HAZARD_HOME`."""
    from hazard.products.library import open_named

    return open_named(name, home)
