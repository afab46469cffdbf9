"""The connection to Redis, with RQ's queue and the script that changes jobs."""

import json
import time
from importlib.resources import files
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.exceptions import OutOfMemoryError, ReadOnlyError
from redis.retry import Retry
from rq import Queue
from rq.exceptions import DequeueTimeout
from rq.intermediate_queue import IntermediateQueue
from rq.results import Result
from rq.serializers import JSONSerializer

from worker.store import layout
from worker.store.url import check_url

_TRANSITIONS = files(__package__).joinpath("transitions.lua").read_text(encoding="utf-8")
_MOVE = "#!lua flags=allow-oom\nreturn redis.call('LMOVE', KEYS[1], KEYS[2], 'LEFT', 'RIGHT')"


def connect(url: str) -> Redis:
    """A client that fails at once where Redis is away: each caller knows what is safe to try again."""
    check_url(url)
    client = Redis.from_url(
        url, socket_connect_timeout=2, socket_timeout=5, retry=Retry(NoBackoff(), 0), protocol=2
    )
    pool: Any = client.connection_pool

    class LeavesReplicas(pool.connection_class):  # type: ignore[misc]
        """After a failover the same address leads to the new primary, but only for a new connection."""

        def read_response(self, *arguments: Any, **options: Any) -> Any:
            try:
                return super().read_response(*arguments, **options)
            except ReadOnlyError:
                self.mark_for_reconnect()
                pool.disconnect(inuse_connections=False)
                raise

    pool.connection_class = LeavesReplicas
    return client


def reason(error: Exception) -> str:
    """For a log. redis-py and Redis quote the command that failed, which may hold a user's text."""
    text = str(error).rpartition(" of pipeline caused error: ")[2].partition(", with args")[0]
    return f"{type(error).__name__}: {text}"


class JobQueue(Queue):
    """RQ's queue, which here still drains when Redis is full."""

    @classmethod
    def lmove(cls, connection: Redis, queue_key: str, timeout: int | None) -> Any:
        try:
            return super().lmove(connection, queue_key, timeout)
        except OutOfMemoryError:
            taken = IntermediateQueue.get_intermediate_queue_key(queue_key)
            if job_id := connection.eval(_MOVE, 2, queue_key, taken):
                return queue_key, job_id
            time.sleep(timeout or 0)
            raise DequeueTimeout(timeout, queue_key) from None


class Database:
    def __init__(self, url: str) -> None:
        self.redis: Any = connect(url)
        self.queue = JobQueue(layout.QUEUE, connection=self.redis, serializer=JSONSerializer)
        self._script = self.redis.register_script(_TRANSITIONS)
        self._keys = [self.queue.key, self.queue.intermediate_queue_key, self.queue.started_job_registry.key]
        self._constants = {
            "format": layout.FORMAT,
            "buckets": layout.BUCKETS,
            "rq_job_prefix": self.queue.job_class.redis_job_namespace_prefix,
            "rq_result_prefix": Result.get_key(""),
            "rq_failed": self.queue.failed_job_registry.key,
        }

    def transition(self, name: str, *, result: bytes = b"", log: bytes = b"", **arguments: Any) -> Any:
        """Runs the function ``name`` of ``transitions.lua``, atomically."""
        given = {key: value for key, value in arguments.items() if value is not None}
        return self._script(self._keys, [name, json.dumps(self._constants | given), result, log])
