"""The pages for a browser. They need no key, and their links are relative, so a proxy may add a prefix."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

_HERE = Path(__file__).parent
_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_PAGE_POLICY = f"{_OWN_ORIGIN_ONLY}; img-src 'self'; require-trusted-types-for 'script'"
_DOCS_POLICY = f"{_OWN_ORIGIN_ONLY}; img-src 'self' data:"


def mount(app: FastAPI) -> None:
    """Adds the pages to ``app``."""

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def home() -> FileResponse:
        return _page("index.html", _PAGE_POLICY)

    @app.api_route("/docs", methods=["GET", "HEAD"], include_in_schema=False)
    async def docs() -> FileResponse:
        return _page("docs.html", _DOCS_POLICY)

    app.mount("/static/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(directory=_HERE / "static"))


def _page(name: str, policy: str) -> FileResponse:
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "no-referrer"}
    return FileResponse(_HERE / "pages" / name, headers=headers)
