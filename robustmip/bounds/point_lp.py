"""The LP relaxation at one z: the nominal LP with other costs and bounds, solved again from its basis."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import hstack

from robustmip.backends.lp import Lp, LpStatus, presolve_pays
from robustmip.bounds.curves import Curve, dual_curve, loss_curve
from robustmip.bounds.sifting import SiftedLp, suits_sifting
from robustmip.bounds.split import Split
from robustmip.deadline import Deadline
from robustmip.model.milp import Builder, Flags, Floats


@dataclass(frozen=True, kw_only=True)
class PointSolution:
    z: float
    point: Floats
    reduced: Floats
    """Reduced costs before any deviation."""
    below: Curve
    """A lower bound on G at every z, tight at this one."""
    above: Callable[[Floats], Floats]
    """What ``point`` costs at each z of a grid: no LP bound can be higher."""
    weight: float = 1.0
    """What a unit of loss costs."""


class PointLp:
    """A ``whole`` variable costs ``a + b·(d − z)⁺``. Any other uncertain one is split in two columns:
    the part up to ``z/d`` costs ``a``, and the excess ``a + b·d``."""

    def __init__(self, model: Split, whole: Flags) -> None:
        self._model, self._whole = model, whole
        milp, uncertainty = model.milp, model.uncertainty
        self._split = split = uncertainty.columns[~whole]
        if len(split):
            builder = Builder(milp)
            builder.columns(
                len(split), cost=milp.cost[split] + (uncertainty.capacity * uncertainty.rate)[~whole]
            )
            milp = replace(builder.build(), matrix=hstack([milp.matrix, milp.matrix[:, split]], format="csr"))
        self._lp = (
            SiftedLp(milp) if suits_sifting(milp) else Lp(milp, presolve=presolve_pays(milp), again="primal")
        )

    def solve(self, z: float, deadline: Deadline) -> PointSolution | LpStatus:
        model, whole, split = self._model, self._whole, self._split
        uncertainty, width = model.uncertainty, model.milp.num_columns
        surcharge = uncertainty.capacity * np.maximum(uncertainty.rate - z, 0)
        self._lp.set_costs(
            uncertainty.columns[whole], (model.milp.cost[uncertainty.columns] + surcharge)[whole]
        )
        if len(split):
            lower, upper = uncertainty.lower[~whole], uncertainty.upper[~whole]
            sheltered = np.clip(z / uncertainty.rate[~whole], lower, upper)
            self._lp.set_bounds(split, lower, sheltered)
            self._lp.set_bounds(width + np.arange(len(split)), np.zeros(len(split)), upper - sheltered)
        solution = self._lp.solve(deadline)
        if solution.status != "optimal":
            return solution.status
        point = solution.point[:width]
        point[split] += solution.point[width:]
        below, reduced = dual_curve(model.milp, uncertainty, solution.duals, whole)
        loss, value = (
            loss_curve(uncertainty, point, whole),
            model.milp.offset + float(model.milp.cost @ point),
        )
        return PointSolution(
            z=z, point=point, reduced=reduced, below=below, above=lambda grid: value + loss.on(grid)
        )
