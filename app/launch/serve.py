"""Starts the whole service, keeps it running, and stops it in order."""

import asyncio
import contextlib
import errno
import ipaddress
import os
import signal
import socket
import sys
import time
import uuid
from pathlib import Path

from redis.exceptions import RedisError

from app.launch.embedded import Rewriter, embedded_redis
from app.launch.supervised import Supervised
from app.setting_slips import unread_variables
from app.settings import Settings
from worker.logs import configure_logging, log
from worker.settings import CannotStart
from worker.store import Database, require_fit, sweep

_WATCH_SECONDS = 0.1
_REQUEST_SECONDS = 3
"""How long requests under way have to end at a shutdown."""
_WORKER_SECONDS = 4


def serve(
    settings: Settings, *, host: str, port: int, workers: int, data_dir: Path, allow_no_keys: bool
) -> None:
    configure_logging(settings)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        listener = stack.enter_context(
            _listen(host, port, may_be_public=allow_no_keys or bool(settings.api_keys))
        )
        servers = []
        if settings.redis_url is None:
            url, redis = stack.enter_context(embedded_redis(data_dir, settings.embedded_redis_memory))
            settings = settings.model_copy(update={"redis_url": url})
            servers.append(redis)
        require_fit(Database(settings.required_redis_url()))
        crew: dict[str, Supervised] = {}
        stack.callback(_dismiss, crew)
        command = [sys.executable, "-P", "-m", "app.cli", "worker"]
        environment = os.environ | {"REDIS_URL": settings.required_redis_url()}
        # The API warns of these, and each worker would do so again.
        for name in unread_variables():
            del environment[name]
        for name in (uuid.uuid4().hex for _ in range(workers)):
            crew[name] = Supervised("worker", [*command, "--name", name], environment)
        asyncio.run(_run_api(settings, listener, crew, servers, data_dir))


def _listen(host: str, port: int, *, may_be_public: bool) -> socket.socket:
    try:
        found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    except (OSError, UnicodeError):
        raise CannotStart(f"Cannot listen on {host!r}: no such host.") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if not may_be_public and not ipaddress.ip_address(address[0]).is_loopback:
        raise CannotStart(
            f"Other machines can reach {host}, and no key is set. "
            "Set ROBUSTMIP_API_KEYS, or pass --allow-no-keys."
        )
    try:
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotStart(f"Port {port} on {host} is in use. Choose another with --port.") from None
        raise CannotStart(f"Cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}.") from None
    # Connections inherit it. Without it, each reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _run_api(
    settings: Settings,
    listener: socket.socket,
    crew: dict[str, Supervised],
    servers: list[Supervised],
    data_dir: Path,
) -> None:
    # Imported only now, so that a refusal to start is quick and the workers load meanwhile.
    import uvicorn

    from app.main import create_app

    config = uvicorn.Config(
        create_app(settings, data_dir if servers else None),
        log_config=None,
        access_log=False,
        lifespan="on",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=_REQUEST_SECONDS,
    )
    api = uvicorn.Server(config)
    database = Database(settings.required_redis_url())

    rewriter = Rewriter(database)

    async def look_after() -> None:
        for server in servers:
            if server.needs_restart:
                server.restart()
            await asyncio.to_thread(rewriter.run_if_due)
        for name, worker in crew.items():
            if worker.needs_restart:
                # Its job need not wait for its lease to lapse.
                with contextlib.suppress(RedisError):
                    await asyncio.to_thread(sweep, database, settings.worker_timeout, dead_worker=name)
                worker.restart()

    async def supervise() -> None:
        while not api.started:
            await asyncio.sleep(0.01)
        host, port = listener.getsockname()[:2]
        print(f"robustmip is serving on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)
        while not api.should_exit:
            try:
                await look_after()
            except Exception:
                log.exception("supervision raised an error, and goes on")
                await asyncio.sleep(1)
            await asyncio.sleep(_WATCH_SECONDS)
        for worker in crew.values():
            worker.ask_to_stop()

    supervising = asyncio.create_task(supervise())
    try:
        await api.serve([listener])
    finally:
        supervising.cancel()


def _dismiss(crew: dict[str, Supervised]) -> None:
    """Lets the workers hand back their jobs. A second Ctrl-C must not cut this short."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    deadline = time.monotonic() + _WORKER_SECONDS
    for worker in crew.values():
        worker.ask_to_stop()
    for worker in crew.values():
        worker.stop_by(deadline)
