"""The API. ``uvicorn app.main:app`` runs it alone, against ``REDIS_URL``."""

import contextlib
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi import Depends, FastAPI
from starlette.types import ASGIApp, Message, Receive, Scope, Send

import robustmip
from app import error_replies, openapi, web
from app.access import identify
from app.routes import creating, jobs, models, operations
from app.service import Service
from app.settings import Settings
from worker.logs import configure_logging

_DESCRIPTION = """Proven robust optima of mixed 0-1 programs with uncertain costs.

`POST /solve?wait=10` answers with the result if it is ready within 10 s, and otherwise with a job to poll.
Any body may be gzipped. Every error is `application/problem+json`, with a stable `code`."""


def create_app(settings: Settings | None = None, data_dir: Path | None = None) -> FastAPI:
    """Without ``settings``, they are read from the environment when the server starts."""

    @contextlib.asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        service = app.state.service = Service(settings or Settings.from_environment(), data_dir)
        configure_logging(service.settings)
        async with service.running():
            yield

    app = FastAPI(
        title="robustmip",
        version=robustmip.__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    for router in (creating.router, jobs.router, models.router, operations.router):
        app.include_router(
            router, dependencies=[Depends(identify)], responses=error_replies.documented(401, 403)
        )
    app.include_router(operations.probes)
    web.mount(app)
    error_replies.install(app)
    openapi.complete(app)
    app.add_middleware(_SafeHeaders)
    return app


class _SafeHeaders:
    """No browser may take a user's text for a page, and no cache may keep a job."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                defaults = {b"x-content-type-options": b"nosniff", b"cache-control": b"no-store"}
                given = dict(message["headers"])
                message["headers"] = [
                    *message["headers"],
                    *(h for h in defaults.items() if h[0] not in given),
                ]
            await send(message)

        await self._app(scope, receive, send_with_headers)


app = create_app()
