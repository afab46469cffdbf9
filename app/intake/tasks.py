"""The slow part of each route that takes a body. All of it can run in another process."""

import gzip
import hashlib
import json
from collections.abc import Callable
from typing import Any, Literal

import robustmip
from app.intake.forms import read_form
from app.intake.limits import parse_data, parse_text
from app.refusal import Refusal
from app.settings import Settings
from robustmip.errors import InvalidRequest
from robustmip.model.two_stage import TwoStage
from robustmip.operations.admission import admit
from robustmip.schema import EvaluateRequest, FrontierRequest, FrontierResult, Request, Result
from worker.channel import Message

Arguments = dict[str, Any]
_KINDS: dict[str, type[Request] | type[FrontierRequest]] = {"solve": Request, "frontier": FrontierRequest}

READS_FILES = ("job_from_form", "read")

ExportFormat = Literal["mps", "lp"]


class ExportRequest(Request):
    """A request whose ``options.formulation`` is to be written as a file."""

    format: ExportFormat = "mps"
    """The query parameter of the same name comes first."""


def perform(task: str, arguments: Arguments, body: bytes, settings: Settings) -> Message:
    try:
        return _TASKS[task](arguments, body, settings)
    except InvalidRequest as error:
        raise Refusal.of(error) from None


def _job_from_json(arguments: Arguments, body: bytes, settings: Settings) -> Message:
    request: Any = parse_text(_KINDS[arguments["kind"]], body, settings)
    encoding = json.detect_encoding(body)
    text = body if encoding == "utf-8" else body.decode(encoding).removeprefix("\ufeff").encode()
    return _submission(arguments["kind"], request, text, settings)


def _job_from_form(arguments: Arguments, body: bytes, settings: Settings) -> Message:
    plain = read_form(body, arguments["content_type"], settings)
    request: Any = parse_data(_KINDS[arguments["kind"]], plain, settings)
    return _submission(arguments["kind"], request, _compact(plain), settings)


def _submission(kind: str, request: Request | FrontierRequest, text: bytes, settings: Settings) -> Message:
    """The fields of a ``Submission``, with its request as the payload."""
    options = request.options
    if options.time_limit > settings.max_time_limit and "time_limit" in options.model_fields_set:
        detail = f"time_limit is over this service's limit of {settings.describe('max_time_limit')}."
        raise Refusal.at(422, "time_limit_too_long", "/options/time_limit", detail)
    model = admit(request, max_formulation_size=settings.max_formulation_size)
    nothing: dict[str, Any] = {
        "status": "no_solution",
        "formulation": options.formulation,
        "backend": options.backend,
    }
    empty: Result | FrontierResult
    if isinstance(request, Request):
        empty = Result(**nothing)
    else:
        empty = FrontierResult(
            parameter="gamma" if request.uncertainty.gamma else "budget",
            points=[],
            exact=not (
                request.uncertainty.has_parameters or isinstance(model, TwoStage) or model.rows_take_the_limit
            ),
            **nothing,
        )
    about = {
        "kind": kind,
        "name": request.name,
        "time_limit": min(options.time_limit, settings.max_time_limit),
        "empty_result": empty.model_dump_json(),
        "digest": hashlib.sha256(text).hexdigest(),
        "request_size": len(text),
    }
    return Message(about, gzip.compress(text, compresslevel=1))


def _read(arguments: Arguments, body: bytes, settings: Settings) -> Message:
    plain = read_form(body, arguments["content_type"], settings)
    uncertainty = plain.get("uncertainty")
    limits = [uncertainty.get(name) for name in ("gamma", "budget")] if isinstance(uncertainty, dict) else []
    is_range = any(isinstance(limit, list | tuple) for limit in limits)
    request: Any = parse_data(_KINDS["frontier" if is_range else "solve"], plain, settings)
    admit(request, max_formulation_size=settings.max_formulation_size)
    return Message({}, _compact(plain))


def _evaluate(arguments: Arguments, body: bytes, settings: Settings) -> Message:
    return Message(
        {}, robustmip.evaluate(parse_text(EvaluateRequest, body, settings)).model_dump_json().encode()
    )


def _export(arguments: Arguments, body: bytes, settings: Settings) -> Message:
    # Only in an intake process: it loads a solver.
    request = parse_text(ExportRequest, body, settings)
    chosen = arguments["format"] or request.format
    text = robustmip.export(request, format=chosen, max_formulation_size=settings.max_formulation_size)
    return Message({"format": chosen}, text.encode())


def _compact(plain: dict[str, Any]) -> bytes:
    return json.dumps(plain, separators=(",", ":")).encode()


_TASKS: dict[str, Callable[[Arguments, bytes, Settings], Message]] = {
    "job_from_json": _job_from_json,
    "job_from_form": _job_from_form,
    "read": _read,
    "evaluate": _evaluate,
    "export": _export,
}
