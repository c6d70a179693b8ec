"""Who is asking: the visitor's address, behind proxies that the administrator trusts."""

import re
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)+", re.ASCII)


def _address(text: str) -> IPv4Address | IPv6Address | None:
    """Proxies may add a port or brackets, and a link-local address has a zone."""
    match = re.fullmatch(r"\[(.*)\](?::\d+)?|([\d.]+):\d+|(.*)", text.strip(), re.DOTALL)
    try:
        address = ip_address(match[match.lastindex or 0].partition("%")[0] if match else "")
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def folder_name(address: str | None) -> str:
    """One name for every spelling of an address, and never a path."""
    parsed = _address(address or "")
    return parsed.exploded.replace(":", "-") if parsed else "unknown"


def is_prefix(text: str) -> bool:
    return _PREFIX.fullmatch(text) is not None


class BehindProxies:
    """Werkzeug's ProxyFix counts hops and trusts any sender; this trusts only given addresses."""

    def __init__(self, app: WSGIApplication, trusted: Iterable[str]) -> None:
        self.app = app
        self.networks = [ip_network(item, strict=False) for item in trusted]

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self._is_trusted(environ.get("REMOTE_ADDR", "")):
            # Anything left of the first untrusted hop is the visitor's own claim.
            for hop in reversed(environ.get("HTTP_X_FORWARDED_FOR", "").split(",")):
                if address := _address(hop):
                    environ["REMOTE_ADDR"] = str(address)
                if not self._is_trusted(hop):
                    break
            if environ.get("HTTP_X_FORWARDED_PROTO") == "https":
                environ["wsgi.url_scheme"] = "https"
            if is_prefix(prefix := environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")):
                environ["SCRIPT_NAME"] = prefix
        return self.app(environ, start_response)

    def _is_trusted(self, text: str) -> bool:
        address = _address(text)
        return address is not None and any(address in network for network in self.networks)
