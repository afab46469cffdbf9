"""A solve, here or in a service, with a live line on the terminal. Ctrl-C keeps its best plan."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from math import inf
from typing import TYPE_CHECKING

from rich.console import Console
from rich.live import Live
from rich.text import Text

import robustmip
from app.cli.exits import printable
from app.cli.layout import number, percent
from robustmip.schema import FrontierRequest, FrontierResult, Job, Progress, Request, Result

if TYPE_CHECKING:
    from robustmip.client import Client

Outcome = Result | FrontierResult
_TICK = 0.1
_PATIENCE = 1.0
"""After Ctrl-C. A solver hears nothing while it is in the first LP of a MILP."""


class Run:
    """The work goes on in a thread, so that the main one can draw the line, and give up on a solver."""

    def __init__(self, request: Request | FrontierRequest) -> None:
        self.request = request
        self.cancel = threading.Event()
        self.abandoned = False
        """Whether Ctrl-C left the work running."""
        self.job_id: str | None = None
        self._interrupted_at = inf
        self._best: Outcome | None = None
        self._progress: Progress | None = None
        self._state = "solving"

    def here(self, *, verbose: bool) -> Outcome | None:
        def work() -> Outcome:
            if isinstance(self.request, FrontierRequest):
                return robustmip.frontier(self.request, on_progress=self._keep, cancel=self.cancel)
            return robustmip.solve(self.request, on_progress=self._keep, cancel=self.cancel)

        return self._watch(work, verbose, _PATIENCE)

    def through(self, client: "Client") -> Outcome | None:
        from robustmip.client import job_failure

        def work() -> Outcome:
            self._state = "sending"
            job = client.submit(self.request)
            self.job_id = job.id
            while not job.ended:
                self._state, self._progress = job.status.replace("running", "solving"), job.progress
                job = client.cancel(job) if self.cancel.is_set() else _soon(client, job)
            if job.error or job.result is None:
                raise job_failure(job)
            return job.result

        return self._watch(work, verbose=False, patience=inf)

    def _keep(self, result: Outcome) -> None:
        self._best, self._progress = result, Progress.of(result)

    def _watch(self, work: Callable[[], Outcome], verbose: bool, patience: float) -> Outcome | None:
        outcome: Future[Outcome] = Future()

        def guarded() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        console = Console(stderr=True)
        if verbose:
            logger = logging.getLogger("robustmip")
            logger.setLevel(logging.INFO)
            logger.addHandler(_LogLines(console))
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
        previous = signal.signal(signal.SIGINT, lambda *_: self._interrupt())
        thread, start = threading.Thread(target=guarded, daemon=True), time.monotonic()
        try:
            thread.start()
            if console.is_interactive:
                live.start()
            while thread.is_alive() and not self.abandoned:
                live.update(self._line(time.monotonic() - start), refresh=live.is_started)
                thread.join(_TICK)
                self.abandoned |= thread.is_alive() and time.monotonic() > self._interrupted_at + patience
        finally:
            live.stop()
            signal.signal(signal.SIGINT, previous)
        if not self.abandoned:
            return outcome.result()
        if self._best is None or self._best.status not in ("feasible", "no_solution"):
            return self._best
        return self._best.model_copy(update={"stopped_by": "cancelled"})

    def _interrupt(self) -> None:
        self.abandoned = self.cancel.is_set()
        self._interrupted_at = time.monotonic()
        self.cancel.set()

    def _line(self, seconds: float) -> Text:
        line = Text(f"{seconds:6.1f} s  ", style="none", no_wrap=True, overflow="ellipsis")
        line.append("stopping" if self.cancel.is_set() else self._state, "dim")
        if progress := self._progress:
            figures = (
                ("best", number, progress.objective),
                ("bound", number, progress.bound),
                ("gap", percent, progress.gap),
            )
            for label, show, value in figures:
                if value is not None:
                    line.append(f"   {label} ", "dim").append(show(value), "bold")
        return line


def _soon(client: "Client", job: Job) -> Job:
    """The job when it ends or in half a second, whichever is first."""
    seen = [job]
    try:
        return client.wait(job, timeout=0.5, on_progress=seen.append)
    except TimeoutError:
        return seen[-1]


class _LogLines(logging.Handler):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        self._console.print(Text(printable(record.getMessage())), soft_wrap=True)
