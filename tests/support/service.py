"""A real service for the length of a benchmark or a test."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil

COMMAND = (sys.executable, "-P", "-m", "app.cli")
_START_SECONDS = 90


@dataclass(frozen=True)
class Served:
    url: str
    process: subprocess.Popen[str]
    data_dir: Path
    log_path: Path

    def workers(self) -> list[psutil.Process]:
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.Error):
                if "worker" in child.cmdline():
                    found.append(child)
        return found


def environment(settings: Mapping[str, str] | None = None) -> dict[str, str]:
    """This process's environment, with no setting of the service other than ``settings``."""
    ours = ("ROBUSTMIP_", "REDIS_URL")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | dict(
        settings or {}
    )


@contextlib.contextmanager
def running_service(workers: int = 1, env: Mapping[str, str] | None = None) -> Iterator[str]:
    """Runs ``robustmip serve`` on a free loopback port and a temporary folder, and yields its base URL."""
    with (
        tempfile.TemporaryDirectory(prefix="robustmip-") as folder,
        served(Path(folder), workers, env) as service,
    ):
        yield service.url


@contextlib.contextmanager
def served(folder: Path, workers: int = 1, env: Mapping[str, str] | None = None) -> Iterator[Served]:
    """The same, in ``folder``, for a caller that needs the processes or the files."""
    data_dir, log_path = folder / "data", folder / "service.log"
    command = [*COMMAND, "serve", "--port", "0", "--workers", str(workers), "--data-dir", str(data_dir)]
    with (
        log_path.open("a") as log,
        subprocess.Popen(
            command, env=environment(env), stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        try:
            assert process.stdout is not None
            url = process.stdout.readline().rpartition(" ")[2].strip()
            if not url or not await_workers(url, workers):
                raise RuntimeError(f"The service did not start:\n{log_path.read_text()}")
            yield Served(url, process, data_dir, log_path)
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()


def await_workers(url: str, workers: int) -> bool:
    """Whether the API came to answer, with that many workers."""
    deadline = time.monotonic() + _START_SECONDS
    with httpx.Client(base_url=url, trust_env=False, verify=False) as client:
        while time.monotonic() < deadline:
            with contextlib.suppress(httpx.TransportError):
                if client.get("/readyz").json().get("workers", 0) >= workers:
                    return True
            time.sleep(0.05)
    return False
