"""Whether a plan meets a problem's bounds, rows and integrality."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Floats, Milp

TOLERANCE = 1e-6
"""How far a row may be off. A row whose coefficients are all below 1 gets that much less."""
_ROUNDOFF = 1e-13
_DUST = 1e-12
_ZERO = 1e-10
_LP_ACCURACY = 1e-9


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


class Checker:
    """Stricter than solvers, whose relative tolerances let a large knapsack overflow by whole units."""

    def __init__(self, milp: Milp, *, units: Floats | float = 1.0, at_most: Floats | float = np.inf) -> None:
        """For a scaled ``milp``, ``units`` are its columns', and ``at_most`` is the request's own slack."""
        self._milp, self._units = milp, units
        self.slack = np.minimum(TOLERANCE * np.clip(largest_in_rows(milp.matrix), 1e-9, 1), at_most)

    @cached_property
    def _sizes(self) -> csr_array:
        return abs(self._milp.matrix)

    def snapped(self, solution: Floats) -> Floats:
        """The problem's own columns of ``solution``, with integers rounded and all within bounds."""
        milp = self._milp
        plan = solution[: milp.num_columns]
        whole = np.rint(plan * self._units) / self._units
        is_whole = milp.integer | (np.abs(plan - whole) <= _DUST * np.abs(whole))
        plan = np.where(is_whole, whole, np.where(np.abs(plan) <= _ZERO, 0, plan))
        return np.clip(plan, milp.lower, milp.upper) + 0.0

    def row_errors(self, plan: Floats, accuracy: float = _LP_ACCURACY) -> Floats:
        """Each row's violation as a multiple of what is allowed, given continuous values' ``accuracy``."""
        milp = self._milp
        noise = self._sizes @ (np.abs(plan) * np.where(milp.integer, _ROUNDOFF, accuracy))
        return excess(milp.matrix @ plan, milp.row_lower, milp.row_upper) / (self.slack + noise)

    def error(self, plan: Floats) -> float:
        """The worst of ``row_errors``, or infinite where bounds cross: a snapped plan is feasible up to 1."""
        if (plan < self._milp.lower).any():
            return np.inf
        return float(self.row_errors(plan).max(initial=0))
