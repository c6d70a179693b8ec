"""`hazard site`, `sites` and `map`."""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hazard.cli.options import Command, request_options
from hazard.cli.studies import catalog
from hazard.errors import UnavailableError
from hazard.i18n import _
from hazard.products.maps import compute_map
from hazard.products.requests import MapRequest, SiteRequest, SitesRequest
from hazard.products.site import compute_site
from hazard.products.sites import compute_sites
from hazard.products.table_files import FORMAT_FILES, Result, write_values
from hazard.products.workshop import Recipe, Workshop
from hazard.readers.site_list import read_site_list
from hazard.readers.source import Source
from hazard.study.study import load
from hazard.system import why_no_sheets


def _output_options(command: Command) -> Command:
    command = click.option(
        "--out",
        type=click.Path(file_okay=False, path_type=Path),
        metavar="DIR",
        help="Write every file of the result into this folder.",
    )(command)
    return click.option(
        "--format",
        "form",
        type=click.Choice(list(FORMAT_FILES)),
        help="How to print the values.  [default: table, unless --out is given]",
    )(command)


def _deliver(
    result: Result, form: str | None, out: Path | None, recipes: Callable[[], list[Recipe]]
) -> None:
    if out:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="hazard-") as scratch:
            workshop = Workshop(Path(scratch), recipes())
            for path in [workshop.get(name) for name in workshop.offered]:
                shutil.move(path, out / path.name)
        click.echo(_("Wrote {n} files to {folder}", n=len(workshop.offered), folder=out), err=True)
    if form or not out:
        write_values(result, form or "table", sys.stdout)


@click.command()
@click.argument("study")
@request_options(SiteRequest)
@_output_options
def site(study: str, form: str | None, out: Path | None, **given: Any) -> None:
    """The spectrum and curves of one site."""
    from hazard.products.site_files import site_recipes

    result = compute_site(load(catalog().describe(study)), SiteRequest.parse(given))
    _deliver(result, form, out, lambda: site_recipes(result))


@click.command()
@click.argument("study")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@request_options(SitesRequest)
@_output_options
def sites(study: str, file: Path, form: str | None, out: Path | None, **given: Any) -> None:
    """The values at every site of a CSV or xlsx list."""
    from hazard.products.sites_files import sites_recipes

    opened, request = load(catalog().describe(study)), SitesRequest.parse(given)
    result = compute_sites(opened, request, read_site_list(Source(file)))
    _deliver(result, form, out, lambda: sites_recipes(result))


@click.command("map")
@click.argument("study")
@request_options(MapRequest)
@_output_options
def map_(study: str, form: str | None, out: Path | None, **given: Any) -> None:
    """The values at the nodes; with --out, also the map sheets and GIS files."""
    from hazard.products.map_files import map_recipes

    result = compute_map(load(catalog().describe(study)), MapRequest.parse(given))
    _deliver(result, form, out, lambda: map_recipes(result, batch=50))
    if out and (reason := why_no_sheets()):
        raise UnavailableError(reason)
