"""What the API does with jobs: create, read, list, cancel and erase them."""

import hashlib
import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from redis.exceptions import OutOfMemoryError, RedisError, ResponseError, WatchError
from rq.job import Job as RqJob

from robustmip.schema import Job, JobPage, JobStatus
from worker.store import layout
from worker.store.connection import Database

_ADMITTED_SHARE = 0.8
"""Of Redis's memory limit. The rest is for the results of jobs that were already accepted."""
_CONFLICTS = 3
_TASK = "worker.task.run"


class QueueFull(Exception):
    """As many jobs are waiting as may."""


class StoreFull(Exception):
    """Redis has no room for another job."""


class IdempotencyConflict(Exception):
    """The key was used before, for another request."""


@dataclass(frozen=True)
class Submission:
    """A request that passed every check."""

    format: int
    kind: layout.JobKind
    name: str | None
    time_limit: float
    empty_result: str
    """The JSON of the result for a job that is stopped before it has saved one."""
    digest: str
    request_size: int
    request: bytes
    """JSON in UTF-8, gzipped."""


def rq_job(database: Database, job_id: str | None = None) -> RqJob:
    """RQ's record of a job. It differs between jobs only in its id and its times."""
    return database.queue.create_job(_TASK, job_id=job_id, timeout=-1)


@dataclass(frozen=True)
class JobStore:
    """A job is seen only by its ``owner``: to any other, it does not exist."""

    database: Database
    max_queue_length: int
    max_attempts: int
    retention: float

    def submit(
        self, owner: str, submission: Submission, idempotency: str | None, check_disk: Callable[[int], None]
    ) -> tuple[Job, bool]:
        """The job, and whether it is new. It is as durable as Redis is once this returns."""
        claim = None
        if idempotency is not None:
            claim = layout.idempotency_key(owner, hashlib.sha256(idempotency.encode()).hexdigest())

        def create_once(transaction: Any) -> tuple[Job, bool]:
            if claim and (earlier := transaction.get(claim)):
                stored = transaction.hgetall(layout.record_key(earlier.decode()))
                if stored and stored[b"digest"].decode() != submission.digest:
                    raise IdempotencyConflict
                if stored:
                    return layout.read_record(earlier.decode(), stored), False
            check_disk(len(submission.request))
            now = self.check_room(len(submission.request))
            transaction.multi()
            return self._create(transaction, owner, submission, claim, now), True

        # redis-py's own loop never ends: it reports a connection that fails under WATCH as one more conflict.
        for _ in range(_CONFLICTS):
            with self.database.redis.pipeline() as transaction:
                try:
                    if claim:
                        transaction.watch(claim)
                    found = create_once(transaction)
                    transaction.execute()
                except OutOfMemoryError:
                    raise StoreFull from None
                except WatchError as error:
                    if isinstance(error.__context__, RedisError):
                        raise error.__context__ from None
                else:
                    return found
        raise WatchError("The idempotency key keeps changing.")

    def check_room(self, size: int) -> tuple[int, int]:
        """Raises unless a job of ``size`` bytes fits. Returns Redis's time, in seconds and microseconds."""
        asking = self.database.redis.pipeline(transaction=False)
        now, waiting, memory = asking.time().llen(self.database.queue.key).info("memory").execute(False)
        for answer in (now, waiting):
            if isinstance(answer, Exception):
                raise answer
        if waiting >= self.max_queue_length:
            raise QueueFull
        # A hosted Redis may refuse INFO.
        limit = 0 if isinstance(memory, ResponseError) else memory.get("maxmemory", 0)
        if limit and memory["used_memory"] + size > _ADMITTED_SHARE * limit:
            raise StoreFull
        return now

    def _create(
        self, transaction: Any, owner: str, submission: Submission, claim: str | None, now: tuple[int, int]
    ) -> Job:
        job_id = secrets.token_hex(16)
        created = "{}.{:06d}".format(*now)
        position = f"{created.replace('.', '')}-{job_id}"
        record = {
            "format": submission.format,
            "owner": owner,
            "kind": submission.kind,
            "name": json.dumps(submission.name),
            "status": "queued",
            "attempts": 0,
            "max_attempts": self.max_attempts,
            "retention": self.retention,
            "created_at": created,
            "since": created,
            "position": position,
            "time_limit": submission.time_limit,
            "empty_result": submission.empty_result,
            "digest": submission.digest,
            "request_size": submission.request_size,
        }
        if claim:
            record["idempotency"] = claim
            transaction.set(claim, job_id)
        stored = {name.encode(): str(value).encode() for name, value in record.items()}
        transaction.hset(layout.record_key(job_id), mapping=stored)
        transaction.set(layout.part_key(job_id, "request"), submission.request)
        for status in (None, "queued"):
            transaction.zadd(layout.index_key(owner, status), {position: 0})
        transaction.sadd(layout.OWNERS, owner)
        self.database.queue.enqueue_job(rq_job(self.database, job_id), pipeline=transaction)
        return layout.read_record(job_id, stored)

    def get(self, owner: str, job_id: str) -> Job | None:
        """The job, without its result."""
        stored = self.database.redis.hgetall(layout.record_key(job_id))
        return layout.read_record(job_id, stored) if stored.get(b"owner") == owner.encode() else None

    def get_with_result(self, owner: str, job_id: str) -> tuple[Job, bytes | None] | None:
        """The job and, if it has ended with one, the JSON of its result."""
        job = self.get(owner, job_id)
        if job is None or not job.ended:
            return (job, None) if job else None
        asking = self.database.redis.pipeline(transaction=False)
        result, exists = (
            asking.get(layout.part_key(job_id, "result")).exists(layout.record_key(job_id)).execute()
        )
        return (job, result) if exists else None

    def request(self, owner: str, job_id: str) -> bytes | None:
        """The request's JSON, gzipped."""
        key = layout.part_key(job_id, "request")
        return self.database.redis.get(key) if self.get(owner, job_id) else None

    def log(self, owner: str, job_id: str, offset: int) -> bytes | None:
        key = layout.part_key(job_id, "log")
        return self.database.redis.getrange(key, offset, -1) if self.get(owner, job_id) else None

    def page(self, owner: str, status: JobStatus | None, limit: int, cursor: str | None) -> JobPage:
        index, newest = layout.index_key(owner, status), f"({cursor}" if cursor else "+"
        positions = [
            found.decode() for found in self.database.redis.zrevrangebylex(index, newest, "-", 0, limit + 1)
        ]
        ids = [position.partition("-")[2] for position in positions[:limit]]
        asking = self.database.redis.pipeline(transaction=False)
        for job_id in ids:
            asking.hgetall(layout.record_key(job_id))
        records = zip(ids, asking.execute(), strict=True)
        jobs = [layout.read_record(job_id, stored) for job_id, stored in records if stored]
        return JobPage(
            jobs=[job for job in jobs if status in (None, job.status)],
            next_cursor=positions[limit - 1] if len(positions) > limit else None,
        )

    def cancel(self, owner: str, job_id: str, *, force: bool) -> None:
        """Ends a queued job. Asks a running one to stop; with ``force``, ends it with its saved plan."""
        if self.get(owner, job_id):
            self.database.transition("cancel", id=job_id, force=force)

    def erase(self, owner: str, job_id: str) -> bool:
        """Whether there was such a job. Its worker finds that it has lost it, and kills the solver."""
        if found := self.get(owner, job_id):
            self.database.transition("erase", id=job_id)
        return found is not None
