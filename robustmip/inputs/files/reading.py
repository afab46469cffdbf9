"""A request from a model file, an uncertainty file and the values given beside them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from robustmip.errors import InvalidRequest
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.models.reading import read_model
from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import MODEL, UNCERTAINTY, Part
from robustmip.inputs.files.tables.workbooks import read_workbook
from robustmip.inputs.files.text import is_json, read_text, text_of
from robustmip.inputs.files.uncertainty.columns import COLUMNS
from robustmip.inputs.files.uncertainty.deviation_table import ModelNames, from_table
from robustmip.inputs.files.uncertainty.deviations import read_deviations

if TYPE_CHECKING:
    from robustmip.schema.requests import Problem

Limit = float | Sequence[float]
"""A gamma or a budget: one number, or the two ends of a frontier."""

_LIMITS = ("gamma", "budget", "risk")
_SENSES = {"min": "minimize", "minimise": "minimize", "max": "maximize", "maximise": "maximize"}


def read_data(
    model: bytes,
    uncertainty: bytes | None = None,
    *,
    gamma: Limit | None = None,
    budget: Limit | None = None,
    risk: float | None = None,
    relative: float | None = None,
    constraints: Sequence[Mapping[str, Any]] | None = None,
    sense: str | None = None,
    offset: float | None = None,
    negate: bool = False,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    limits: ReadLimits = ReadLimits(),  # noqa: B008 (it is frozen)
) -> dict[str, Any]:
    """Plain data for ``robustmip.schema.parsing.parse``. What is given beside the files overrides them.

    An uncertainty file replaces the deviations of a JSON model, and keeps its limit, groups and uncertain
    rows unless it has its own.
    """
    data, objective_name = _read_request(model, limits, has_sense=sense is not None, negate=negate)
    if negate:
        _negate(data)
    if sense is not None:
        _member(_member(data, "problem"), "objective")["sense"] = _SENSES.get(sense.lower(), sense.lower())
    if offset is not None:
        _member(_member(data, "problem"), "objective")["offset"] = offset
    stated = _member(data, "uncertainty")
    if uncertainty is not None:
        names = ModelNames(variable_names(data), _row_names(data), objective_name, lambda: _problem(data))
        found = _read_uncertainty(uncertainty, names, limits)
        kept = ("groups", "constraints", *(() if _has_limit(found) else _LIMITS))
        stated = {key: stated[key] for key in kept if key in stated and key not in found} | found
    beside = {
        key: value for key, value in zip(_LIMITS, (gamma, budget, risk), strict=True) if value is not None
    }
    if beside:
        stated = {key: value for key, value in stated.items() if key not in _LIMITS} | beside
    if relative is not None:
        stated["relative"] = relative
    if constraints:
        stated["constraints"] = _merged(constraints, stated.get("constraints", []))
    if not _has_limit(stated) and stated.keys() <= {"deviations", "weights", "relative", *_LIMITS}:
        detail = (
            "Give gamma or budget beside the files, which hold neither. A gamma of 0 is the nominal problem."
        )
        raise InvalidRequest.at("invalid_request", "", detail)
    data["uncertainty"] = stated
    if name is not None:
        data["name"] = name
    if options:
        _member(data, "options").update(options)
    return data


def variable_names(data: dict[str, Any]) -> set[str]:
    try:
        return {str(variable["name"]) for variable in data["problem"]["variables"]}
    except (KeyError, TypeError):
        _problem(data)
        raise


def _problem(data: dict[str, Any]) -> "Problem":
    from robustmip.schema import Request
    from robustmip.schema.parsing import parse

    return parse(Request, {"problem": data.get("problem"), "uncertainty": {"gamma": 0}}).problem


def _negate(data: dict[str, Any]) -> None:
    """Turns the minimization of -f into the maximization of f, or the reverse."""
    objective = _member(_member(data, "problem"), "objective")
    terms, offset, sense = _member(objective, "terms"), objective.get("offset", 0), objective.get("sense")
    if sense not in ("minimize", "maximize") or not {type(offset), *map(type, terms.values())} <= {
        int,
        float,
    }:
        _problem(data)
    objective["sense"] = "maximize" if sense == "minimize" else "minimize"
    objective["terms"] = {name: 0 - cost for name, cost in terms.items()}
    objective["offset"] = 0 - offset


def _row_names(data: dict[str, Any]) -> set[str]:
    rows = data["problem"].get("constraints")
    named = (row.get("name") for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
    return {name for name in named if isinstance(name, str)}


def _merged(beside: Sequence[Mapping[str, Any]], stated: Any) -> list[Any]:
    """Entries from beside the files come first, and replace those for the same row or pattern."""
    if not isinstance(stated, list) or isinstance(beside, str | Mapping):
        raise InvalidRequest.at(
            "invalid_request", "/uncertainty/constraints", "this must be a list of entries"
        )

    def target(entry: Any) -> str:
        return repr((entry.get("name"), entry.get("match")) if isinstance(entry, Mapping) else id(entry))

    replaced = set(map(target, beside))
    return [*beside, *(entry for entry in stated if target(entry) not in replaced)]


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


def _read_request(
    content: bytes, limits: ReadLimits, *, has_sense: bool, negate: bool
) -> tuple[dict[str, Any], str | None]:
    text = read_text(content, MODEL, limits.max_bytes)
    if not is_json(text):
        problem, objective_name = read_model(text, limits, has_sense=has_sense, negate=negate)
        return {"problem": problem}, objective_name
    limits.screen_json(text)
    document = read_json(text, MODEL)
    if "problem" in document:
        return document, None
    if "variables" in document or "objective" in document:
        return {"problem": document}, None
    raise MODEL.error("unknown_format", "is JSON but no model: it has neither 'problem' nor 'variables'")


def _read_uncertainty(content: bytes, names: ModelNames, limits: ReadLimits) -> dict[str, Any]:
    content = unpack(content, UNCERTAINTY, limits.max_bytes)
    if is_workbook(content, UNCERTAINTY):
        return from_table(read_workbook(content, UNCERTAINTY, names.variables, COLUMNS, limits), names)
    text = text_of(content, UNCERTAINTY, {*names.variables, *names.rows})
    if not is_json(text):
        return read_deviations(text, names)
    limits.screen_json(text)
    document = read_json(text, UNCERTAINTY)
    return _member(document, "uncertainty") if "uncertainty" in document else document


def _member(holder: dict[str, Any], key: str) -> dict[str, Any]:
    member = holder.setdefault(key, {})
    if not isinstance(member, dict):
        raise InvalidRequest.at("invalid_request", "", f"{key!r} must be a JSON object")
    return member


def _has_limit(uncertainty: Mapping[str, Any]) -> bool:
    return any(uncertainty.get(key) is not None for key in _LIMITS)
