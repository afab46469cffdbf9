"""No browser may take a user's text for a page, and no cache may keep a job."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_DEFAULTS = {b"x-content-type-options": b"nosniff", b"cache-control": b"no-store"}


def add_safe_headers(app: ASGIApp) -> ASGIApp:
    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = dict(message["headers"])
                missing = (header for header in _DEFAULTS.items() if header[0] not in given)
                message["headers"] = [*message["headers"], *missing]
            await send(message)

        await app(scope, receive, send_with_headers)

    return wrapped
