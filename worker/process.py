"""The worker process: an RQ worker that solves in a child, which it keeps warm from job to job."""

import contextlib
import gc
import math
import os
import signal
import socket
import time
from types import FrameType
from typing import Any

from redis.exceptions import OutOfMemoryError, RedisError
from rq import Queue, worker_registration
from rq.exceptions import DequeueTimeout, StopRequested
from rq.job import Job
from rq.serializers import JSONSerializer
from rq.utils import now
from rq.worker import BaseWorker, WorkerStatus

from robustmip.operations.preload import preload
from worker import task
from worker.attempt import Attempt
from worker.child import Child
from worker.extras import usable_extras
from worker.logs import fields, log
from worker.settings import WorkerSettings
from worker.store import Database, Examiner, Lease, NewerFormat, Sweeper, reason, require_fit

_RETRY_SECONDS = 0.25
_SHUTDOWN_SECONDS = 8


def run_worker(settings: WorkerSettings, name: str | None) -> bool:
    """Works until SIGINT or SIGTERM, and says whether that is why it stopped."""
    database = Database(settings.required_redis_url())
    require_fit(database)
    preload()
    # What is loaded by now lives for ever: no collection need visit it, or copy its pages in a child.
    gc.freeze()
    worker = SolvingWorker(database, settings, name)
    worker.work(logging_level="WARNING")
    return worker.stopping()


class SolvingWorker(BaseWorker):
    """Unlike RQ's own workers, it outlives any outage of Redis and writes only twice for a short job."""

    def __init__(self, database: Database, settings: WorkerSettings, name: str | None) -> None:
        super().__init__(
            [database.queue],
            name=name,
            connection=database.redis,
            serializer=JSONSerializer,
            queue_class=type(database.queue),
            prepare_for_work=False,
        )
        self.hostname, self.pid = socket.gethostname(), os.getpid()
        self._database = database
        self._settings = settings
        self._sweeper = Sweeper(database, settings.worker_timeout)
        self._examiner = Examiner(database)
        self._extras = " ".join(usable_extras())
        self._child = Child.fork(task.run)
        self._heartbeat_due = 0.0
        self._connected = True

    @property
    def dequeue_timeout(self) -> int:
        return 1

    @property
    def connection_timeout(self) -> int:
        return 0

    def stopping(self) -> bool:
        return self._stop_requested

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        if not self._stop_requested:
            # The last resort, where Redis neither answers nor refuses: an unhandled alarm ends the process.
            signal.alarm(_SHUTDOWN_SECONDS)
        self._stop_requested = True

    def register_birth(self) -> None:
        self.birth_date = now()
        log.info("worker started", extra=fields(worker=self.name))

    def subscribe(self) -> None:
        """A command sent during an outage would be lost, so a cancel is read from the job's record."""

    def set_state(self, state: str, pipeline: Any = None) -> None:
        """The next heartbeat carries it."""
        self._state = state

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        """Registers the worker each time, since Redis may have forgotten it."""
        if time.monotonic() < self._heartbeat_due:
            return
        self.last_heartbeat = now()
        lifetime = math.ceil(self._settings.worker_timeout) + self.dequeue_timeout
        news = {"state": WorkerStatus(self._state).value, "extras": self._extras}
        with contextlib.suppress(RedisError), self.connection.pipeline() as transaction:
            transaction.hset(self.key, mapping=self.serialize() | news)
            transaction.expire(self.key, lifetime)
            worker_registration.register(self, transaction)
            try:
                transaction.execute()
            except OutOfMemoryError:
                self.connection.expire(self.key, lifetime)
            self._heartbeat_due = time.monotonic() + self._settings.worker_timeout / 5

    def run_maintenance_tasks(self) -> None:
        self.heartbeat()
        self._sweeper.run_if_due()

    def check_for_suspension(self, burst: bool) -> None:
        with contextlib.suppress(RedisError):
            super().check_for_suspension(burst)

    def dequeue_job_and_maintain_ttl(self, timeout: int | None, max_idle_time: int | None = None) -> Any:
        self.set_state(WorkerStatus.IDLE)
        while not self.stopping():
            if not self._child.reusable:
                self._replace_child()
            try:
                with contextlib.suppress(DequeueTimeout):
                    return self.queue_class.dequeue_any(
                        self.queues, timeout, connection=self.connection, serializer=self.serializer
                    )
                self._connected = True
            except RedisError as error:
                if self._connected:
                    log.warning("worker is waiting for Redis", extra=fields(reason=reason(error)))
                self._connected, self._examiner.due = False, True
                time.sleep(_RETRY_SECONDS)
            if not self.stopping():
                self.run_maintenance_tasks()
            if not self.stopping():
                self._examiner.run_if_due()
        raise StopRequested

    def execute_job(self, job: Job, queue: Queue) -> None:
        # A job that is dequeued but not started goes back on the queue after a few sweeps.
        if self.stopping():
            return
        try:
            lease = Lease.take(self._database, job.id, self.name, self._settings.worker_timeout)
        except (RedisError, NewerFormat) as error:
            log.warning("job not started", extra=fields(job_id=job.id, reason=reason(error)))
            time.sleep(_RETRY_SECONDS)
            return
        if lease:
            self.set_state(WorkerStatus.BUSY)
            if not self._child.reusable:
                self._replace_child()
            Attempt(lease, self._child, self._settings, self.run_maintenance_tasks, self.stopping).run()

    def teardown(self) -> None:
        self._child.kill()
        with contextlib.suppress(RedisError):
            self.register_death()
        log.info("worker stopped", extra=fields(worker=self.name))

    def _replace_child(self) -> None:
        self._child.kill()
        self._child = Child.fork(task.run)
