"""The forms in which every product gives its table of values."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

from hazard import __version__
from hazard.exports.tables import Cell, write_aligned, write_csv, write_json
from hazard.i18n import _
from hazard.products.maps import MapResult
from hazard.products.provenance import Lines
from hazard.products.site import SiteResult
from hazard.products.sites import SitesResult
from hazard.products.values import COLUMNS
from hazard.products.workshop import Recipe, recipe

Result = SiteResult | SitesResult | MapResult
Rows = Callable[[], Iterable[Sequence[Cell]]]
# The `format` option, and the file that has the same content.
FORMAT_FILES = {"table": "values.txt", "csv": "values.csv", "json": "values.json"}


def header(result: Result) -> Lines:
    return [*result.provenance, *((_("Note"), remark) for remark in result.remarks)]


def summary(result: Result) -> dict[str, object]:
    """What a result came from, for programs."""
    info, method = result.study.info, result.selection.method
    parameters: dict[str, list[str]] = {}
    for name, text in result.request.query():
        parameters.setdefault(name, []).append(text)
    return {
        "study": info.name,
        "title": info.title,
        "notice": info.notice,
        "checksum": info.manifest.checksum,
        "version": __version__,
        "parameters": parameters,
        "method": {
            "along": method.along,
            "spatial": result.request.spatial,
            "average": method.average,
            "sd": method.sd,
            "description": dict(result.provenance)[_("Method")],
        },
        "weights": {b.name: w for b, w in zip(info.manifest.branches, method.weights, strict=True)},
    }


def write_values(result: Result, form: str, out: TextIO) -> None:
    """The tidy table as `table`, `csv` or `json`."""
    columns: Sequence[str] = COLUMNS
    rows: Rows = result.table.rows
    if isinstance(result, SitesResult):
        columns, rows = result.tidy_columns(), result.tidy_rows
    if form == "json":
        write_json(out, summary(result) | {"remarks": result.remarks}, columns, rows())
    elif form == "csv":
        write_csv(out, header(result), columns, rows())
    else:
        write_aligned(out, header(result), columns, rows)


def text_recipe(name: str, write: Callable[[TextIO], object], *, is_heavy: bool = False) -> Recipe:
    def save(path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as out:
            write(out)

    return recipe(name, save, is_heavy=is_heavy)


def table_recipes(stem: str, result: Result, columns: Sequence[str], rows: Rows) -> list[Recipe]:
    return [
        text_recipe(f"{stem}.csv", lambda out: write_csv(out, result.provenance, columns, rows())),
        text_recipe(
            f"{stem}.txt", lambda out: write_aligned(out, result.provenance, columns, rows)
        ),
    ]


def common_recipes(result: Result, *, is_heavy: bool = False) -> list[Recipe]:
    return [
        text_recipe(
            "parameters.json",
            lambda out: json.dump(summary(result), out, indent=2, ensure_ascii=False),
        ),
        *(
            text_recipe(name, partial(write_values, result, form), is_heavy=is_heavy)
            for form, name in FORMAT_FILES.items()
        ),
    ]
