"""Piecewise-linear functions of z that bound G from below (from duals) and from above (from an LP point)."""

from dataclasses import dataclass

import numpy as np

from robustmip.model.milp import Flags, Floats, Milp
from robustmip.model.normal.budget_set import BudgetSet

_DUAL_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Curve:
    """``constant + Σ slopes_j·min(z, ends_j)`` for z ≥ 0."""

    constant: float
    slopes: Floats
    ends: Floats

    def on(self, grid: Floats) -> Floats:
        """Its values at the rising, finite ``grid``."""
        first_flat = np.searchsorted(grid, self.ends)
        flat = first_flat < len(grid)
        ended = np.bincount(first_flat[flat], self.slopes[flat] * self.ends[flat], len(grid))
        slopes = np.bincount(first_flat, self.slopes, len(grid) + 1)
        return self.constant + np.cumsum(ended) + grid * np.cumsum(slopes[::-1])[-2::-1]

    def slope_after(self, z: float) -> float:
        return float(self.slopes[self.ends > z].sum())


def loss_curve(uncertainty: BudgetSet, point: Floats, whole: Flags) -> Curve:
    """What ``point`` loses above each z: ``b·(d − z)⁺·x`` if ``whole``, and ``b·(d·x − z)⁺`` if not."""
    x = point[uncertainty.columns]
    used = x > 0
    weights = (uncertainty.capacity * np.where(whole, x, 1))[used]
    ends = (uncertainty.rate * np.where(whole, 1, x))[used]
    return Curve(float(weights @ ends), -weights, ends)


def dual_curve(milp: Milp, uncertainty: BudgetSet, duals: Floats, whole: Flags) -> tuple[Curve, Floats]:
    """The Lagrangian bound on G for any row ``duals``, and their reduced costs before any deviation."""
    sides = np.where(duals > 0, milp.row_lower, milp.row_upper)
    duals = np.where(np.isfinite(sides), duals, 0)
    reduced = milp.cost - duals @ milp.matrix
    certain = np.ones(milp.num_columns, dtype=bool)
    certain[uncertainty.columns] = False
    constant = milp.offset + float(duals @ np.where(duals != 0, sides, 0))
    constant += _box_minimum(reduced[certain], milp.lower[certain], milp.upper[certain])
    curve = box_curve(uncertainty, reduced[uncertainty.columns], whole)
    return Curve(constant + curve.constant, curve.slopes, curve.ends), reduced


def box_curve(uncertainty: BudgetSet, cost: Floats, whole: Flags) -> Curve:
    """``Σ_i min (cost_i·x_i + b_i·(d_i·x_i − z)⁺)`` within the bounds: the paper's equation (7).

    Its only convex kinks are at ``d_i·lower_i`` and ``d_i·upper_i``; between those it is concave.
    """
    rate, capacity, lower = uncertainty.rate, uncertainty.capacity, uncertainty.lower
    full = cost + capacity * rate
    constant = _box_minimum(np.where(cost < 0, np.minimum(full, 0), cost), lower, uncertainty.upper)
    # A continuous variable that gains follows z/d up to its bound. A free binary one is switched on, all
    # at once, from the z at which its cost turns negative.
    gain = np.minimum(np.clip(-cost, 0, 2 * capacity * rate) / rate, capacity)
    switches = whole & (lower == 0) & (cost < 0)
    rest = np.where(switches, capacity, gain - capacity)
    rest_ends = np.where(switches, np.maximum(full, 0) / capacity, rate * lower)
    constant += float(((capacity - gain) * rate) @ lower)
    slopes = np.concatenate([-np.where(switches, capacity, gain), rest])
    ends = np.concatenate([uncertainty.reach, rest_ends])
    bends = (slopes != 0) & (ends > 0)
    return Curve(constant, slopes[bends], ends[bends])


def _box_minimum(cost: Floats, lower: Floats, upper: Floats) -> float:
    best = np.where(cost > 0, lower, upper)
    matters = np.where(np.isfinite(best), cost != 0, np.abs(cost) > _DUAL_TOLERANCE)
    return float(cost[matters] @ best[matters])
