"""Methods that work on one proof take turns. The one that expects to finish first has the job's cores.

The others wait inside their solvers, so nothing that they have done is lost. A method expects more time
the more it has used in vain, so each gets a share, and a wrong first choice costs a factor but not the proof.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from robustmip.errors import RobustMipError
from robustmip.solver.run import Run, log

Pause = Callable[[], None]
"""Returns at once if it is the caller's turn, and else when that comes or the search is over."""

_SHORTEST_TURN = 0.1
"""Seconds. Each method starts with one counted, and those who wait look this often whether all is over."""


class Method(Protocol):
    name: str

    @property
    def workers(self) -> list[Callable[[Pause], None]]:
        """Each gets a thread, and pauses as often as it can."""

    def outlook(self, spent: float) -> float:
        """A guess at the seconds that it still needs, after it has had ``spent``. No proof rests on it."""


def take_turns(run: Run, methods: list[Method]) -> None:
    """The first begins. All share the plan and the bound, and stop once those meet."""
    workers = [(method, work) for method in methods for work in method.workers]
    turns = _Turns(run, [method for method, _ in workers])
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            others = [pool.submit(turns.join, *worker) for worker in workers[1:]]
            refusals = [turns.join(*workers[0]), *(each.result() for each in others)]
        except BaseException:
            run.state.abandon()
            raise
    if not run.over and (refusal := next(filter(None, refusals), None)):
        raise refusal


class _Turns:
    def __init__(self, run: Run, working: list[Method]) -> None:
        """``working`` has each method once for each of its threads."""
        self._run, self._working = run, working
        self._spent = dict.fromkeys(working, _SHORTEST_TURN)
        self._current, self._since = working[0], time.monotonic()
        self._changed = threading.Condition()

    def join(self, method: Method, work: Callable[[Pause], None]) -> RobustMipError | None:
        """Works until the end. A solver's failure or refusal is returned, and leaves the rest to others."""
        try:
            self._pause(method)
            if method is self._current or not self._run.over:
                work(lambda: self._pause(method))
        except RobustMipError as error:
            log.info("%s", error)
            return error
        except BaseException:
            self._run.state.abandon()
            raise
        finally:
            self._leave(method)
        return None

    def _pause(self, method: Method) -> None:
        with self._changed:
            if method is self._current and time.monotonic() >= self._since + _SHORTEST_TURN:
                self._choose()
            while method is not self._current and not self._run.over:
                self._changed.wait(_SHORTEST_TURN)

    def _leave(self, method: Method) -> None:
        with self._changed:
            self._working.remove(method)
            if self._run.over:
                self._changed.notify_all()
            elif self._working and self._current not in self._working:
                self._choose()

    def _choose(self) -> None:
        self._spent[self._current] += time.monotonic() - self._since
        best = min(dict.fromkeys(self._working), key=lambda method: method.outlook(self._spent[method]))
        if best is not self._current:
            log.debug("The turn goes to %s", best.name)
            self._changed.notify_all()
        self._current, self._since = best, time.monotonic()
