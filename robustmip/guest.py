"""Keeps an operation out of its caller's thread, which only waits and runs the caller's own code.

Python handles no signal while its main thread is in a solver, and a solver swallows a ``KeyboardInterrupt``
that lands in a callback. HiGHS also fixes its number of threads for the thread that first runs it. On a
thread of our own none of this reaches the caller, and no signal handler has to be replaced.
"""

import atexit
import contextlib
import sys
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import partial, wraps
from queue import Empty, SimpleQueue
from typing import Any, ParamSpec, TypeVar

from robustmip.deadline import CALLER_LEFT

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")

_POLL_SECONDS = 0.05
"""``_thread.interrupt_main``, and any signal on Windows, wakes no thread that waits."""
_PATIENCE_SECONDS = 0.5
"""For the work to stop once its caller is interrupted. After that it is left to stop by itself."""

_at_work: dict[threading.Thread, threading.Event] = {}
"""Our threads, each with the event that stops it."""
_ending_thread: threading.Thread | None = None
"""Once the program is ending, the thread that runs its exit handlers."""


def on_own_thread(operation: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """``on_progress`` is still called in the caller's thread. To profile, call ``__wrapped__``."""

    @wraps(operation)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Answer:
        if CALLER_LEFT.get() is not None:
            return operation(*arguments, **options)
        visit = _Visit()
        if callable(on_progress := options.get("on_progress")):
            options["on_progress"] = partial(visit.hand_over, on_progress)
        return visit.run(partial(operation, *arguments, **options))

    return call


@atexit.register
def _stop_all_work() -> None:
    """A solver that calls back while Python shuts down aborts the process. Only Ctrl-C may not wait long.

    Work that still runs was interrupted, or its caller is a daemon thread.
    """
    global _ending_thread
    _ending_thread = threading.current_thread()
    at_work = _at_work.copy()
    for caller_left in at_work.values():
        caller_left.set()
    interrupted = isinstance(getattr(sys, "last_value", None), KeyboardInterrupt)
    for thread in at_work:
        if thread.is_alive():
            thread.join(_PATIENCE_SECONDS if interrupted else None)


class _Visit:
    def __init__(self) -> None:
        self._caller, self._caller_left = threading.current_thread(), threading.Event()
        self._errands: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        """For the caller's thread. None says that the work has ended."""
        self._answer: Any = None
        self._failures: list[BaseException] = []

    def run(self, work: Callable[[], _Answer]) -> _Answer:
        context = copy_context()
        context.run(CALLER_LEFT.set, self._caller_left)
        thread = threading.Thread(target=context.run, args=(self._work, work), name="robustmip", daemon=True)
        try:
            thread.start()
            while errand := self._next_errand():
                errand()
            if self._is_too_late():
                # This ends a daemon thread quietly, before it takes a cut-off answer or starts more work.
                raise SystemExit
        except BaseException:
            self._caller_left.set()
            raise
        finally:
            if thread.is_alive():
                thread.join(_PATIENCE_SECONDS)
        if self._failures:
            # Popped, since its traceback leads back here, and a cycle would keep the model in memory.
            raise self._failures.pop()
        return self._answer

    def hand_over(self, callback: Callable[[Any], object], news: object) -> None:
        """Has the caller's thread make the call, and waits for it."""
        done = threading.Event()

        def errand() -> None:
            callback(news)
            done.set()

        self._errands.put(errand)
        while not self._caller_left.is_set() and not done.wait(_POLL_SECONDS):
            pass

    def _work(self, work: Callable[[], object]) -> None:
        try:
            _at_work[threading.current_thread()] = self._caller_left
            if not self._is_too_late():
                self._answer = work()
        except BaseException as failure:
            if not self._caller_left.is_set():
                self._failures.append(failure)
        finally:
            self._errands.put(None)
            del _at_work[threading.current_thread()]

    def _is_too_late(self) -> bool:
        """Once the program is ending, only its exit handlers may have work done."""
        return _ending_thread not in (None, self._caller)

    def _next_errand(self) -> Callable[[], None] | None:
        while True:
            with contextlib.suppress(Empty):
                return self._errands.get(timeout=_POLL_SECONDS)
