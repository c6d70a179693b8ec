"""What happens to every response: safety headers, compression, and one line in the log."""

import gzip
import logging
import time
from urllib.parse import quote

from flask import Response, g, request

from hazard.i18n import current_language

POLICY = (
    "default-src 'none'; img-src 'self'; style-src 'self'; script-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A plot carries its own styles, and nothing else.
_SVG_POLICY = "default-src 'none'; style-src 'unsafe-inline'; sandbox"
_COMPRESSED = ("text/", "image/svg", "application/json", "application/geo+json")
_SIZES_TO_COMPRESS = range(1000, 8_000_000)


def is_for_programs() -> bool:
    return request.path.startswith("/api/") or "/tiles/" in request.path


def finish(response: Response) -> Response:
    is_svg = response.mimetype == "image/svg+xml"
    response.headers.setdefault("Content-Security-Policy", _SVG_POLICY if is_svg else POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Referrer-Policy", "same-origin")
    if is_for_programs():
        # Without credentials, so another site can read no visitor's upload.
        response.headers["Access-Control-Allow-Origin"] = "*"
        response.headers["Access-Control-Allow-Headers"] = "Content-Type"
    if request.endpoint not in ("static", "explore.leaflet") and response.mimetype != "image/png":
        response.vary.add("Accept-Language")
    if response.mimetype == "text/html":
        response.headers["Content-Language"] = current_language.get()
        response.headers["Cache-Control"] = "private, no-cache"
    _compress(response)
    _log(response)
    return response


def _compress(response: Response) -> None:
    is_text = (response.mimetype or "").startswith(_COMPRESSED)
    if (
        is_text
        and response.status_code == 200
        and (response.content_length or 0) in _SIZES_TO_COMPRESS
    ):
        response.vary.add("Accept-Encoding")
        if request.accept_encodings["gzip"]:
            response.direct_passthrough = False
            response.set_data(gzip.compress(response.get_data(), 4, mtime=0))
            response.headers["Content-Encoding"] = "gzip"
            response.headers.pop("Accept-Ranges", None)
            if tag := response.get_etag()[0]:
                response.set_etag(tag, weak=True)


def _log(response: Response) -> None:
    """Without the query, which holds the visitor's site and its name."""
    milliseconds = 1000 * (time.perf_counter() - g.get("started", time.perf_counter()))
    path = quote(request.script_root + request.path, errors="replace")[:300]
    logging.getLogger("hazard").info(
        "%s %s %s %d %.0fms",
        request.remote_addr,
        quote(request.method),
        path,
        response.status_code,
        milliseconds,
    )
