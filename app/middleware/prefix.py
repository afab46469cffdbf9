"""The path under which a proxy serves the service. It goes into ``Location`` and /openapi.json."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.addresses import as_prefix
from app.service import service_of


def apply_prefix(app: ASGIApp) -> ASGIApp:
    """The setting comes first, then uvicorn's ``--root-path``, then the proxy's header."""

    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        prefix, of_server = service_of(scope).settings.root_path, scope.get("root_path", "")
        if prefix is None and not of_server:
            prefix = as_prefix(Headers(scope=scope).get("x-forwarded-prefix", ""))
        if prefix is not None:
            # In ASGI, the path begins with the root path.
            scope.update(root_path=prefix, path=prefix + scope["path"].removeprefix(of_server))
        await app(scope, receive, send)

    return wrapped
