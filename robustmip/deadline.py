"""When work must stop: at a time, or when the user cancels or interrupts."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

_Item = TypeVar("_Item")

StoppedBy = Literal["time_limit", "cancelled"]

CALLER_LEFT: ContextVar[threading.Event | None] = ContextVar("caller_left", default=None)
"""Within an operation, the event that says that nobody waits for it any more, as after Ctrl-C."""


def while_awaited(items: Iterable[_Item]) -> Iterator[_Item]:
    """For a long loop that has no deadline: it ends the operation once the caller has left."""
    caller_left = CALLER_LEFT.get()
    for item in items:
        if caller_left is not None and caller_left.is_set():
            raise KeyboardInterrupt
        yield item


@dataclass(frozen=True)
class Deadline:
    started: float
    at: float
    cancel: threading.Event | None = None
    caller_left: threading.Event | None = field(default_factory=CALLER_LEFT.get)

    @classmethod
    def after(cls, seconds: float, cancel: threading.Event | None = None) -> "Deadline":
        now = time.monotonic()
        return cls(now, now + seconds, cancel)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def reason(self) -> StoppedBy | None:
        """Why to stop now, if so."""
        if self.cancel is not None and self.cancel.is_set():
            return "cancelled"
        if self.caller_left is not None and self.caller_left.is_set():
            return "cancelled"
        return "time_limit" if time.monotonic() >= self.at else None

    @property
    def passed(self) -> bool:
        return self.reason is not None

    @property
    def remaining(self) -> float:
        return 0.0 if self.passed else max(0.0, self.at - time.monotonic())

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, after ``fraction`` of the time that is left."""
        return self.within(fraction * self.remaining)

    def within(self, seconds: float) -> "Deadline":
        return replace(self, at=min(self.at, time.monotonic() + seconds))


class BuildStopped(Exception):
    """The deadline passed while a model was being built."""


_BUILDING: ContextVar[tuple[Deadline, float] | None] = ContextVar("building", default=None)
_LEAST_BUILDING = 0.5
"""Seconds. A small model is built in any case, since it may have a trivial plan to report."""


@contextmanager
def building_until(deadline: Deadline) -> Iterator[None]:
    """Within it, ``between_steps`` raises ``BuildStopped`` once the deadline has passed."""
    token = _BUILDING.set((deadline, time.monotonic() + _LEAST_BUILDING))
    try:
        yield
    finally:
        _BUILDING.reset(token)


def between_steps() -> None:
    if (building := _BUILDING.get()) and building[0].passed and time.monotonic() > building[1]:
        raise BuildStopped
