"""RP's LP for a very wide model, from a dozen nominal LPs.

It is convex in z, and for a fixed z it is a point LP with no variable kept whole. Each such LP gives
tangents below the function and a value above its minimum; the next z is where the tangents cross.
"""

from dataclasses import dataclass, field

import numpy as np

from robustmip.backends.lp import LpStatus
from robustmip.bounds.point_lp import PointLp, PointSolution
from robustmip.bounds.split import Split
from robustmip.deadline import Deadline
from robustmip.model.milp import Floats

_PRECISION = 1e-9
_MAX_ROUNDS = 100


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    status: LpStatus
    bound: float = -np.inf
    point: Floats = field(default_factory=lambda: np.empty(0))
    """The model's own columns."""


def by_tangents(split: Split, deadline: Deadline) -> Relaxed | None:
    uncertainty, budget = split.uncertainty, split.uncertainty.budget
    lp = PointLp(split, np.zeros(len(uncertainty), dtype=bool))
    falling = rising = None
    z, best, point = float(np.median(uncertainty.breakpoints)), np.inf, np.empty(0)
    for _ in range(_MAX_ROUNDS):
        probe = lp.solve(z, deadline)
        if not isinstance(probe, PointSolution) or probe.below.constant == -np.inf:
            return None
        if (value := _value(split, probe.point)) < best:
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


def _value(split: Split, point: Floats) -> float:
    return split.milp.offset + float(split.milp.cost @ point) + split.uncertainty.worst_case(point).loss
