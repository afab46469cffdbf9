"""What a running API holds: its settings, the job store, and the work that it does in the background."""

import asyncio
import contextlib
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from redis.exceptions import RedisError
from starlette.types import Scope

from app.changes import Changes
from app.intake.pool import Intake
from app.refusal import Refusal
from app.settings import Settings
from app.shutdown import Shutdown, on_shutdown_signal
from worker.logs import log
from worker.store import Database, Examiner, JobStore, Sweeper, require_fit
from worker.store.health import risks


class Service:
    def __init__(self, settings: Settings, data_dir: Path | None = None) -> None:
        """``data_dir`` is that of the embedded Redis."""
        self._data_dir, self._disk_was_full = data_dir, False
        url = settings.required_redis_url()
        self.settings = settings
        self.database = Database(url)
        self.jobs = JobStore(
            self.database, settings.max_queue_length, settings.max_attempts, settings.result_ttl
        )
        self.changes = Changes(url)
        self.intake = Intake(settings)
        self.shutdown = Shutdown()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await run_in_threadpool(require_fit, self.database)
        on_shutdown_signal(self._close)
        self.intake.start()
        tasks = [asyncio.create_task(self.changes.listen()), asyncio.create_task(self._sweep())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            self._close()

    def check_disk(self, size: int) -> None:
        """Redis exits when it cannot write. So new jobs are refused while accepted ones still have room."""
        if self._data_dir and shutil.disk_usage(self._data_dir).free < self.settings.min_free_disk + size:
            detail = f"The data folder's disk has less free than {self.settings.describe('min_free_disk')}."
            if not self._disk_was_full:
                log.error("new jobs are refused: the data folder's disk is nearly full")
            self._disk_was_full = True
            raise Refusal(503, "disk_full", f"{detail} Free some space, or delete old jobs.")
        self._disk_was_full = False

    def _close(self) -> None:
        self.shutdown.begin()
        self.changes.close()
        self.intake.close()

    async def _sweep(self) -> None:
        sweeper = Sweeper(self.database, self.settings.worker_timeout)
        examiner, warned = Examiner(self.database), False
        while True:
            await run_in_threadpool(examiner.run_if_due)
            if not warned and not examiner.due:
                with contextlib.suppress(RedisError):
                    for risk in await run_in_threadpool(risks, self.database):
                        log.warning(risk)
                    warned = True
            await run_in_threadpool(sweeper.run_if_due)
            examiner.due |= sweeper.failed
            await asyncio.sleep(sweeper.interval)


def service_of(scope: Scope) -> Service:
    return scope["app"].state.service


async def _current(request: Request) -> Service:
    return service_of(request.scope)


CurrentService = Annotated[Service, Depends(_current)]
