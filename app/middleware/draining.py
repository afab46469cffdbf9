"""Reads and drops the rest of a body that was answered early, as by a 401 or a 413.

Closing a socket with unread data resets it, and the caller then loses the reply. So the reply goes out at
once, but the connection closes only when the body has ended or a limit is passed, as with nginx's
``lingering_close``. uvicorn sends no ``100 Continue`` after a reply has begun, so no body is asked for.
"""

import asyncio
import contextlib

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.service import Service, service_of

_SECONDS = 30
_SILENT_SECONDS = 5
_SPARE_BYTES = 64 * 2**20
"""Beyond the largest body that is allowed, so that a caller learns that its body is over that limit."""


def drain_unread_body(app: ASGIApp) -> ASGIApp:
    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        unread = "transfer-encoding" in headers or int(headers.get("content-length", 0)) > 0

        async def receive_and_note() -> Message:
            nonlocal unread
            message = await receive()
            unread = unread and message.get("more_body", False)
            return message

        async def send_and_drain(message: Message) -> None:
            if unread and message["type"] == "http.response.start":
                # On a connection that stays open, uvicorn would go on reading with no limit.
                message["headers"] = [*message["headers"], (b"connection", b"close")]
            elif unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})
                await _drain(receive, service_of(scope))
                message = {"type": "http.response.body"}
            await send(message)

        await app(scope, receive_and_note, send_and_drain)

    return wrapped


async def _drain(receive: Receive, service: Service) -> None:
    left = service.settings.max_body_size + _SPARE_BYTES
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_SECONDS), service.shutdown.limit():
            while left >= 0:
                async with asyncio.timeout(_SILENT_SECONDS):
                    message = await receive()
                if not message.get("more_body"):
                    return
                left -= len(message["body"])
