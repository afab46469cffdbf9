"""A process that is started again whenever it dies."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from worker.logs import fields, log

_TETHER = str(Path(__file__).with_name("tether.py"))
_SHORTEST_LIFE_SECONDS = 1.0


class Supervised:
    """Use it from the main thread only: the process is tied to the thread that starts it."""

    def __init__(
        self,
        role: str,
        command: Sequence[str],
        env: Mapping[str, str] | None = None,
        keep_open: Sequence[int] = (),
    ) -> None:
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
        return not self.alive and time.monotonic() - self._started >= _SHORTEST_LIFE_SECONDS

    def restart(self) -> None:
        log.warning(f"{self._role} died; starting another", extra=fields(exit_code=self._process.returncode))
        self._start()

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
