"""Every error, as an RFC 9457 problem."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict
from redis.exceptions import RedisError, ResponseError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.access import unlisted_origin
from app.refusal import Refusal
from robustmip.errors import Fault, pointer, quote
from worker.logs import fields, log
from worker.store import IdempotencyConflict, NewerFormat, QueueFull, StoreFull, reason

MEDIA_TYPE = "application/problem+json"
_PREFLIGHT = "access-control-request-method"
"""The header with which a browser asks whether a page on another origin may make a call."""
_RETRY_AFTER = {429: "5", 503: "2"}
_MEANINGS = {
    400: "The body is not JSON, gzip or multipart as it should be",
    401: "No valid key",
    403: "A service without keys was called from another site",
    404: "No such job for this key",
    409: "The `Idempotency-Key` was used for another request",
    413: "Over a size limit, which `detail` names",
    415: "A `Content-Encoding` other than gzip",
    422: "Invalid input; `errors` points at what to change",
    429: "The queue is full; see `Retry-After`",
    503: "Redis is unreachable or full, or the service is stopping; see `Retry-After`",
}


class ProblemDetails(BaseModel):
    """An error (RFC 9457)."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    type: str = "about:blank"
    title: str
    status: int
    code: str
    """Stable: for programs."""
    detail: str
    """What to change."""
    errors: list[Fault] = []


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI entries for these errors."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def install(app: FastAPI) -> None:
    expected = (Refusal, RequestValidationError, HTTPException, ClientDisconnect, RedisError)
    for kind in (*expected, QueueFull, StoreFull, IdempotencyConflict, NewerFormat, Exception):
        app.add_exception_handler(kind, _answer)


def reply_to(refusal: Refusal) -> Response:
    return _problem(refusal.status, refusal.code, refusal.detail, refusal.errors)


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case Refusal():
            return reply_to(error)
        case RequestValidationError():
            faults = [Fault(pointer(*found["loc"]), found["msg"]) for found in error.errors()]
            first = error.errors()[0]
            return _problem(422, "invalid_parameter", f"{first['loc'][-1]}: {first['msg']}", faults)
        case HTTPException() if request.method == "OPTIONS" and _PREFLIGHT in request.headers:
            return reply_to(unlisted_origin(request.headers.get("origin", "")))
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            path, prefix = request.scope["path"], request.scope.get("root_path", "")
            detail = f"{error.detail}: {request.method} {quote(path)}. {prefix}/docs lists the routes."
            return _problem(error.status_code, code, detail, headers=error.headers)
        case ClientDisconnect():
            return _problem(400, "incomplete_body", "The connection closed before the body ended.")
        case QueueFull():
            limit = request.app.state.service.settings.describe("max_queue_length")
            return _problem(429, "queue_full", f"The queue is at its limit of {limit}. Try again later.")
        case StoreFull():
            detail = "Redis is near its memory limit (maxmemory). Delete old jobs, or try again later."
            return _problem(503, "store_full", detail)
        case IdempotencyConflict():
            detail = "This Idempotency-Key was used for another request. Use a new key for a new request."
            return _problem(409, "idempotency_conflict", detail)
        case NewerFormat():
            return _problem(503, "newer_format", f"{error} Upgrade the service.")
        case ResponseError() if "No space left" in reason(error):
            return _problem(503, "disk_full", "Redis's disk is full. Free some space there, and try again.")
        case ResponseError():
            log.error("Redis refused a command", extra=fields(reason=reason(error)))
            return _problem(503, "redis_unavailable", "Redis refused a command; the service's log says why.")
        case RedisError():
            return _problem(503, "redis_unavailable", "Redis cannot be reached. Try again shortly.")
    return _problem(500, "internal_error", "A fault in robustmip; the service's log has the details.")


def _problem(
    status: int,
    code: str,
    detail: str,
    errors: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = ProblemDetails(
        title=HTTPStatus(status).phrase, status=status, code=code, detail=detail, errors=list(errors)
    )
    response = Response(body.model_dump_json(), status, headers, MEDIA_TYPE)
    if status in _RETRY_AFTER:
        response.headers["Retry-After"] = _RETRY_AFTER[status]
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
