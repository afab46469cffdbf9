"""Cuts in x alone for an uncertain row over binaries (Joung and Park, 2021).

A set's loss is submodular in the variables that are on. So, in any order, with π_i the rise in the loss as
i joins those before it, ``loss ≥ Σ π_i·x_i``. The order of falling x gives the most violated of these.
"""

import heapq

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Floats, Milp
from robustmip.model.normal.budget_sets import BudgetSets

_VIOLATION = 1e-4
"""As a share of the row's largest deviation."""


def violated_rows(milp: Milp, sets: BudgetSets, point: Floats) -> tuple[csr_array, Floats]:
    """Rows ``matrix·x ≤ upper`` over the columns of ``milp``, for sets of binaries in rows."""
    x, sizes = point[: milp.num_columns], sets.rate * sets.capacity
    activity, each = milp.matrix @ x, x[sets.columns]
    room = np.append(np.minimum(milp.row_upper - activity, activity - milp.row_lower), np.inf)
    room = np.minimum(room[sets.upper_row], room[sets.lower_row]) + _VIOLATION * sets.max(sizes)
    rises = np.zeros(len(each))
    for index in np.flatnonzero(sets.sum(sizes * each) > room).tolist():
        part = np.arange(sets.starts[index], sets.starts[index + 1])
        order = part[np.lexsort((-sets.rate[part], -each[part]))]
        rises[order] = _rises(sets.rate[order].tolist(), sets.capacity[order].tolist(), sets.budget[index])
    violated = sets.sum(rises * each) > room
    matrix = milp.matrix + sets.as_rows(rises, milp.matrix.shape)
    above, below = (rows[violated & (rows >= 0)] for rows in (sets.upper_row, sets.lower_row))
    signs = np.repeat([1, -1], [len(above), len(below)])
    cuts = matrix[np.append(above, below)]
    cuts.data = cuts.data * np.repeat(signs, np.diff(cuts.indptr))
    upper = np.append(milp.row_upper[above], -milp.row_lower[below])
    return cuts[cuts @ x > upper], upper[cuts @ x > upper]


def _rises(rates: list[float], capacities: list[float], budget: float) -> list[float]:
    """Each variable takes what is left of the budget, and then takes it from those of a lower rate."""
    held, rises = [(0.0, budget)], []
    for rate, capacity in zip(rates, capacities, strict=True):
        rise = taken = 0.0
        while held and held[0][0] < rate and taken < capacity:
            lowest, amount = heapq.heappop(held)
            moved = min(amount, capacity - taken)
            if moved < amount:
                heapq.heappush(held, (lowest, amount - moved))
            rise, taken = rise + moved * (rate - lowest), capacity if moved < amount else taken + moved
        if taken:
            heapq.heappush(held, (rate, taken))
        rises.append(rise)
    return rises
