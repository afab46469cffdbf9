"""A process that is started again whenever it dies."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from worker.logs import fields, log

_TETHER = str(Path(__file__).with_name("tether.py"))
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 8.0
"""From one start to the next. It doubles while the process keeps dying young."""


class Supervised:
    """Use it from the main thread only: the process is tied to the thread that starts it."""

    def __init__(
        self,
        role: str,
        command: Sequence[str],
        env: Mapping[str, str] | None = None,
        keep_open: Sequence[int] = (),
        explain: Callable[[], str | None] = lambda: None,
    ) -> None:
        """``explain`` says why it may have died."""
        self._explain, self._pause = explain, _SHORTEST_PAUSE
        self._role = role
        self._command = [sys.executable, "-I", "-S", _TETHER, str(os.getpid()), *command]
        self._env = env
        self._keep_open = keep_open
        self._start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def needs_restart(self) -> bool:
        return not self.alive and time.monotonic() - self._started >= self._pause

    def restart(self) -> None:
        young = time.monotonic() - self._started < self._pause + _SHORTEST_PAUSE / 2
        self._pause = min(2 * self._pause, _LONGEST_PAUSE) if young else _SHORTEST_PAUSE
        details = fields(exit_code=self._process.returncode, cause=self._explain())
        log.warning(f"{self._role} died; starting another", extra=details)
        try:
            self._start()
        except OSError as error:
            log.error(f"{self._role} could not be started; trying again", extra=fields(reason=error.strerror))

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def stop_by(self, deadline: float) -> None:
        self._process.terminate()
        try:
            self._process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        self._started = time.monotonic()
        # In a group of its own it gets no Ctrl-C, so Redis outlives the workers that hand jobs back to it.
        self._process = subprocess.Popen(
            self._command,
            env=self._env,
            stdin=subprocess.DEVNULL,
            pass_fds=self._keep_open,
            process_group=0,
            umask=0o077,
        )
