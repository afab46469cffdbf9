"""Ends the waits for callers when the server is told to stop."""

import asyncio
import contextlib
import signal
import threading
from collections.abc import AsyncIterator, Callable
from types import FrameType

_GRACE_SECONDS = 1
"""An upload gets this long, and then the draining of its refusal does: together, less than `serve` waits."""


class Shutdown:
    def __init__(self) -> None:
        self.begun = False
        self._limits: set[asyncio.Timeout] = set()

    def begin(self) -> None:
        if not self.begun:
            self.begun = True
            for limit in self._limits:
                limit.reschedule(asyncio.get_running_loop().time() + _GRACE_SECONDS)

    @contextlib.asynccontextmanager
    async def limit(self) -> AsyncIterator[None]:
        """Raises ``TimeoutError`` once the block has run for a second of the shutdown."""
        async with asyncio.timeout(_GRACE_SECONDS if self.begun else None) as limit:
            self._limits.add(limit)
            try:
                yield
            finally:
                self._limits.remove(limit)


def on_shutdown_signal(action: Callable[[], None]) -> None:
    """A server tells its app of a shutdown once every request has ended: too late for those that wait."""
    if threading.current_thread() is not threading.main_thread():
        return
    loop = asyncio.get_running_loop()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def act_then_pass_on(number: int, frame: FrameType | None) -> None:
        loop.call_soon_threadsafe(action)
        if callable(handler := handlers[signal.Signals(number)]):
            handler(number, frame)

    for number, handler in handlers.items():
        if callable(handler):
            signal.signal(number, act_then_pass_on)
