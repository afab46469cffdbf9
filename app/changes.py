"""Wakes the requests that wait for a job, from one subscription to Redis."""

import asyncio
import contextlib
from collections.abc import Iterator

from redis.asyncio import Redis
from redis.exceptions import RedisError

from worker.logs import fields, log
from worker.store import reason
from worker.store.layout import CHANGES

_RECONNECT_SECONDS = 0.25
_QUIET_SECONDS = 10
_LOOK_SECONDS = 2
"""A subscription can go deaf, as on a demoted primary, so no wait rests on it alone."""


class Changes:
    def __init__(self, redis_url: str) -> None:
        self._redis_url = redis_url
        self._watchers: dict[str, set[asyncio.Event]] = {}
        self._connected = True
        self.closing = False
        """The server is shutting down, and nobody should wait any longer."""

    @contextlib.contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the job may have changed. Enter before reading the job."""
        changed = asyncio.Event()
        watchers = self._watchers.setdefault(job_id, set())
        watchers.add(changed)
        try:
            yield changed
        finally:
            watchers.remove(changed)
            if not watchers:
                del self._watchers[job_id]

    def close(self) -> None:
        self.closing = True
        self._wake(*self._watchers)

    async def listen(self) -> None:
        while True:
            try:
                await self._relay()
            except (RedisError, OSError) as error:
                if self._connected:
                    log.warning("API is waiting for Redis", extra=fields(reason=reason(error)))
                    self._wake(*self._watchers)
                self._connected = False
                await asyncio.sleep(_RECONNECT_SECONDS)

    async def _relay(self) -> None:
        client = Redis.from_url(self._redis_url, socket_connect_timeout=2, protocol=2)
        async with client, client.pubsub() as subscription:
            await subscription.subscribe(CHANGES)
            pinged = False
            while True:
                message = await subscription.get_message(timeout=_QUIET_SECONDS)
                if message is None and pinged:
                    raise ConnectionError("Redis does not answer")
                if pinged := message is None:
                    await subscription.ping()
                elif message["type"] == "message":
                    self._wake(message["data"].decode())
                elif message["type"] == "subscribe":
                    # Any job may have changed while nobody listened.
                    self._connected = True
                    self._wake(*self._watchers)

    def _wake(self, *job_ids: str) -> None:
        for job_id in job_ids:
            for changed in self._watchers.get(job_id, ()):
                changed.set()


async def wait_for_change(changed: asyncio.Event, seconds: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(min(seconds, _LOOK_SECONDS)):
            await changed.wait()
    changed.clear()
