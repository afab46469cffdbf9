"""Reduced-cost fixing: integer variables that no better plan can move far from their LP value."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.bounds.point_lp import PointSolution
from robustmip.bounds.split import Split
from robustmip.model.milp import Floats, Milp

_MOST_STEPS = 1e6


@dataclass(frozen=True)
class Penalties:
    """What each unit above the lower bound, and each below the upper one, adds to a probe's bound."""

    milp: Milp
    rising: Floats
    falling: Floats

    @classmethod
    def of(cls, split: Split, probe: PointSolution, low: float, high: float) -> "Penalties":
        """The least that holds for every z from ``low`` to ``high``."""
        milp, uncertainty = split.milp, split.uncertainty
        rising, falling = probe.reduced.copy(), -probe.reduced
        rising[uncertainty.columns] += (
            probe.weight * uncertainty.capacity * np.maximum(uncertainty.rate - high, 0)
        )
        falling[uncertainty.columns] -= (
            probe.weight * uncertainty.capacity * np.maximum(uncertainty.rate - low, 0)
        )
        linear = milp.integer.copy()
        linear[uncertainty.columns[~uncertainty.binary]] = False
        return cls(
            milp,
            np.where(linear & np.isfinite(milp.lower), np.maximum(rising, 0), 0),
            np.where(linear & np.isfinite(milp.upper), np.maximum(falling, 0), 0),
        )

    def within(self, room: float) -> Milp:
        """The MILP without the values whose penalty alone is more than ``room``."""
        lower, upper, room = self.milp.lower.copy(), self.milp.upper.copy(), max(room, 0)
        up, down = self.rising * _MOST_STEPS > room, self.falling * _MOST_STEPS > room
        upper[up] = np.minimum(upper[up], lower[up] + np.floor(room / self.rising[up] + 1e-6))
        lower[down] = np.maximum(lower[down], upper[down] - np.floor(room / self.falling[down] + 1e-6))
        return replace(self.milp, lower=lower, upper=upper)

    def room_for(self, count: int) -> float:
        """The room that leaves about ``count`` of the penalized variables free."""
        penalties = self.rising + self.falling
        penalties = penalties[penalties > 0]
        return float(np.partition(penalties, count)[count]) if count < len(penalties) // 2 else np.inf
