"""An LP with far more columns than rows, solved over only the columns whose reduced cost is near 0.

The simplex method's time on such an LP grows faster than its size, even from a good basis.
"""

from dataclasses import replace

import numpy as np

from robustmip.backends.lp import Lp, LpMethod, LpSolution
from robustmip.deadline import Deadline
from robustmip.model.milp import Floats, Indices, Milp

_FIRST_COLUMNS = 400
_COLUMNS_PER_ROW = 200
_SIMPLEX_UP_TO = 8000
_DUAL_TOLERANCE = 1e-7


def suits_sifting(milp: Milp) -> bool:
    movable = int((milp.lower < milp.upper).sum())
    return movable > max(3 * _FIRST_COLUMNS, _COLUMNS_PER_ROW * milp.num_rows)


class SiftedLp:
    """Stands in for ``Lp``. Each solve starts from the duals of the last."""

    def __init__(self, milp: Milp, duals: Floats | None = None) -> None:
        self._milp = replace(milp, cost=milp.cost.copy(), lower=milp.lower.copy(), upper=milp.upper.copy())
        self._norms = abs(milp.matrix).sum(axis=0) + 1e-12
        self._duals = np.zeros(milp.num_rows) if duals is None else duals

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._milp.cost[columns] = cost

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._milp.lower[columns], self._milp.upper[columns] = lower, upper

    def solve(self, deadline: Deadline) -> LpSolution:
        milp, count = self._milp, min(_FIRST_COLUMNS, self._milp.num_columns)
        reduced = milp.cost - self._duals @ milp.matrix
        movable, free = milp.lower < milp.upper, np.zeros(milp.num_columns, dtype=bool)
        while True:
            resting = np.where(reduced > 0, milp.lower, milp.upper)
            doubt = np.where(movable, np.abs(reduced) / self._norms, np.inf)
            free[np.argpartition(doubt, count - 1)[:count]] = True
            free |= np.isinf(resting)
            restricted = replace(
                milp, lower=np.where(free, milp.lower, resting), upper=np.where(free, milp.upper, resting)
            )
            smaller = restricted.without_fixed()
            method: LpMethod = "dual" if smaller.num_columns <= _SIMPLEX_UP_TO else "barrier"
            solution = Lp(smaller, presolve=False, method=method).solve(deadline)
            if solution.status == "optimal":
                self._duals = solution.duals
                reduced = milp.cost - self._duals @ milp.matrix
                gain = np.where(resting == milp.lower, -reduced, reduced)
                wrong = movable & ~free & (gain > _DUAL_TOLERANCE)
                if not wrong.any():
                    return replace(solution, point=restricted.with_fixed(solution.point))
                free |= wrong
            elif solution.status != "infeasible" or free.all():
                return solution
            else:
                count = min(4 * count, milp.num_columns)
