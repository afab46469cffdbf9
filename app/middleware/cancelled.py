"""A server that stops cancels the requests that take too long. It would answer them with a bare 500."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.error_replies import reply_to
from app.refusal import Refusal
from app.service import service_of


def answer_cancelled(app: ASGIApp) -> ASGIApp:
    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        answered = False

        async def send_and_note(message: Message) -> None:
            nonlocal answered
            answered = True
            await send(message)

        try:
            await app(scope, receive, send_and_note)
        except asyncio.CancelledError:
            if answered or not service_of(scope).shutdown.begun:
                raise
            await reply_to(Refusal.shutting_down())(scope, receive, send)

    return wrapped
