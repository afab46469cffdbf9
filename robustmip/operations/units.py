"""Chooses a model's units, from its first LP where its bounds and sides leave doubt."""

import numpy as np

from robustmip.bounds.plain import PlainLp
from robustmip.bounds.relaxations import Relaxations
from robustmip.deadline import Deadline
from robustmip.model.milp import Floats
from robustmip.model.robust import RobustModel
from robustmip.model.scaling import TIDY_SIZES, rescaled

_LP_SHARE = 0.25
_ZERO = 1e-7
_FAIR_VALUES = (1.0, 1e7)
_FAIR_OBJECTIVE = (1e3, 1e11)


def prepare(admitted: RobustModel, deadline: Deadline) -> Relaxations:
    """The scaled model with its LPs, of which the textbook one may be solved already."""
    lp, milp = PlainLp(first := rescaled(admitted)), admitted.milp
    if (first.column_units == 1).all() and np.abs([milp.lower, milp.upper]).max() <= TIDY_SIZES[1]:
        return Relaxations(lp)
    is_lp = not milp.integer.any()
    solution = lp.solve(first.uncertainty.budget, deadline.share(1 if is_lp else _LP_SHARE))
    if solution.status != "optimal" or (is_lp and _is_fair(first, solution.point)):
        return Relaxations(lp)
    point = np.where(np.abs(solution.point) > _ZERO, solution.point, 0) * first.column_units
    lp = lp.restated(second := rescaled(admitted, point))
    lp.solve(second.uncertainty.budget, deadline.share(_LP_SHARE))
    return Relaxations(lp)


def _is_fair(model: RobustModel, point: Floats) -> bool:
    """An LP's solution is its answer, and is checked. So rough units will do."""
    values_fit = _FAIR_VALUES[0] <= np.abs(point).max() <= _FAIR_VALUES[1]
    return values_fit and _FAIR_OBJECTIVE[0] <= model.magnitude(point) <= _FAIR_OBJECTIVE[1]
