"""``export``: a request's formulation as one MILP that any solver can finish."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from robustmip import formulations
from robustmip.catalogue import DEFAULT_MAX_FORMULATION_SIZE, FORMULATIONS
from robustmip.deadline import Deadline
from robustmip.errors import InvalidRequest, quote
from robustmip.formulations.cutting import separator
from robustmip.formulations.root_cuts import separate_root
from robustmip.guest import on_own_thread
from robustmip.model.milp import Milp
from robustmip.model.normal.robust import RobustModel
from robustmip.model.two_stage import TwoStage
from robustmip.operations.admission import admit
from robustmip.outputs.models import milp_text
from robustmip.schema import Options, Request
from robustmip.schema.parsing import parse

_LARGEST_COEFFICIENT = 1e15
"""HiGHS reads no file with one of this size."""


@on_own_thread
def export(
    request: Request | Mapping[str, Any],
    format: Literal["mps", "lp"] = "mps",
    *,
    max_formulation_size: int = DEFAULT_MAX_FORMULATION_SIZE,
) -> str:
    """The request's formulation (RP for ``auto``; RP2 with its root cuts), as free MPS or CPLEX LP.

    The file has the request's own sense and offset, so its optimum is the robust optimum. Its first
    variables are the request's; comments at its top list the names that the format could not hold.
    """
    if format not in ("mps", "lp"):
        raise InvalidRequest("invalid_request", f"The format must be 'mps' or 'lp', not {quote(format)}.")
    request = parse(Request, request)
    model = admit(request, max_formulation_size=max_formulation_size, in_full=True)
    if isinstance(model, TwoStage):
        detail = "exact recourse is not one MILP, so it cannot be exported; the policy affine can"
        raise InvalidRequest.at("formulation_not_applicable", "/options/policy", detail)
    title = f"Formulation {_name(request.options)}, written by robustmip"
    milp = exported_milp(model, request.options)
    _refuse_large_coefficients(milp, model, _name(request.options))
    return milp_text(milp, model.nominal, format, title)


def exported_milp(model: RobustModel, options: Options) -> Milp:
    """RP2 comes with the root cuts that ``time_limit`` allows."""
    built = formulations.build(_name(options), model)
    if not FORMULATIONS[_name(options)].separates:
        return built.milp
    separate = separator(built, options.separation)
    return separate_root(built.milp, separate, Deadline.after(options.time_limit)).milp


def _refuse_large_coefficients(milp: Milp, model: RobustModel, name: str) -> None:
    if (largest := np.abs(milp.matrix.data).max(initial=0)) < _LARGEST_COEFFICIENT:
        return
    reach = np.where(np.isfinite(model.sets.upper), np.maximum(model.sets.rate, 1) * model.sets.upper, 0)
    if np.abs(formulations.textbook(model).matrix.data).max() >= _LARGEST_COEFFICIENT:
        cause = "the request has such a number itself, or a weight that small; restate it in larger units"
    elif reach.max(initial=0) >= _LARGEST_COEFFICIENT:
        entry = int(np.argmax(reach))
        bound, variable = model.sets.upper[entry], model.label(model.sets.columns[entry])
        cause = (
            f"it multiplies the bound of {bound:g} on {variable} by its deviation; "
            "leave out a bound that stands for none, or export RP"
        )
    else:
        cause = "it makes coefficients of bounds and sides; leave out those that stand for none, or export RP"
    detail = f"{name} would hold a coefficient of {largest:.3g}, which solvers refuse to read: {cause}"
    raise InvalidRequest.at("coefficient_too_large", "/options/formulation", detail)


def _name(options: Options) -> str:
    return "RP" if options.formulation == "auto" else options.formulation
