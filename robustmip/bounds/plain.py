"""The LP bound of RP and RPM: the LP itself or, for a very wide model, a dozen nominal LPs.

RP's LP is convex in z, and for a fixed z it is a point LP with no variable kept whole. Each such LP gives
tangents below the function and a value above its minimum; the next z is where the tangents cross.
"""

import numpy as np

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.formulations import plain
from robustmip.model import RobustModel
from robustmip.relaxation.point_lp import PointLp, Probe
from robustmip.relaxation.sifting import suits_sifting

_PRECISION = 1e-9
_MAX_ROUNDS = 100


def plain_bound(model: RobustModel, deadline: Deadline) -> float | None:
    if suits_sifting(model.milp) and (bound := by_tangents(model, deadline)) is not None:
        return bound
    solution = Lp(plain.build(model), presolve=False).solve(deadline)
    return solution.value if solution.status == "optimal" else None


def by_tangents(model: RobustModel, deadline: Deadline) -> float | None:
    uncertainty, budget = model.uncertainty, model.uncertainty.budget
    lp = PointLp(model, np.zeros(len(uncertainty), dtype=bool))
    falling = rising = None
    z, best = float(np.median(uncertainty.breakpoints)), np.inf
    for _ in range(_MAX_ROUNDS):
        probe = lp.solve(z, deadline)
        if not isinstance(probe, Probe) or probe.below.constant == -np.inf:
            return None
        best = min(best, model.value(probe.point))
        slope = budget + probe.below.slope_after(z)
        line = (probe.below.on(np.array([z]))[0] + (budget - slope) * z, slope)
        falling, rising = (line, rising) if slope < 0 else (falling, line)
        if rising is None:
            z = 2 * z + 1
            continue
        z = 0.0 if falling is None else max(0.0, (falling[0] - rising[0]) / (rising[1] - falling[1]))
        least = rising[0] + rising[1] * z
        if least >= best - _PRECISION * max(abs(best), 1):
            return float(least)
    return None
