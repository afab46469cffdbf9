"""Host names, origins and path prefixes, as settings and headers give them."""

import contextlib
import ipaddress
import re
from urllib.parse import unquote, urlsplit

_NAME = r"[a-z0-9_-]+(?:\.[a-z0-9_-]+)*\.?"
_ORIGIN = re.compile(rf"([a-z][a-z0-9+.-]*)://({_NAME}|\[[0-9a-f:.]+\])(?::([0-9]{{1,5}}))?/?")
_USUAL_PORTS = {("http", "80"), ("https", "443")}
_SEGMENT = re.compile(r"(?:[A-Za-z0-9._~@:+=-]|%[0-9A-Fa-f]{2})+")


def host_name(host: str) -> str | None:
    """A ``Host`` header without its port, in lower case. None if it is malformed."""
    with contextlib.suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return None


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text.lower()) is not None


def is_ip_address(text: str) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(text) is not None
    return False


def as_origin(text: str) -> str | None:
    """As a browser writes it: ``https://Plan.example:443/`` is ``https://plan.example``. Else None."""
    if not (found := _ORIGIN.fullmatch(text.lower())):
        return None
    scheme, name, port = found.groups()
    return f"{scheme}://{name}" + (f":{port}" if port and (scheme, port) not in _USUAL_PORTS else "")


def as_prefix(text: str) -> str | None:
    """A plain path without its last slash. None for one that could lead elsewhere, such as ``//host``."""
    segments = text.removesuffix("/").split("/")[1:]
    plain = all(_SEGMENT.fullmatch(part) and unquote(part) not in (".", "..") for part in segments)
    return text.removesuffix("/") if text.startswith("/") and plain else None
