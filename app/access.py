"""Who is calling. A key owns its jobs. Without keys there is one owner, and other sites are kept out."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from app.addresses import as_origin, host_name, is_ip_address
from app.refusal import Refusal
from app.service import CurrentService
from app.settings import Settings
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
        _keep_out_other_sites(request.headers, service.settings)
        return _ANYONE
    given = credentials.credentials.strip().encode() if credentials else b""
    if not any(hmac.compare_digest(given, key.encode()) for key in service.settings.api_keys):
        detail = "This key is not valid." if given else "Send a key, as `Authorization: Bearer KEY`."
        raise Refusal(401, "unauthorized", detail)
    return hashlib.sha256(given).hexdigest()[:32]


Owner = Annotated[str, Depends(identify)]


def unlisted_origin(origin: str, other_cause: str = "") -> Refusal:
    if as_origin(origin):
        detail = (
            f"To let the pages of {quote(origin)} call the service, list it in ROBUSTMIP_ALLOWED_ORIGINS."
        )
    else:
        detail = (
            "This request comes from another site or a file, and names no origin. Call the service with "
            "fetch, from a page whose origin is in ROBUSTMIP_ALLOWED_ORIGINS."
        )
    return Refusal(403, "cross_origin", other_cause + detail)


def _keep_out_other_sites(headers: Headers, settings: Settings) -> None:
    host = headers.get("host", "localhost").lower()
    _require_our_name(host, settings.allowed_hosts)
    # A browser's own word comes first: behind a proxy, Host may differ from the page's origin.
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    if site == "same-origin" or settings.allows_origin(origin):
        return
    if site not in (None, "none"):
        raise unlisted_origin(origin or "")
    # Over plain HTTP a browser gives no such word.
    if origin is not None and origin.lower().partition("://")[2] != host:
        raise unlisted_origin(
            origin,
            f"The page's origin differs from the request's Host, {quote(host)}. If this is the service's own "
            "page, its proxy must pass Host with its port (in nginx, `proxy_set_header Host $http_host`). ",
        )


def _require_our_name(host: str, allowed_hosts: tuple[str, ...]) -> None:
    """A site can point its own public name at this machine, and then counts as the same origin."""
    if (name := host_name(host)) is None:
        raise Refusal(403, "unknown_host", f"The Host header, {quote(host)}, is not a name or an address.")
    is_local = is_ip_address(name) or "." not in name or name.endswith(".localhost")
    if not is_local and name not in map(str.lower, allowed_hosts):
        detail = (
            f"Without keys, the service does not answer to {quote(name)}: list it in ROBUSTMIP_ALLOWED_HOSTS."
        )
        raise Refusal(403, "unknown_host", detail)
