"""What a running API holds: its settings, the job store, and the work that it does in the background."""

import asyncio
import contextlib
import signal
import threading
from collections.abc import AsyncIterator, Callable
from types import FrameType
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from redis.exceptions import RedisError

from app.changes import Changes
from app.intake.pool import Intake
from app.settings import Settings
from worker.logs import log
from worker.store import Database, JobStore, Sweeper
from worker.store.health import risks


class Service:
    def __init__(self, settings: Settings) -> None:
        url = settings.required_redis_url()
        self.settings = settings
        self.database = Database(url)
        self.jobs = JobStore(
            self.database, settings.max_queue_length, settings.max_attempts, settings.result_ttl
        )
        self.changes = Changes(url)
        self.intake = Intake(settings)

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        _on_shutdown_signal(self._close)
        self.intake.start()
        tasks = [asyncio.create_task(self.changes.listen()), asyncio.create_task(self._sweep())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            self._close()

    def _close(self) -> None:
        self.changes.close()
        self.intake.close()

    async def _sweep(self) -> None:
        with contextlib.suppress(RedisError):
            for risk in await run_in_threadpool(risks, self.database):
                log.warning(risk)
        sweeper = Sweeper(self.database, self.settings.worker_timeout)
        while True:
            await run_in_threadpool(sweeper.run_if_due)
            await asyncio.sleep(sweeper.interval)


def _on_shutdown_signal(action: Callable[[], None]) -> None:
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


async def _current(request: Request) -> Service:
    return request.app.state.service


CurrentService = Annotated[Service, Depends(_current)]
