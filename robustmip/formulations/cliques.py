"""Uncertain binaries of which the model's own rows allow at most one to be on."""

import heapq

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.model.milp import Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets

_ROUNDOFF = 1e-9


def clique_labels(milp: Milp, sets: BudgetSets) -> Indices:
    """A label for each entry. In the first set, entries that exclude each other and have one b share theirs.

    The cliques are picked greedily, the largest first.
    """
    labels = np.arange(len(sets.owner))
    own = np.flatnonzero((sets.owner == 0) & sets.binary & (sets.lower == 0))
    if len(own) < 2 or np.ptp(sets.capacity[own]):
        return labels
    members = _large_terms(milp)[:, sets.columns[own]]
    counts, free = np.diff(members.indptr), np.ones(len(own), dtype=bool)
    waiting = [(-int(counts[row]), row) for row in np.flatnonzero(counts > 1).tolist()]
    heapq.heapify(waiting)
    while waiting:
        count, row = heapq.heappop(waiting)
        left = members.indices[members.indptr[row] : members.indptr[row + 1]]
        left = left[free[left]]
        if len(left) == -count:
            labels[own[left]], free[left] = own[left[0]], False
        elif len(left) > 1:
            heapq.heappush(waiting, (-len(left), row))
    return labels


def _large_terms(milp: Milp) -> csr_array:
    """For each side of a row, the variables that take more than half of its room by rising one unit."""
    above, below = np.flatnonzero(np.isfinite(milp.row_upper)), np.flatnonzero(np.isfinite(milp.row_lower))
    matrix = vstack([milp.matrix[above], -milp.matrix[below]], format="csr")
    side = np.concatenate([milp.row_upper[above], -milp.row_lower[below]])
    least = matrix.copy()
    least.data = matrix.data * np.where(
        matrix.data > 0, milp.lower[matrix.indices], milp.upper[matrix.indices]
    )
    room = side - least.sum(axis=1) + _ROUNDOFF * (abs(least).sum(axis=1) + np.abs(side)) + 1e-6
    matrix.data = (2 * matrix.data > np.repeat(np.maximum(room, 0), np.diff(matrix.indptr))).astype(float)
    matrix.eliminate_zeros()
    return matrix
