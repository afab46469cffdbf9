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
    """Stands in for ``Lp``. Each solve starts from the duals of the last, or else from its solution."""

    def __init__(self, milp: Milp, duals: Floats | None = None) -> None:
        self._milp = replace(milp, cost=milp.cost.copy(), lower=milp.lower.copy(), upper=milp.upper.copy())
        self._norms = abs(milp.matrix).sum(axis=0) + 1e-12
        self._duals = np.zeros(milp.num_rows) if duals is None else duals
        self._point: Floats | None = None
        self._crowded = _is_crowded(milp)

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._milp.cost[columns] = cost

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._milp.lower[columns], self._milp.upper[columns] = lower, upper

    def solve(self, deadline: Deadline) -> LpSolution:
        milp, count = self._milp, _FIRST_COLUMNS
        reduced = milp.cost - self._duals @ milp.matrix
        movable = milp.lower < milp.upper
        resting = np.where(reduced > 0, milp.lower, milp.upper)
        free, last = np.isinf(resting), self._point
        doubt = np.where(movable, np.abs(reduced) / self._norms, np.inf)
        free[_least(doubt, count)] = True
        while True:
            restricted = replace(
                milp, lower=np.where(free, milp.lower, resting), upper=np.where(free, milp.upper, resting)
            )
            smaller = restricted.without_fixed()
            method: LpMethod = "barrier" if self._crowded and smaller.num_columns > _SIMPLEX_UP_TO else "dual"
            solution = Lp(smaller, presolve=False, method=method).solve(deadline)
            if solution.status == "optimal":
                self._duals = solution.duals
                reduced = milp.cost - self._duals @ milp.matrix
                gain = np.where(resting == milp.lower, -reduced, reduced)
                wrong = movable & ~free & (gain > _DUAL_TOLERANCE)
                if not wrong.any():
                    self._point = restricted.with_fixed(solution.point)
                    return replace(solution, point=self._point.copy())
                if self._crowded:
                    free |= wrong
                else:
                    # Such an LP's duals jump about and make most columns look good, so take only the best.
                    loss = np.where(movable & ~free, -gain / self._norms, np.inf)
                    free[_least(loss, int(free.sum()))] = True
            elif solution.status != "infeasible" or free[movable].all():
                return solution
            elif last is not None and not self._crowded:
                # The old duals fit these costs too badly, but the old solution may still be feasible.
                resting, last = np.clip(last, milp.lower, milp.upper), None
                free |= (milp.lower < resting) & (resting < milp.upper)
            else:
                count *= 4
                free[_least(doubt, count)] = True


def _is_crowded(milp: Milp) -> bool:
    """Whether very many columns may be off 0, as in a knapsack, and not a few, as in a partition."""
    sides = np.abs([milp.row_lower, milp.row_upper])
    side = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    terms_to_fill = side * np.diff(milp.matrix.indptr) / (abs(milp.matrix).sum(axis=1) + 1e-12)
    return not 0 < terms_to_fill.sum() < _FIRST_COLUMNS


def _least(values: Floats, count: int) -> Indices:
    return np.argpartition(values, min(count, len(values)) - 1)[:count]
