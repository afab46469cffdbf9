"""The commands that run the service."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

_MOST_WORKERS_BY_DEFAULT = 8


def register(cli: typer.Typer) -> None:
    """Adds the commands to ``cli``."""
    cli.command()(serve)
    cli.command()(worker)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    workers: Annotated[
        int | None, typer.Option(min=0, help="How many jobs run at once.  [default: one a core, at most 8]")
    ] = None,
    data_dir: Annotated[Path, typer.Option(help="Where the embedded Redis keeps jobs.")] = Path(
        "robustmip-data"
    ),
    allow_no_keys: Annotated[
        bool, typer.Option("--allow-no-keys", help="Listen beyond this machine without ROBUSTMIP_API_KEYS.")
    ] = False,
) -> None:
    """Run the API, its workers and, unless REDIS_URL is set, an embedded Redis."""
    _require_unix()
    from app.launch.serve import serve
    from app.settings import Settings
    from worker.machine import available_cores

    if workers is None:
        workers = min(available_cores(), _MOST_WORKERS_BY_DEFAULT)
    with _one_line_on_failure():
        settings = Settings.from_environment()
        serve(settings, host=host, port=port, workers=workers, data_dir=data_dir, allow_no_keys=allow_no_keys)


def worker(
    name: Annotated[str | None, typer.Option(help="Unique among the workers.  [default: random]")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Run none: exit with 0 if a worker on this host has a heartbeat.")
    ] = False,
) -> None:
    """Run one worker against REDIS_URL."""
    _require_unix()
    from worker.settings import WorkerSettings

    with _one_line_on_failure():
        settings = WorkerSettings.from_environment()
        if check:
            from worker.store.health import has_local_worker

            succeeded = has_local_worker(settings.required_redis_url())
            typer.echo(
                "A worker is running." if succeeded else "Redis cannot be reached, or knows no worker here."
            )
        else:
            from app.setting_slips import warn_of_unread_variables
            from worker.logs import configure_logging
            from worker.process import run_worker

            configure_logging(settings)
            warn_of_unread_variables()
            succeeded = run_worker(settings, name)
    raise typer.Exit(0 if succeeded else 1)


def _require_unix() -> None:
    if not hasattr(os, "fork"):
        typer.echo(
            "robustmip: The service does not run on Windows, which has no embedded Redis and cannot fork a "
            "worker. Run it in WSL or Docker, or on another machine, and reach it with --url. "
            "`robustmip solve` and the library need no service.",
            err=True,
        )
        raise typer.Exit(1)


@contextlib.contextmanager
def _one_line_on_failure() -> Iterator[None]:
    from worker.settings import CannotStart

    try:
        yield
    except CannotStart as error:
        typer.echo(f"robustmip: {error}", err=True)
        raise typer.Exit(1) from None
