"""The state of the whole service, as Redis knows it."""

import socket
from dataclasses import dataclass

from redis.exceptions import RedisError, ResponseError
from rq.worker_registration import get_keys

from worker.store import layout
from worker.store.connection import Database


@dataclass(frozen=True)
class Statistics:
    queued: int
    running: int
    workers: int
    totals: dict[str, float]


def count_workers(database: Database) -> int:
    """Workers whose heartbeat has not lapsed."""
    keys = get_keys(database.queue)
    return database.redis.exists(*keys) if keys else 0


def ready_workers(database: Database) -> int:
    """The same, or a ``RedisError`` if Redis would not take a job."""
    database.transition("ping")
    return count_workers(database)


def shared_extras(database: Database) -> set[str]:
    """The optional back ends that every live worker can run, since any of them may take a job."""
    try:
        asking = database.redis.pipeline(transaction=False)
        for key in get_keys(database.queue):
            asking.hgetall(key)
        offers = [set(worker.get(b"extras", b"").decode().split()) for worker in asking.execute() if worker]
    except RedisError:
        return set()
    return set.intersection(*offers) if offers else set()


def has_local_worker(url: str) -> bool:
    """Whether a worker on this host, or in this container, has a heartbeat."""
    database = Database(url)
    try:
        hosts = [database.redis.hget(key, "hostname") for key in get_keys(database.queue)]
    except RedisError:
        return False
    return socket.gethostname().encode() in hosts


def statistics(database: Database) -> Statistics:
    asking = database.redis.pipeline(transaction=False)
    queued, running, totals = (
        asking.llen(database.queue.key).scard(layout.RUNNING).hgetall(layout.METRICS).execute()
    )
    numbers = {name.decode(): float(value) for name, value in totals.items()}
    return Statistics(queued, running, count_workers(database), numbers)


def risks(database: Database) -> list[str]:
    """The ways in which this Redis may lose jobs."""
    try:
        about = database.redis.info()
    except ResponseError:
        return []
    found = []
    if about.get("aof_enabled") == 0:
        found.append("Redis keeps no append-only file, so its restart loses jobs: set appendonly yes.")
    if about.get("maxmemory_policy", "noeviction") != "noeviction":
        found.append("Redis may evict keys when it is full: set maxmemory-policy noeviction.")
    return found
