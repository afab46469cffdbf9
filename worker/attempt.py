"""One attempt at a job: the worker watches its child, saves what it finds, and enforces the limits."""

import contextlib
import math
import time
from collections.abc import Callable

from redis.exceptions import RedisError

from worker.channel import Message
from worker.child import Child
from worker.logs import fields, log
from worker.settings import WorkerSettings
from worker.store import Lease, Outcome, Report, reason

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 0.2
_STOP_SECONDS = 1.0
"""How long a solver that was asked to stop has before it is killed."""
_HAND_BACK_SECONDS = 3.0
"""How long a worker that is shutting down waits for Redis. After that, the job's lease lapses."""
_READ_BYTES_A_SECOND = 2e6
"""A low estimate. Reading the request comes before the solver's clock starts."""
_SENDS = 3
_RESEND_PAUSE = 4
"""As a multiple of the time that a failed send took."""
_RETURNED = Outcome("returned", detail="its worker was shut down")
_CANCELLED = Outcome("finished", "cancelled")


class Attempt:
    """``upkeep`` is called often, and ``stopping`` says whether the worker is shutting down."""

    def __init__(
        self,
        lease: Lease,
        child: Child,
        settings: WorkerSettings,
        upkeep: Callable[[], None],
        stopping: Callable[[], bool],
    ) -> None:
        self._lease = lease
        self._child = child
        self._settings = settings
        self._upkeep = upkeep
        self._stopping = stopping
        self._unsaved = Report()
        self._when_stopped: Outcome | None = None
        self._kill_at = self._overrun_at = math.inf
        self._resend_at = 0.0
        self._child_is_free = False

    def run(self) -> None:
        began = time.monotonic()
        log.info("job started", extra=fields(job_id=self._lease.job_id, attempt=self._lease.attempt))
        try:
            outcome = self._watch() if self._hand_over() else None
        except RedisError:
            outcome = Outcome("returned", detail="its request could not be fetched")
        except OSError:
            outcome = Outcome("crashed", detail=f"the solving process died ({self._child.kill()})")
        finally:
            if not self._child_is_free:
                self._child.kill()
        status = self._release(outcome) if outcome else "lost"
        seconds = round(time.monotonic() - began, 3)
        details = fields(job_id=self._lease.job_id, seconds=seconds, reason=outcome and outcome.detail)
        log.info(
            {"lost": "job given up", "queued": "job requeued"}.get(status, f"job {status}"), extra=details
        )

    def _hand_over(self) -> bool:
        request, saved = self._lease.load()
        if request is None:
            return False
        order = {
            "job_id": self._lease.job_id,
            "kind": self._lease.kind,
            "time_limit": self._lease.time_limit,
            "packed_size": len(request),
            "max_threads": self._settings.max_threads,
            "max_formulation_size": self._settings.max_formulation_size,
        }
        self._child.channel.send(order, request + (saved or b""))
        return True

    def _watch(self) -> Outcome | None:
        """Returns when the attempt is over; None if the job is no longer this worker's."""
        self._start_clock(self._lease.request_size / _READ_BYTES_A_SECOND)
        renew_at = check_at = time.monotonic() + _WATCH_SECONDS
        while True:
            message = self._child.channel.receive(_WATCH_SECONDS)
            if message and (outcome := self._take(message)):
                return outcome
            if (now := time.monotonic()) < check_at:
                continue
            check_at = now + _WATCH_SECONDS
            if self._child.memory() > self._settings.max_job_memory:
                cap = self._settings.describe("max_job_memory")
                return Outcome(
                    "failed", code="out_of_memory", detail=f"The job passed its memory cap of {cap}."
                )
            if now >= self._kill_at:
                return self._drain() or self._when_stopped
            if now >= self._overrun_at:
                return self._drain() or self._overrun()
            if self._stopping():
                self._stop(_RETURNED)
            elif now >= renew_at or (self._unsaved.result and now >= self._resend_at):
                if not self._renew():
                    return None
                renew_at = time.monotonic() + _RENEW_SECONDS

    def _start_clock(self, delay: float) -> None:
        self._overrun_at = time.monotonic() + delay + self._lease.time_limit + self._settings.time_limit_grace

    def _take(self, message: Message) -> Outcome | None:
        header = message.header
        if header["type"] == "begun":
            self._start_clock(0)
            return None
        if header["type"] == "line":
            self._unsaved.lines.append(message.payload)
            return None
        if header["type"] == "error":
            return Outcome("failed", code=header["code"], detail=header["detail"])
        self._unsaved.result, self._unsaved.progress = message.payload, header["progress"]
        if header["type"] == "snapshot":
            return None
        self._child_is_free = True
        if header["stopped_by"] == "cancelled":
            return self._when_stopped or Outcome("crashed", detail="the solver was interrupted")
        return Outcome("finished", header["stopped_by"])

    def _drain(self) -> Outcome | None:
        """Takes what the child sent while this process was held up: it may have finished in time."""
        until = time.monotonic() + _RENEW_SECONDS
        while time.monotonic() < until and (message := self._child.channel.receive(0.01)):
            if outcome := self._take(message):
                return outcome
        return None

    def _overrun(self) -> Outcome:
        grace = self._settings.describe("time_limit_grace")
        self._unsaved.lines.append(f"Killed: the solver overran its time limit by {grace}.\n".encode())
        return Outcome("finished", "time_limit")

    def _stop(self, outcome: Outcome) -> None:
        if self._when_stopped is None:
            self._when_stopped, self._kill_at = outcome, time.monotonic() + _STOP_SECONDS
            self._child.ask_to_stop()

    def _renew(self) -> bool:
        """Whether the job may still be this worker's. Solving goes on while Redis is away."""
        with contextlib.suppress(RedisError):
            standing = self._save()
            if standing == "lost":
                return False
            if standing == "cancelling":
                self._stop(_CANCELLED)
            self._upkeep()
        return True

    def _save(self) -> str:
        """A result so far that cannot be sent in time must not cost the lease too."""
        if self._unsaved.result and time.monotonic() < self._resend_at:
            return self._lease.renew(Report())
        began = time.monotonic()
        try:
            standing = self._lease.renew(self._unsaved)
        except RedisError:
            if not self._unsaved.result:
                raise
            self._resend_at = time.monotonic() + _RESEND_PAUSE * (time.monotonic() - began)
            return self._lease.renew(Report())
        self._unsaved = Report()
        return standing

    def _release(self, outcome: Outcome) -> str:
        """Holds on to the outcome until Redis has it, or answers everything else but does not take it."""
        give_up_at, warned, refusals = math.inf, False, 0
        while True:
            began = time.monotonic()
            try:
                return self._lease.release(self._unsaved, outcome)
            except RedisError as error:
                if not warned:
                    details = fields(job_id=self._lease.job_id, reason=reason(error))
                    log.warning("job is waiting for Redis", extra=details)
                    warned = True
            try:
                if self._lease.renew(Report()) == "lost":
                    return "lost"
                refusals += 1
            except RedisError:
                refusals = 0
            if refusals >= _SENDS and self._unsaved.result:
                outcome = _not_stored(len(self._unsaved.result)) if outcome.ending == "finished" else outcome
                self._unsaved = Report()
            if self._stopping():
                give_up_at = min(give_up_at, began + _HAND_BACK_SECONDS)
            if time.monotonic() >= give_up_at:
                return "lost"
            time.sleep(_RENEW_SECONDS)


def _not_stored(size: int) -> Outcome:
    detail = (
        f"Its result of {size:,} bytes could not be sent to Redis in {_SENDS} tries. "
        "Over a slow link, add ?socket_timeout=60 to the workers' REDIS_URL."
    )
    return Outcome("failed", code="result_not_stored", detail=detail)
