"""Reduced-cost fixing: integer variables that no better plan can move far from their LP value."""

from dataclasses import replace

import numpy as np

from robustmip.milp import Floats, Milp
from robustmip.model import RobustModel
from robustmip.relaxation.point_lp import Probe


def penalties(model: RobustModel, probe: Probe, low: float, high: float) -> tuple[Floats, Floats]:
    """What each unit above the lower bound, and below the upper one, adds at least to the probe's bound."""
    milp, uncertainty = model.milp, model.uncertainty
    rising, falling = probe.reduced.copy(), -probe.reduced
    rising[uncertainty.columns] += uncertainty.capacity * np.maximum(uncertainty.rate - high, 0)
    falling[uncertainty.columns] -= uncertainty.capacity * np.maximum(uncertainty.rate - low, 0)
    linear = milp.integer.copy()
    linear[uncertainty.columns[~uncertainty.binary]] = False
    return (
        np.where(linear & np.isfinite(milp.lower), np.maximum(rising, 0), 0),
        np.where(linear & np.isfinite(milp.upper), np.maximum(falling, 0), 0),
    )


def tightened(milp: Milp, rising: Floats, falling: Floats, room: float) -> Milp:
    """``milp`` without the values whose penalty alone is more than ``room``."""
    lower, upper = milp.lower.copy(), milp.upper.copy()
    up, down = rising * 1e6 > room, falling * 1e6 > room
    upper[up] = np.minimum(upper[up], lower[up] + np.floor(room / rising[up] + 1e-6))
    lower[down] = np.maximum(lower[down], upper[down] - np.floor(room / falling[down] + 1e-6))
    return replace(milp, lower=lower, upper=upper)
