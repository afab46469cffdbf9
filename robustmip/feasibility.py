"""Whether a plan meets a problem's bounds, rows and integrality."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from robustmip.milp import Floats, Milp

TOLERANCE = 1e-6
"""How far a row may be off. A row whose coefficients are all below 1 gets that much less."""
_ROUNDOFF = 1e-13
_DUST = 1e-12
_LP_ACCURACY = 1e-9


def largest_in_rows(matrix: csr_array) -> Floats:
    """The largest size of a coefficient in each row, and 0 for an empty row."""
    return abs(matrix).max(axis=1).toarray().ravel() if matrix.nnz else np.zeros(matrix.shape[0])


def excess(value: Floats, lower: Floats, upper: Floats) -> Floats:
    """How far each value lies outside its range."""
    return np.maximum(np.maximum(lower - value, value - upper), 0)


class Checker:
    """Stricter than solvers, whose relative tolerances let a large knapsack overflow by whole units."""

    def __init__(self, milp: Milp) -> None:
        self._milp = milp

    @cached_property
    def _sizes(self) -> csr_array:
        return abs(self._milp.matrix)

    @cached_property
    def _slack(self) -> Floats:
        return TOLERANCE * np.clip(largest_in_rows(self._milp.matrix), 1e-9, 1)

    def snapped(self, solution: Floats) -> Floats:
        """The problem's own columns of ``solution``, with integers rounded and all within bounds."""
        milp = self._milp
        plan = solution[: milp.num_columns]
        whole = np.rint(plan)
        is_whole = milp.integer | (np.abs(plan - whole) <= _DUST * np.maximum(1, np.abs(whole)))
        return np.clip(np.where(is_whole, whole, plan), milp.lower, milp.upper) + 0.0

    def row_errors(self, plan: Floats, accuracy: float = _LP_ACCURACY) -> Floats:
        """Each row's violation as a multiple of what is allowed, given continuous values' ``accuracy``."""
        milp = self._milp
        noise = self._sizes @ (np.abs(plan) * np.where(milp.integer, _ROUNDOFF, accuracy))
        return excess(milp.matrix @ plan, milp.row_lower, milp.row_upper) / (self._slack + noise)

    def error(self, plan: Floats) -> float:
        """The worst of ``row_errors``: a snapped plan is feasible if this is at most 1."""
        return float(self.row_errors(plan).max(initial=0))
