"""Whether a plan meets a problem's bounds, rows and integrality."""

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Floats, Milp

TOLERANCE = 1e-6
"""How far a row may be off. A row whose coefficients are all below 1 gets that much less."""
_ROUNDOFF = 1e-13
_DUST = 1e-12
_ZERO = 1e-10
LP_ACCURACY = 1e-9
_WORTH = 1e-6
"""The share of a plan's value that breaking one row may save."""


def largest_in_rows(matrix: csr_array) -> Floats:
    """The largest size of a coefficient in each row, and 0 for an empty row."""
    return _in_rows(np.maximum, matrix)


def smallest_in_rows(matrix: csr_array) -> Floats:
    """The smallest size of a stored coefficient in each row, and 0 for an empty row."""
    return _in_rows(np.minimum, matrix)


def _in_rows(pick: np.ufunc, matrix: csr_array) -> Floats:
    found, filled = np.zeros(matrix.shape[0]), np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        found[filled] = pick.reduceat(np.abs(matrix.data), matrix.indptr[filled])
    return found


def excess(value: Floats, lower: Floats, upper: Floats) -> Floats:
    """How far each value lies outside its range."""
    return np.maximum(np.maximum(lower - value, value - upper), 0)


def worth_errors(milp: Milp, plan: Floats, short: Floats, over: Floats) -> Floats:
    """What each row's violation is worth, as a multiple of what is allowed.

    It is worth at least the cheapest change of one continuous variable that mends it. So ``lost ≥ 0`` cannot
    be off by 1e-7 if lost sales cost 1e8 each. ``short`` and ``over`` say how far a row is past each side.
    """
    errors, needed = np.zeros(milp.num_rows), np.maximum(short, 0) - np.maximum(over, 0)
    rows = np.flatnonzero(needed)
    if len(rows) and not milp.integer.all():
        matrix = milp.matrix[rows]
        needed = needed[rows] * (np.abs(needed[rows]) > _DUST * (abs(matrix) @ np.abs(plan)))
        entries = matrix.tocoo()
        free = ~milp.integer[entries.col] & (entries.data != 0)
        row, costs = entries.row[free], milp.cost[entries.col[free]] / entries.data[free]
        worth = np.full(len(rows), np.inf)
        np.minimum.at(worth, row, np.maximum(costs * needed[row], 0))
        errors[rows] = np.where(np.isinf(worth), 0, worth) / _WORTH
    return errors


class Checker:
    """Stricter than solvers, whose relative tolerances let a large knapsack overflow by whole units."""

    def __init__(
        self, milp: Milp, sizes: csr_array, *, units: Floats | float = 1.0, at_most: Floats | float = np.inf
    ) -> None:
        """``sizes`` are the coefficients'. If ``milp`` is scaled, ``units`` are its columns', and ``at_most``
        is the request's own slack."""
        self._milp, self.sizes, self._units = milp, sizes, units
        self.slack = np.minimum(TOLERANCE * np.clip(largest_in_rows(sizes), 1e-9, 1), at_most)

    def snapped(self, solution: Floats) -> Floats:
        """The problem's own columns of ``solution``, with integers rounded and all within bounds."""
        milp = self._milp
        plan = solution[: milp.num_columns]
        whole = np.rint(plan * self._units) / self._units
        is_whole = milp.integer | (np.abs(plan - whole) <= _DUST * np.abs(whole))
        plan = np.where(is_whole, whole, np.where(np.abs(plan) <= _ZERO, 0, plan))
        return np.clip(plan, milp.lower, milp.upper) + 0.0

    def allowed(self, plan: Floats, accuracy: float) -> Floats:
        """How far each row may be off, given continuous values' ``accuracy``."""
        return self.slack + self.sizes @ (np.abs(plan) * np.where(self._milp.integer, _ROUNDOFF, accuracy))
