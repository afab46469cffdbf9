"""What is done to every request and reply, whichever route it is for."""

from fastapi import FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from app.middleware.cancelled import answer_cancelled
from app.middleware.cors import share_with_origins
from app.middleware.draining import drain_unread_body
from app.middleware.prefix import apply_prefix
from app.middleware.safe_headers import add_safe_headers

_INNERMOST_FIRST = (apply_prefix, answer_cancelled, share_with_origins, add_safe_headers, drain_unread_body)


def install(app: FastAPI) -> None:
    """Wraps the whole of ``app``. ``add_middleware`` would leave out the replies with status 500."""
    build = app.build_middleware_stack

    def build_wrapped() -> ASGIApp:
        bare = wrapped = build()
        for wrap in _INNERMOST_FIRST:
            wrapped = wrap(wrapped)

        async def dispatch(scope: Scope, receive: Receive, send: Send) -> None:
            await (wrapped if scope["type"] == "http" else bare)(scope, receive, send)

        return dispatch

    app.build_middleware_stack = build_wrapped  # type: ignore[method-assign]
