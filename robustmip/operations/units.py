"""Chooses a model's units, from its first LP where its bounds and sides leave doubt."""

import numpy as np

from robustmip.bounds.plain import PlainLp
from robustmip.bounds.relaxations import Relaxations
from robustmip.deadline import Deadline
from robustmip.model.robust import RobustModel
from robustmip.model.scaling import TIDY_SIZES, rescaled

_LP_SHARE = 0.25
_ZERO = 1e-7


def prepare(admitted: RobustModel, deadline: Deadline) -> Relaxations:
    """The scaled model with its LPs, of which the textbook one may be solved already."""
    lp = PlainLp(first := rescaled(admitted))
    milp = admitted.milp
    if (first.column_units == 1).all() and np.abs([milp.lower, milp.upper]).max() <= TIDY_SIZES[1]:
        return Relaxations(lp)
    solution = lp.solve(first.uncertainty.budget, deadline.share(_LP_SHARE if milp.integer.any() else 1))
    if solution.status != "optimal":
        return Relaxations(lp)
    point = np.where(np.abs(solution.point) > _ZERO, solution.point, 0) * first.column_units
    lp = lp.restated(second := rescaled(admitted, point))
    lp.solve(second.uncertainty.budget, deadline.share(_LP_SHARE))
    return Relaxations(lp)
