"""The simplex method as the back end of a model with no integers."""

from math import inf

import numpy as np

from robustmip.backends.lp import Lp, LpSolution
from robustmip.backends.protocol import Outcome, Task
from robustmip.errors import SolverError
from robustmip.model.milp import Floats, Milp

_ROUNDOFF = 1e-11


def solve(milp: Milp, task: Task) -> Outcome:
    solution = Lp(milp, presolve=task.care < 2, careful=task.care > 0).solve(task.deadline)
    if solution.status == "optimal":
        return Outcome(
            bound=min(dual_bound(milp, solution), task.cutoff), solution=solution.point, complete=True
        )
    if solution.status == "infeasible":
        return Outcome(bound=task.cutoff, complete=True)
    if solution.status == "stopped":
        return Outcome(bound=-inf, complete=False)
    raise SolverError("HiGHS ran into numerical trouble in an LP.")


def dual_bound(milp: Milp, solution: LpSolution) -> float:
    """The solution's value, less what its duals' errors could hide within a step of its own size."""
    point, duals, matrix = solution.point, solution.duals, milp.matrix
    terms = matrix.data * np.repeat(duals, np.diff(matrix.indptr))
    priced, sizes = (np.bincount(matrix.indices, part, milp.num_columns) for part in (terms, np.abs(terms)))
    reduced = milp.cost - priced
    reduced[np.abs(reduced) <= _ROUNDOFF * (np.abs(milp.cost) + sizes)] = 0
    step = np.abs(point).max(initial=1)
    hidden = _gain(reduced, point, milp.lower, milp.upper, step)
    hidden += _gain(duals, milp.matrix @ point, milp.row_lower, milp.row_upper, step)
    return milp.offset + float(milp.cost @ point) - hidden


def _gain(prices: Floats, values: Floats, lower: Floats, upper: Floats, step: float) -> float:
    return float(np.abs(prices) @ np.minimum(np.where(prices > 0, values - lower, upper - values), step))
