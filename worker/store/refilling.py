"""Puts queued jobs back on RQ's queue after ``rq empty``, which knows nothing of their records."""

from redis.exceptions import ResponseError

from worker.logs import fields, log
from worker.store import layout
from worker.store.connection import Database
from worker.store.jobs import rq_job

_KEYS_AT_ONCE = 5000
"""More would find an earlier release's jobs sooner, and hold up Redis for longer at each step."""


class Refiller:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cursor: int | None = 0
        job = rq_job(database)
        # RQ also reads `data` that is not compressed, and only text can go to the script.
        record = {
            "data": job.data.decode(),
            "description": job.description,
            "origin": job.origin,
            "status": "queued",
            "timeout": job.timeout,
        }
        self._rq_fields = [str(text) for field in record.items() for text in field]

    def run(self) -> None:
        owners, cursor = self._find_owners()
        count = self._database.transition("refill", owners=owners, rq_fields=self._rq_fields)
        self._cursor = cursor
        if count:
            message = "jobs were missing from RQ's queue, and are back on it; to remove a job, cancel it"
            log.warning(message, extra=fields(jobs=count))

    def _find_owners(self) -> tuple[list[str], int | None]:
        """Earlier releases list no owners. So each process goes through the keys once, a step at a time."""
        if self._cursor is None:
            return [], None
        try:
            cursor, keys = self._database.redis.scan(self._cursor, layout.index_key("*", None), _KEYS_AT_ONCE)
        except ResponseError:
            # A hosted Redis may refuse SCAN.
            return [], None
        return [key.decode().split(":")[2] for key in keys], cursor or None
