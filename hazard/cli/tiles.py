"""`hazard tiles`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hazard.analysis.mercator import MAX_ZOOM
from hazard.cli.options import request_options
from hazard.cli.studies import catalog
from hazard.errors import ParameterError
from hazard.i18n import _
from hazard.products.maps import compute_map
from hazard.products.request_values import ONLY_ON_SHEETS
from hazard.products.requests import MapRequest
from hazard.products.tiles import count_tiles, useful_zoom, write_pyramid
from hazard.study.study import load

_MAX_TILES = 5_000_000


@click.command()
@click.argument("study")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder to write into.",
)
@click.option("--min-zoom", type=click.IntRange(0, MAX_ZOOM), default=0, show_default=True)
@click.option(
    "--max-zoom",
    type=click.IntRange(0, MAX_ZOOM),
    help="Default: where the nodes are 64 pixels apart.",
)
@request_options(MapRequest, without=ONLY_ON_SHEETS)
def tiles(study: str, out: Path, min_zoom: int, max_zoom: int | None, **given: Any) -> None:
    """Write a static tile pyramid for any web server: the mean of each period, unless told."""
    opened, request = load(catalog().describe(study)), MapRequest.parse(given)
    result = compute_map(opened, replace(request, stat=request.stat or ("mean",)))
    zooms = range(
        min_zoom, 1 + (max(min_zoom, useful_zoom(result)) if max_zoom is None else max_zoom)
    )
    count = count_tiles(result, zooms)
    if not 0 < count <= _MAX_TILES:
        raise ParameterError(
            max_zoom=_(
                "That makes {n} tiles; it must be from 1 to {limit}.", n=count, limit=_MAX_TILES
            )
        )
    with click.progressbar(
        write_pyramid(result, zooms, out), count, _("Tiles"), show_pos=True, file=sys.stderr
    ) as written:
        done = sum(1 for _tile in written)
    click.echo(
        _("Files written to {folder}: {n}", n=done + len(result.sheets), folder=out), err=True
    )
