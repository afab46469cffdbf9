"""The LP of RP and RPM: the LP itself or, for a very wide model, a dozen nominal LPs.

RP's LP is convex in z, and for a fixed z it is a point LP with no variable kept whole. Each such LP gives
tangents below the function and a value above its minimum; the next z is where the tangents cross.
"""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from robustmip.backends.linear import dual_bound
from robustmip.backends.lp import Lp, LpStatus
from robustmip.bounds.point_lp import PointLp, PointSolution
from robustmip.bounds.sifting import suits_sifting
from robustmip.deadline import Deadline
from robustmip.formulations import textbook
from robustmip.model.milp import Floats, Milp
from robustmip.model.robust import RobustModel

_PRECISION = 1e-9
_MAX_ROUNDS = 100


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    status: LpStatus
    bound: float = -np.inf
    point: Floats = field(default_factory=lambda: np.empty(0))
    """The model's own columns."""


class PlainLp:
    """It is solved once for each budget, from the basis of the last."""

    def __init__(self, model: RobustModel) -> None:
        self.model = model
        self.seconds = 0.0
        self._built: tuple[Milp, Lp] | None = None
        self._last: tuple[float, Relaxed] | None = None

    @property
    def solved(self) -> Relaxed:
        """The last solution, at no cost."""
        return self._last[1] if self._last else Relaxed(status="stopped")

    def solve(self, budget: float, deadline: Deadline) -> Relaxed:
        if self._last is None or self._last[0] != budget or self._last[1].status == "stopped":
            model = replace(self.model, uncertainty=replace(self.model.uncertainty, budget=budget))
            start = time.monotonic()
            found = by_tangents(model, deadline) if suits_sifting(model.milp) else None
            self._last = budget, found or self._solve_whole(budget, deadline)
            self.seconds += time.monotonic() - start
        return self._last[1]

    def restated(self, model: RobustModel) -> "PlainLp":
        """The LP of the same model in other units. It starts from this one's basis."""
        other = PlainLp(model)
        other.seconds = self.seconds
        if self._built is not None:
            other._build()[1].start_from(self._built[1])
        return other

    def _build(self) -> tuple[Milp, Lp]:
        if self._built is None:
            milp = textbook(self.model)
            self._built = milp, Lp(milp, presolve=not self.model.milp.integer.any())
        return self._built

    def _solve_whole(self, budget: float, deadline: Deadline) -> Relaxed:
        milp, lp = self._build()
        z = np.array([milp.num_columns - 1])
        milp.cost[z] = budget
        lp.set_costs(z, milp.cost[z])
        solution = lp.solve(deadline)
        if solution.status != "optimal":
            return Relaxed(status=solution.status)
        point = solution.point[: self.model.milp.num_columns]
        return Relaxed(status="optimal", bound=dual_bound(milp, solution), point=point)


def by_tangents(model: RobustModel, deadline: Deadline) -> Relaxed | None:
    uncertainty, budget = model.uncertainty, model.uncertainty.budget
    lp = PointLp(model, np.zeros(len(uncertainty), dtype=bool))
    falling = rising = None
    z, best, point = float(np.median(uncertainty.breakpoints)), np.inf, np.empty(0)
    for _ in range(_MAX_ROUNDS):
        probe = lp.solve(z, deadline)
        if not isinstance(probe, PointSolution) or probe.below.constant == -np.inf:
            return None
        if (value := model.value(probe.point)) < best:
            best, point = value, probe.point
        slope = budget + probe.below.slope_after(z)
        line = (probe.below.on(np.array([z]))[0] + (budget - slope) * z, slope)
        falling, rising = (line, rising) if slope < 0 else (falling, line)
        if rising is None:
            z = 2 * z + 1
            continue
        z = 0.0 if falling is None else max(0.0, (falling[0] - rising[0]) / (rising[1] - falling[1]))
        least = rising[0] + rising[1] * z
        if least >= best - _PRECISION * max(abs(best), 1):
            return Relaxed(status="optimal", bound=float(least), point=point)
    return None
