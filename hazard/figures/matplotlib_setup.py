"""Matplotlib, imported so that it also works where the home folder cannot be written."""

import os
from pathlib import Path

from hazard.paths import default_home


def _cache_folder() -> Path | None:
    """Without one, every CGI request would index the fonts again."""
    if os.access(os.environ.get("HOME", "/nonexistent"), os.W_OK):
        return None
    results = default_home() / "results"
    return results / ".matplotlib" if os.access(results, os.W_OK) else None


if "MPLCONFIGDIR" not in os.environ and (folder := _cache_folder()):
    os.environ["MPLCONFIGDIR"] = str(folder)

import matplotlib.colors  # noqa: E402

__all__ = ["matplotlib"]
