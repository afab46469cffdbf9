"""Which numbers a floating-point solver can be trusted with. All of them are judged after scaling.

Past the first limit of each kind a proof is confirmed on a second solver. Past the second, both may well
err alike, and the result has a warning.
"""

import numpy as np

from robustmip.model.feasibility import largest_in_rows, smallest_in_rows
from robustmip.model.milp import Floats, Milp
from robustmip.model.robust import RobustModel
from robustmip.schema import Options, ResultStatus

_ROW_SPAN = (1e6, 1e9)
_COST_SPAN = (1e9, 1e13)
_VALUE = (1e7, 1e12)
_TERM = 1e9

UNCONFIRMED = (
    "Badly scaled model: {}, and a second solver did not confirm the bound. The plan is checked, but the "
    "bound, or the finding of no plan, may be wrong."
)


def doubt_about_coefficients(milp: Milp) -> str | None:
    """Why not to trust one solver with this MILP, if so."""
    return next(iter(_wide_spans(milp, 0)), None)


def doubt_about_values(model: RobustModel, plan: Floats | None) -> str | None:
    """The same for the values that x, y and z take in the best plan, or are likely to."""
    point = model.sizes if plan is None else np.abs(plan)
    exposure = (model.sets.rate * point[model.sets.columns]).max(initial=0)
    if max(point.max(), exposure) >= _VALUE[0]:
        return "its variables take values that are too far apart for one set of units"
    if max((model.checker.sizes @ point).max(initial=0), model.magnitude(point)) >= _TERM:
        return "its sums are too large for their smallest terms"
    return None


def scaling_warnings(model: RobustModel, options: Options, status: ResultStatus) -> list[str]:
    """What is so wide that even a confirmed proof is in doubt. An LP's optimum is checked by its duals."""
    if status == "optimal" and options.backend == "auto" and not model.milp.integer.any():
        return []
    return _too_wide(model)


def _too_wide(model: RobustModel) -> list[str]:
    found = _wide_spans(model.milp, 1)
    sets = model.sets
    spans = [sets.max(part, 1) * sets.max(1 / part, 1) for part in (sets.rate, sets.capacity)]
    if (span := np.max(spans)) >= _COST_SPAN[1]:
        found.append(f"the deviations or their weights span a factor of {span:.0e}")
    if model.sizes.max() >= _VALUE[1]:
        found.append(f"an integer variable reaches {model.sizes.max():.0e}")
    return [
        f"Badly scaled model: {fault}. The plan is checked, but the solver's bound, or its finding of no "
        "plan, may be wrong. Tighten large constants, or drop terms that are too small to matter."
        for fault in found
    ]


def _wide_spans(milp: Milp, level: int) -> list[str]:
    rows = largest_in_rows(milp.matrix) / np.maximum(smallest_in_rows(milp.matrix), 1e-200)
    spans = {
        "the coefficients of one constraint": (rows.max(initial=1), _ROW_SPAN),
        "the objective's coefficients": (_span(milp.cost), _COST_SPAN),
    }
    return [
        f"{what} span a factor of {span:.0e}" for what, (span, limit) in spans.items() if span >= limit[level]
    ]


def _span(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return float(sizes.max() / max(sizes.min(), 1e-200)) if len(sizes) else 1.0
