"""A request from a modelling tool's model, with uncertainty keyed by the tool's own objects."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, Unpack, overload

from robustmip.inputs.files.paths import Range, to_request
from robustmip.inputs.tools import adapter_for
from robustmip.inputs.tools.arguments import ArgumentReader
from robustmip.inputs.tools.entries import read_entries
from robustmip.inputs.tools.problems import ToolProblem
from robustmip.schema import FrontierRequest, Request

Keyed = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
Entries = Iterable[Mapping[str, Any]]


class _Arguments(TypedDict, total=False):
    deviations: Keyed | None
    relative: float | None
    risk: float | None
    weights: Keyed | None
    groups: Entries | None
    constraints: Entries | Keyed | None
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
    deviations: Keyed | None = None,
    gamma: float | Range | None = None,
    budget: float | Range | None = None,
    risk: float | None = None,
    relative: float | None = None,
    weights: Keyed | None = None,
    groups: Entries | None = None,
    constraints: Entries | Keyed | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Request | FrontierRequest:
    """The request for a model of PuLP, Pyomo or OR-Tools (MathOpt or pywraplp).

    The arguments are the fields of a request's ``uncertainty``. Wherever those name a variable or a row,
    the tool's own object will do, and pairs will do for a mapping. ``constraints`` is a list of entries,
    or maps each row to its entry. With a pair ``(from, to)`` for ``gamma`` or ``budget``, the request is
    one for ``frontier``.
    """
    problem = ToolProblem(adapter_for(model))
    reader = ArgumentReader(problem)
    stated = {"deviations": deviations, "weights": weights, "relative": relative}
    uncertainty = reader.fields({**stated, "gamma": gamma, "budget": budget, "risk": risk}, "/uncertainty")
    if groups is not None:
        where = "/uncertainty/groups"
        uncertainty["groups"] = [reader.fields(each, f"{where}/{at}") for at, each in enumerate(groups)]
    if constraints is not None:
        uncertainty["constraints"] = read_entries(constraints, reader)
    return to_request(
        {
            "name": problem.name if name is None else name,
            "problem": problem.data,
            "uncertainty": uncertainty,
            "options": reader.fields(options or {}, "/options"),
        }
    )
