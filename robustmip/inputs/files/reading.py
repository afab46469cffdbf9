"""A request from a model file, an uncertainty file and the values given beside them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from robustmip.errors import InvalidRequest
from robustmip.inputs.doubts import collected_doubts, with_doubts
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.models.reading import read_model
from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import MODEL, UNCERTAINTY, Part
from robustmip.inputs.files.tables.workbooks import read_workbook
from robustmip.inputs.files.text import is_json, read_text, text_of
from robustmip.inputs.files.uncertainty.columns import COLUMNS
from robustmip.inputs.files.uncertainty.deviation_table import from_table
from robustmip.inputs.files.uncertainty.deviations import read_deviations
from robustmip.inputs.files.uncertainty.lines import ModelNames
from robustmip.inputs.files.uncertainty.merging import Entries, with_beside, with_file

if TYPE_CHECKING:
    from robustmip.schema.requests import Problem

Limit = float | Sequence[float]
"""A gamma or a budget: one number, or the two ends of a frontier."""

_SENSES = {"min": "minimize", "minimise": "minimize", "max": "maximize", "maximise": "maximize"}


def read_data(
    model: bytes,
    uncertainty: bytes | None = None,
    *,
    gamma: Limit | None = None,
    budget: Limit | None = None,
    risk: float | None = None,
    relative: float | None = None,
    constraints: Entries | None = None,
    parameters: Entries | None = None,
    sides: Entries | None = None,
    budgets: Entries | None = None,
    recourse: Entries | None = None,
    sense: str | None = None,
    offset: float | None = None,
    negate: bool = False,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    limits: ReadLimits = ReadLimits(),  # noqa: B008 (it is frozen)
) -> dict[str, Any]:
    """Plain data for ``robustmip.schema.parsing.parse``. What is given beside the files overrides them.

    An uncertainty file replaces the deviations of a JSON model, and keeps its limit, groups and uncertain
    rows unless it has its own. Parameters, sides, budgets and recourse add up.
    """
    with collected_doubts() as doubts:
        data, objective_name = _read_request(model, limits, has_sense=sense is not None, negate=negate)
        if negate:
            _negate(data)
        if sense is not None:
            _objective(data)["sense"] = _SENSES.get(sense.lower(), sense.lower())
        if offset is not None:
            _objective(data)["offset"] = offset
        stated = _member(data, "uncertainty")
        if uncertainty is not None:
            stated = with_file(stated, read_uncertainty(uncertainty, data, objective_name, limits))
    data["uncertainty"] = with_beside(
        stated,
        {"gamma": gamma, "budget": budget, "risk": risk, "relative": relative},
        {
            "constraints": constraints,
            "parameters": parameters,
            "sides": sides,
            "budgets": budgets,
            "recourse": recourse,
        },
    )
    if name is not None:
        data["name"] = name
    if options:
        _member(data, "options").update(options)
    return with_doubts(data, doubts)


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
    """Turns the minimization of -f into the maximization of f, or the reverse. f has its parameters."""
    objective = _objective(data)
    terms, offset, sense = _member(objective, "terms"), objective.get("offset", 0), objective.get("sense")
    if sense not in ("minimize", "maximize") or not {type(offset), *map(type, terms.values())} <= {
        int,
        float,
    }:
        _problem(data)
    objective["sense"] = "maximize" if sense == "minimize" else "minimize"
    objective["terms"] = {name: 0 - cost for name, cost in terms.items()}
    objective["offset"] = 0 - offset
    parameters = _member(data, "uncertainty").get("parameters")
    # Whatever has another shape is left for the request's parser to refuse.
    for parameter in parameters if isinstance(parameters, list) else ():
        if isinstance(parameter, dict) and isinstance(parameter.get("costs"), dict):
            parameter["costs"] = {name: _negated(cost) for name, cost in parameter["costs"].items()}
        if isinstance(parameter, dict) and "offset" in parameter:
            parameter["offset"] = _negated(parameter["offset"])


def _negated(number: Any) -> Any:
    return 0 - number if type(number) in (int, float) else number


def _row_names(data: dict[str, Any]) -> set[str]:
    rows = data["problem"].get("constraints")
    named = (row.get("name") for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
    return {name for name in named if isinstance(name, str)}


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


def read_uncertainty(
    content: bytes,
    data: dict[str, Any],
    objective_name: str | None = None,
    limits: ReadLimits = ReadLimits(),  # noqa: B008 (it is frozen)
    either_way: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """What a file says of the problem in the request ``data``. ``either_way`` is as in ``ModelNames``."""
    names = ModelNames(
        variable_names(data), _row_names(data), objective_name, lambda: _problem(data), either_way or {}
    )
    content = unpack(content, UNCERTAINTY, limits.max_bytes)
    if is_workbook(content, UNCERTAINTY):
        return from_table(read_workbook(content, UNCERTAINTY, names.variables, COLUMNS, limits), names)
    text = text_of(content, UNCERTAINTY, {*names.variables, *names.rows})
    if not is_json(text):
        return read_deviations(text, names)
    limits.screen_json(text)
    document = read_json(text, UNCERTAINTY)
    return _member(document, "uncertainty") if "uncertainty" in document else document


def _objective(data: dict[str, Any]) -> dict[str, Any]:
    return _member(_member(data, "problem"), "objective")


def _member(holder: dict[str, Any], key: str) -> dict[str, Any]:
    member = holder.setdefault(key, {})
    if not isinstance(member, dict):
        raise InvalidRequest.at("invalid_request", "", f"{key!r} must be a JSON object")
    return member
