"""Who is calling. A key owns its jobs. Without keys there is one owner, and other sites are kept out."""

import contextlib
import hashlib
import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from app.refusal import Refusal
from app.service import CurrentService
from robustmip.errors import quote

_ANYONE = "anyone"
_bearer = HTTPBearer(auto_error=False, description="Needed where the service sets ROBUSTMIP_API_KEYS.")


async def identify(
    request: Request,
    service: CurrentService,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    """The owner's name in the store, which never holds a key itself."""
    if not service.settings.api_keys:
        _keep_out_other_sites(request.headers, service.settings.allowed_hosts)
        return _ANYONE
    given = credentials.credentials.strip().encode() if credentials else b""
    if not any(hmac.compare_digest(given, key.encode()) for key in service.settings.api_keys):
        detail = "This key is not valid." if given else "Send a key, as `Authorization: Bearer KEY`."
        raise Refusal(401, "unauthorized", detail)
    return hashlib.sha256(given).hexdigest()[:32]


Owner = Annotated[str, Depends(identify)]


def _keep_out_other_sites(headers: Headers, allowed_hosts: tuple[str, ...]) -> None:
    host = headers.get("host", "localhost").lower()
    if not _is_our_name(host, allowed_hosts):
        detail = (
            f"Without keys, the service does not answer to {quote(host)}: list it in ROBUSTMIP_ALLOWED_HOSTS."
        )
        raise Refusal(403, "unknown_host", detail)
    # A browser's own word comes first: behind a proxy, Host may differ from the page's origin.
    site, origin = headers.get("sec-fetch-site"), headers.get("origin", f"http://{host}").lower()
    if site != "same-origin" and (site not in (None, "none") or origin.partition("://")[2] != host):
        detail = "Without keys, the service answers no page from another origin. Set ROBUSTMIP_API_KEYS."
        raise Refusal(403, "cross_origin", detail)


def _is_our_name(host: str, allowed_hosts: tuple[str, ...]) -> bool:
    """A site can point its own public name at this machine, and then counts as the same origin."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(name) is not None
    return "." not in name or name.endswith(".localhost") or name in map(str.lower, allowed_hosts)
