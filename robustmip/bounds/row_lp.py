"""The LP relaxation at one z of a set of binaries in a row.

With the row's multiplier μ, the set acts as one in the objective whose b and h are μ times as large. So one
LP's duals bound every z here too.
"""

from dataclasses import replace

import numpy as np

from robustmip.backends.lp import Lp, LpStatus
from robustmip.bounds.curves import Curve, dual_curve, loss_curve
from robustmip.bounds.point_lp import PointSolution
from robustmip.bounds.sifting import SiftedLp, suits_sifting
from robustmip.bounds.split import Split
from robustmip.deadline import Deadline
from robustmip.model.milp import Builder, Floats

_PENALTY = 1e3
"""The row may be broken at this many times the highest price that is likely, so every z has duals."""


class RowLp:
    def __init__(self, split: Split) -> None:
        assert split.row is not None
        self._split, self._row = split, split.row
        self._sign = 1 if split.alone.upper_row[0] >= 0 else -1
        self._terms = self._sign * split.milp.matrix[[split.row]].toarray().ravel()
        self._side = split.milp.row_upper[split.row] if self._sign > 0 else -split.milp.row_lower[split.row]
        uncertainty = split.uncertainty
        typical = np.median(
            np.abs(self._terms[uncertainty.columns]) + uncertainty.rate * uncertainty.capacity
        )
        self._penalty = _PENALTY * np.abs(split.milp.cost).max(initial=1) / typical
        self._duals = np.zeros(split.milp.num_rows)

    def solve(self, z: float, deadline: Deadline) -> PointSolution | LpStatus:
        split, uncertainty = self._split, self._split.uncertainty
        builder = Builder(split.between(z, z))
        builder.add_entries(self._row, builder.columns(1, cost=self._penalty), -self._sign)
        milp = builder.build()
        lp = SiftedLp(milp, self._duals) if suits_sifting(milp) else Lp(milp, presolve=False)
        solution = lp.solve(deadline)
        if solution.status != "optimal":
            return solution.status
        self._duals, point = solution.duals, solution.point[:-1]
        weight = max(0.0, -self._sign * float(solution.duals[self._row]))
        priced = replace(uncertainty, capacity=weight * uncertainty.capacity).subset(
            uncertainty.binary & (weight > 0)
        )
        curve, reduced = dual_curve(split.milp, priced, solution.duals, priced.binary)
        below = Curve(
            curve.constant,
            np.append(curve.slopes, weight * uncertainty.budget),
            np.append(curve.ends, np.inf),
        )
        loss = loss_curve(uncertainty, point, uncertainty.binary)
        room, value = self._side - self._terms @ point, split.milp.offset + float(split.milp.cost @ point)

        def above(grid: Floats) -> Floats:
            return value + self._penalty * np.maximum(loss.on(grid) + uncertainty.budget * grid - room, 0)

        return PointSolution(z=z, point=point, reduced=reduced, weight=weight, below=below, above=above)
