"""Lets the pages of ``ROBUSTMIP_ALLOWED_ORIGINS`` call the service, and read its replies."""

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from app.service import service_of

_OUR_HEADERS = ("Location", "Retry-After", "X-Next-Offset", "Content-Disposition", "WWW-Authenticate")


def share_with_origins(app: ASGIApp) -> ASGIApp:
    # It allows any origin, and gets only the requests of those that are listed.
    shared = CORSMiddleware(
        app,
        allow_origin_regex=".*",
        allow_methods=["*"],
        allow_headers=["*"],
        allow_private_network=True,
        expose_headers=_OUR_HEADERS,
    )

    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        listed = service_of(scope).settings.allows_origin(Headers(scope=scope).get("origin"))
        await (shared if listed else app)(scope, receive, send)

    return wrapped
