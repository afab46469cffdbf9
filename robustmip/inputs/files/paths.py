"""A request from files on disk."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack, overload

from robustmip.inputs.files.reading import Limit, read_data
from robustmip.inputs.files.uncertainty.merging import Entries
from robustmip.schema import FrontierRequest, Request
from robustmip.schema.parsing import parse

FilePath = str | os.PathLike[str]
Range = tuple[float, float]


class _Beside(TypedDict, total=False):
    risk: float | None
    relative: float | None
    constraints: Entries | None
    parameters: Entries | None
    sides: Entries | None
    budgets: Entries | None
    recourse: Entries | None
    sense: Literal["minimize", "maximize"] | None
    offset: float | None
    negate: bool
    name: str | None
    options: Mapping[str, Any] | None


@overload
def read(
    model_path: FilePath, uncertainty_path: FilePath | None = None, *, gamma: Range, **beside: Unpack[_Beside]
) -> FrontierRequest: ...
@overload
def read(
    model_path: FilePath,
    uncertainty_path: FilePath | None = None,
    *,
    budget: Range,
    **beside: Unpack[_Beside],
) -> FrontierRequest: ...
@overload
def read(
    model_path: FilePath,
    uncertainty_path: FilePath | None = None,
    *,
    gamma: float | None = None,
    budget: float | None = None,
    **beside: Unpack[_Beside],
) -> Request: ...
def read(
    model_path: FilePath,
    uncertainty_path: FilePath | None = None,
    *,
    gamma: Limit | None = None,
    budget: Limit | None = None,
    relative: float | None = None,
    sense: Literal["minimize", "maximize"] | None = None,
    offset: float | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    risk: float | None = None,
    constraints: Entries | None = None,
    negate: bool = False,
    parameters: Entries | None = None,
    sides: Entries | None = None,
    budgets: Entries | None = None,
    recourse: Entries | None = None,
) -> Request | FrontierRequest:
    """The request for a model (MPS, LP or JSON) and its uncertainty (a table, Gamma text or JSON).

    The other arguments override what the files say. ``constraints``, ``parameters``, ``sides``, ``budgets``
    and ``recourse`` are lists as in a request, and add to those of the files. ``negate`` undoes a
    maximization that was written as a negated minimization. With a pair ``(from, to)`` for ``gamma`` or
    ``budget``, the request is one for ``frontier``.
    """
    data = read_data(
        Path(model_path).read_bytes(),
        None if uncertainty_path is None else Path(uncertainty_path).read_bytes(),
        gamma=gamma,
        budget=budget,
        risk=risk,
        relative=relative,
        constraints=constraints,
        parameters=parameters,
        sides=sides,
        budgets=budgets,
        recourse=recourse,
        sense=sense,
        offset=offset,
        negate=negate,
        name=name,
        options=options,
    )
    return to_request(data)


def to_request(data: Mapping[str, Any]) -> Request | FrontierRequest:
    """A frontier's request where gamma or budget is a pair. The reader's caller gets its warnings."""
    uncertainty = data.get("uncertainty") if isinstance(data, Mapping) else None
    limits = [uncertainty.get("gamma"), uncertainty.get("budget")] if isinstance(uncertainty, Mapping) else []
    is_range = any(isinstance(limit, list | tuple) for limit in limits)
    request = parse(FrontierRequest, data) if is_range else parse(Request, data)
    for warning in request.warnings:
        warnings.warn(warning, stacklevel=3)
    return request
