"""A request from a model file, an uncertainty file and the values given beside them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from robustmip.errors import InvalidRequest
from robustmip.inputs.files.deviations import read_deviations
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.models import read_model
from robustmip.inputs.files.text import MODEL, UNCERTAINTY, Part, is_json, read_text

Limit = float | Sequence[float]
"""A gamma or a budget: one number, or the two ends of a frontier."""

_LIMITS = ("gamma", "budget")
_SENSES = {"min": "minimize", "minimise": "minimize", "max": "maximize", "maximise": "maximize"}


def read_data(
    model: bytes,
    uncertainty: bytes | None = None,
    *,
    gamma: Limit | None = None,
    budget: Limit | None = None,
    relative: float | None = None,
    sense: str | None = None,
    offset: float | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    limits: ReadLimits = ReadLimits(),  # noqa: B008 (it is frozen)
) -> dict[str, Any]:
    """Plain data for ``robustmip.schema.parsing.parse``. What is given beside the files overrides them.

    An uncertainty file replaces the deviations of a JSON model, and keeps its gamma or budget
    unless it has its own.
    """
    data = _read_request(model, limits)
    stated = _member(data, "uncertainty")
    if uncertainty is not None:
        kept = {key: stated[key] for key in _LIMITS if key in stated}
        stated = _read_uncertainty(uncertainty, variable_names(data), limits)
        stated = stated if _has_limit(stated) else stated | kept
    if gamma is not None or budget is not None:
        stated = {key: value for key, value in stated.items() if key not in _LIMITS}
        stated |= {
            key: value for key, value in zip(_LIMITS, (gamma, budget), strict=True) if value is not None
        }
    if relative is not None:
        stated["relative"] = relative
    if not _has_limit(stated) and stated.keys() <= {"deviations", "weights", "relative", *_LIMITS}:
        detail = (
            "Give gamma or budget beside the files, which hold neither. A gamma of 0 is the nominal problem."
        )
        raise InvalidRequest.at("invalid_request", "", detail)
    data["uncertainty"] = stated
    if sense is not None:
        _member(_member(data, "problem"), "objective")["sense"] = _SENSES.get(sense.lower(), sense.lower())
    if offset is not None:
        _member(_member(data, "problem"), "objective")["offset"] = offset
    if name is not None:
        data["name"] = name
    if options:
        _member(data, "options").update(options)
    return data


def variable_names(data: dict[str, Any]) -> set[str]:
    try:
        return {str(variable["name"]) for variable in data["problem"]["variables"]}
    except (KeyError, TypeError):
        from robustmip.schema import Request
        from robustmip.schema.parsing import parse

        parse(Request, {**data, "uncertainty": {"gamma": 0}})
        raise


def read_json(text: str, part: Part) -> dict[str, Any]:
    # The child process imports this package, and has no use for pydantic.
    from robustmip.schema.parsing import decode_json

    try:
        document = decode_json(text)
    except InvalidRequest as error:
        if error.code != "invalid_json":
            raise
        raise part.error("invalid_file", error.detail.removeprefix("This ").rstrip(".")) from None
    if not isinstance(document, dict):
        raise part.error("unknown_format", "is a JSON list, and must be an object")
    return document


def _read_request(content: bytes, limits: ReadLimits) -> dict[str, Any]:
    text = read_text(content, MODEL, limits.max_bytes)
    if not is_json(text):
        return {"problem": read_model(text, limits)}
    document = read_json(text, MODEL)
    if "problem" in document:
        return document
    if "variables" in document or "objective" in document:
        return {"problem": document}
    raise MODEL.error("unknown_format", "is JSON but no model: it has neither 'problem' nor 'variables'")


def _read_uncertainty(content: bytes, names: Collection[str], limits: ReadLimits) -> dict[str, Any]:
    text = read_text(content, UNCERTAINTY, limits.max_bytes, names)
    if not is_json(text):
        return read_deviations(text, names)
    document = read_json(text, UNCERTAINTY)
    return _member(document, "uncertainty") if "uncertainty" in document else document


def _member(holder: dict[str, Any], key: str) -> dict[str, Any]:
    member = holder.setdefault(key, {})
    if not isinstance(member, dict):
        raise InvalidRequest.at("invalid_request", "", f"{key!r} must be a JSON object")
    return member


def _has_limit(uncertainty: Mapping[str, Any]) -> bool:
    return uncertainty.get("gamma") is not None or uncertainty.get("budget") is not None
