"""A result's files over the web. The address carries the request, so any server can make them."""

import hashlib
import json
import logging
import mimetypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlencode

from flask import Response, request, send_file, url_for

from hazard import __version__
from hazard.errors import NotFoundError, OutdatedError
from hazard.i18n import _, current_language
from hazard.products.parameters import Request
from hazard.products.workshop import Recipe, Workshop
from hazard.study.catalog import UPLOAD_PREFIX, StudyInfo
from hazard.web.context import client, settings, work_directories
from hazard.web.limits import drawing_slot, queue_ticket

_TYPES = {
    ".geojson": "application/geo+json",
    ".kml": "application/vnd.google-earth.kml+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".nc": "application/x-netcdf",
    ".grd": "application/octet-stream",
    ".xyz": "text/plain",
    ".eps": "application/postscript",
}
_CHECKSUM_DIGITS = 16
_Read = TypeVar("_Read")


def folder_name(
    product: str,
    info: StudyInfo,
    asked: Request | None,
    extra: str = "",
    other: StudyInfo | None = None,
) -> str:
    """A digest of everything that the files depend on."""
    studies = [info, other] if other else [info]
    facts = [
        product,
        [(one.name, one.revision) for one in studies],
        asked and asked.query(),
        extra,
        current_language.get(),
        __version__,
    ]
    digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:24]
    uploads = [one.folder.parent.name for one in studies if one.name.startswith(UPLOAD_PREFIX)]
    return "-of-".join([digest, *uploads])


def _checksum(info: StudyInfo, other: StudyInfo | None) -> str:
    return (other.manifest.checksum[:_CHECKSUM_DIGITS] if other else "") + info.manifest.checksum


def file_links(
    endpoint: str, info: StudyInfo, asked: Request | None, other: StudyInfo | None = None
) -> Callable[[str], str]:
    pairs = [*(asked.query() if asked else []), ("lang", current_language.get())]
    query = urlencode(
        [*pairs, ("checksum", _checksum(info, other)[: _CHECKSUM_DIGITS * (2 if other else 1)])]
    )
    folder = url_for(endpoint, study=info.name, name="x").removesuffix("x")
    return lambda name: f"{folder}{name}?{query}"


def check_current(info: StudyInfo, other: StudyInfo | None = None) -> None:
    """A page of the old numbers must not hand out files of the new ones."""
    if not _checksum(info, other).startswith(request.args.get("checksum", "")):
        raise OutdatedError(
            _("The study has changed since this link was made. Ask for the result again.")
        )


@contextmanager
def _workshop(name: str, recipes: list[Recipe], *, is_counted: bool) -> Iterator[Workshop]:
    with work_directories().using(client(), name, is_counted=is_counted) as folder:
        yield Workshop(
            folder,
            recipes,
            partial(drawing_slot, settings()),
            settings().queue_seconds + settings().drawing_seconds,
        )


def record(name: str, recipes: list[Recipe]) -> None:
    """Open the result's folder. A full disk does not keep the numbers from the page."""
    try:
        with _workshop(name, recipes, is_counted=True) as workshop:
            workshop.get("parameters.json")
    except OSError as error:
        logging.getLogger("hazard").error("The work directory cannot be written: %s", error)


def read(
    folder: str,
    recipes: list[Recipe],
    name: str,
    load: Callable[[Path], _Read],
    *,
    is_counted: bool,
) -> _Read:
    """A file that the page itself needs."""
    with _workshop(folder, recipes, is_counted=is_counted) as workshop:
        is_made = (workshop.folder / name).exists()
        with nullcontext() if is_made else queue_ticket(settings()):
            return load(workshop.get(name))


def send(
    folder: str, recipes: list[Recipe], name: str, saved_as: str, *, is_counted: bool = False
) -> Response:
    if not any(name in one.names for one in recipes):
        raise NotFoundError(_("This result has no such file."))
    with _workshop(folder, recipes, is_counted=is_counted) as workshop:
        if not (workshop.folder / name).exists():
            with queue_ticket(settings()):
                workshop.get("parameters.json" if "parameters.json" in workshop.recipes else name)
                workshop.get(name)
        # Opened while the folder is held, the file outlives any clean-up.
        response = send_file(
            workshop.folder / name,
            _TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0],
            as_attachment=True,
            download_name=saved_as,
            max_age=3600 if "checksum" in request.args else 0,
        )
    response.cache_control.public, response.cache_control.private = False, True
    return response
