"""A request from a modelling tool's model, with uncertainty keyed by the tool's own objects."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict, Unpack, overload

from robustmip.inputs.doubts import collected_doubts, with_doubts
from robustmip.inputs.files.paths import FilePath, Range, to_request
from robustmip.inputs.tools import adapter_for
from robustmip.inputs.tools.arguments import ArgumentReader
from robustmip.inputs.tools.entries import read_entries
from robustmip.inputs.tools.parameters import ParameterReader
from robustmip.inputs.tools.problems import ToolProblem
from robustmip.inputs.tools.recourse import read_recourse, waiting_variables
from robustmip.inputs.tools.tables import with_table
from robustmip.schema import FrontierRequest, Request

Keyed = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
Entries = Iterable[Mapping[str, Any]]


class _Arguments(TypedDict, total=False):
    deviations: Keyed | FilePath | None
    relative: float | None
    risk: float | None
    weights: Keyed | None
    groups: Entries | None
    constraints: Entries | Keyed | None
    parameters: Iterable[Any] | None
    sides: Iterable[Any] | None
    budgets: Entries | None
    recourse: Any
    policy: Literal["exact", "affine"] | None
    name: str | None
    options: Mapping[str, Any] | None


@overload
def from_model(model: Any, *, gamma: Range, **arguments: Unpack[_Arguments]) -> FrontierRequest: ...
@overload
def from_model(model: Any, *, budget: Range, **arguments: Unpack[_Arguments]) -> FrontierRequest: ...
@overload
def from_model(
    model: Any, *, gamma: float | None = None, budget: float | None = None, **arguments: Unpack[_Arguments]
) -> Request: ...
def from_model(
    model: Any,
    *,
    deviations: Keyed | FilePath | None = None,
    gamma: float | Range | None = None,
    budget: float | Range | None = None,
    risk: float | None = None,
    relative: float | None = None,
    weights: Keyed | None = None,
    groups: Entries | None = None,
    constraints: Entries | Keyed | None = None,
    parameters: Iterable[Any] | None = None,
    sides: Iterable[Any] | None = None,
    budgets: Entries | None = None,
    recourse: Any = None,
    policy: Literal["exact", "affine"] | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Request | FrontierRequest:
    """The request for a model of gurobipy, PuLP, Pyomo or OR-Tools.

    The arguments are the fields of a request's ``uncertainty``. Wherever those name a variable or a row,
    the tool's own object or a family of them will do, and pairs will do for a mapping. An entry may be a
    pair of what it names and its other fields, as in ``parameters=[(model.demand, {"relative": 0.2})]``
    for a mutable Param of Pyomo's. With a pair ``(from, to)`` for ``gamma`` or ``budget``, the request is
    one for ``frontier``. ``deviations`` may also be the path of a table or a workbook, or a DataFrame.
    """
    arguments = {
        "deviations": deviations,
        "weights": weights,
        "relative": relative,
        "gamma": gamma,
        "budget": budget,
        "risk": risk,
        "groups": groups,
        "constraints": constraints,
        "parameters": parameters,
        "sides": sides,
        "budgets": budgets,
        "recourse": recourse,
    }
    with collected_doubts() as doubts:
        data = _read(model, arguments, options)
    if name is not None:
        data["name"] = name
    if policy:
        data["options"]["policy"] = policy
    return to_request(with_doubts(data, doubts))


def _read(model: Any, arguments: dict[str, Any], options: Mapping[str, Any] | None) -> dict[str, Any]:
    problem = ToolProblem(adapter_for(model))
    reader = ArgumentReader(problem)
    given = with_table(arguments, reader)
    groups, constraints, budgets, recourse = (
        given.pop(field, None) for field in ("groups", "constraints", "budgets", "recourse")
    )
    parameters, sides = given.pop("parameters", None), given.pop("sides", None)
    uncertainty = reader.fields(given, "/uncertainty")
    if groups is not None:
        where = "/uncertainty/groups"
        uncertainty["groups"] = [reader.fields(each, f"{where}/{at}") for at, each in enumerate(groups)]
    known = ParameterReader(reader, parameters, sides)
    waiting = [] if recourse is None else read_recourse(recourse, reader, known)
    lists = {
        "parameters": known.parameters,
        "sides": known.sides,
        "budgets": [
            known.budget(each, f"/uncertainty/budgets/{at}") for at, each in enumerate(budgets or ())
        ],
        "recourse": waiting,
    }
    uncertainty |= {field: entries for field, entries in lists.items() if entries}
    if constraints is not None:
        uncertainty["constraints"] = read_entries(constraints, reader)
    return {
        "name": problem.name,
        "problem": problem.finished(waiting_variables(problem.variables.names, waiting)),
        "uncertainty": uncertainty,
        "options": reader.fields(options or {}, "/options"),
    }
