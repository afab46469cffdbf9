"""Plans that cost no search, so that a job that is stopped early has one if any of them is feasible."""

import numpy as np

from robustmip.model.milp import Floats, Milp
from robustmip.solver.state import State


def offer_bounds(state: State) -> None:
    """Every variable at its lower bound, at its upper bound, and as near 0 as it can be."""
    milp = state.model.milp
    nearest = np.clip(0.0, milp.lower, milp.upper)
    state.offer_fallbacks(
        [nearest, *(np.where(np.isfinite(side), side, nearest) for side in (milp.lower, milp.upper))]
    )


def offer_roundings(state: State, point: Floats) -> None:
    """An LP's solution rounded down, up, to the nearest, and each variable the way that no row minds."""
    milp = state.model.milp
    if state.plan is None:
        point = point[: milp.num_columns]
        down, up = (
            np.where(milp.integer, way, point) for way in (np.floor(point + 1e-9), np.ceil(point - 1e-9))
        )
        state.offer_fallbacks([point, down, up, np.where(_hurt_by_falling(milp), up, down)])


def _hurt_by_falling(milp: Milp) -> Floats:
    positive, negative = milp.matrix.maximum(0), milp.matrix.minimum(0)
    return np.isfinite(milp.row_lower) @ positive - np.isfinite(milp.row_upper) @ negative > 0
