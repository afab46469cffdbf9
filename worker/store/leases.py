"""A worker's hold on a job. It lapses unless it is renewed, and only its holder can change the job."""

import math
import time
import uuid
from dataclasses import asdict, dataclass, field
from typing import Literal, Self

from redis.exceptions import RedisError
from rq.worker_registration import clean_worker_registry

from robustmip.schema import StoppedBy
from worker.logs import fields, log
from worker.store import layout
from worker.store.connection import Database
from worker.store.refilling import Refiller

_NO_TIME = 1e-3


@dataclass
class Report:
    """What the solver has told, and Redis does not yet hold."""

    result: bytes = b""
    progress: str | None = None
    lines: list[bytes] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    """How an attempt ended. A crash counts towards the job's limit of attempts; a return does not."""

    ending: Literal["finished", "failed", "crashed", "returned"]
    stopped_by: StoppedBy | None = None
    code: str | None = None
    detail: str | None = None


@dataclass(frozen=True)
class Lease:
    """An entry in RQ's registry of started jobs. Its ``execution`` fences off every earlier holder."""

    database: Database
    job_id: str
    execution: str
    seconds: float
    kind: layout.JobKind
    attempt: int
    time_limit: float
    """What earlier attempts have left of it."""
    request_size: int

    @classmethod
    def take(cls, database: Database, job_id: str, worker: str, seconds: float) -> Self | None:
        """Starts a job that was just dequeued. None if it was cancelled or put back meanwhile."""
        execution = uuid.uuid4().hex
        taken = database.transition("start", id=job_id, execution=execution, worker=worker, seconds=seconds)
        if taken is None:
            return None
        if taken == b"newer":
            raise layout.NewerFormat(
                "A later release stored this job; it waits for a worker of that release."
            )
        kind, attempt, time_limit, size = taken
        return cls(
            database,
            job_id,
            execution,
            seconds,
            kind.decode(),
            attempt,
            max(float(time_limit), _NO_TIME),
            int(size),
        )

    def load(self) -> list[bytes | None]:
        """The gzipped request, and the result that an earlier attempt saved."""
        return self.database.redis.mget(
            layout.part_key(self.job_id, "request"), layout.part_key(self.job_id, "result")
        )

    def renew(self, report: Report) -> str:
        """Saves ``report``, and answers ``held``, ``cancelling`` or ``lost``."""
        return self._call("renew", report, seconds=self.seconds)

    def release(self, report: Report, outcome: Outcome) -> str:
        """Saves ``report``, and answers the job's new status or ``lost``."""
        return self._call("release", report, **asdict(outcome))

    def _call(self, name: str, report: Report, **arguments: object) -> str:
        return self.database.transition(
            name,
            id=self.job_id,
            execution=self.execution,
            result=report.result,
            log=b"".join(report.lines),
            progress=report.progress,
            **arguments,
        ).decode()


class Sweeper:
    """Takes jobs back from silent workers, erases those past their retention, and refills an emptied queue.

    Any process may sweep. RQ's own clean-up does not serve here: a process that is killed during it leaves
    a lock that stops all recovery for up to 15 minutes. This one is a single atomic step.
    """

    def __init__(self, database: Database, worker_timeout: float) -> None:
        self._database = database
        self.interval = min(1.0, worker_timeout / 5)
        self._worker_timeout = worker_timeout
        self._refiller = Refiller(database)
        self._due = -math.inf
        self.failed = False
        """Whether the last sweep met an error from Redis."""

    def run_if_due(self) -> None:
        if time.monotonic() >= self._due:
            try:
                sweep(self._database, self._worker_timeout)
                self._refiller.run()
                self.failed = False
            except RedisError:
                self.failed = True
            self._due = time.monotonic() + self.interval


def sweep(database: Database, worker_timeout: float, dead_worker: str | None = None) -> None:
    """With ``dead_worker``, the name of one that is known to be dead, takes back its job and no other."""
    for job_id, status in database.transition("sweep", seconds=worker_timeout, dead_worker=dead_worker):
        log.warning("job lost its worker", extra=fields(job_id=job_id.decode(), status=status.decode()))
    clean_worker_registry(database.queue)
