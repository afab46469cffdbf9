"""For each set, an interval that holds the least optimal z of every plan."""

import numpy as np

from robustmip.model.milp import Floats, Milp
from robustmip.model.normal.budget_sets import BudgetSets

_ROUNDOFF = 1e-9


def z_ranges(milp: Milp, sets: BudgetSets) -> tuple[Floats, Floats]:
    """That z rises with x, so the bounds of x bound it. Some values also leave a row with no solution."""
    low, high = (
        np.where(sets.matter, sets.worst_cases(side).threshold, 0) for side in (milp.lower, milp.upper)
    )
    tested = sets.matter & sets.only_binary
    for rows, sign in ((sets.upper_row, 1), (sets.lower_row, -1)):
        if (chosen := tested & (rows >= 0)).any():
            first, last = _feasible_breakpoints(milp, sets.select(chosen), sign)
            # Where none is left the model has no plan, and one z shows that as well as another.
            high[chosen] = np.minimum(high[chosen], np.maximum(last, low[chosen]))
            low[chosen] = np.clip(first, low[chosen], high[chosen])
    return low, high


def _feasible_breakpoints(milp: Milp, sets: BudgetSets, sign: int) -> tuple[Floats, Floats]:
    """The first and the last at which ``h·z + Σ min (a_i + b_i·(d_i − z)⁺)·x_i`` is within the side.

    Each term falls at the rate b_i, from the z at which it pays to switch x_i on up to d_i.
    """
    rows = sets.upper_row if sign > 0 else sets.lower_row
    matrix, side = sign * milp.matrix[rows], milp.row_upper[rows] if sign > 0 else -milp.row_lower[rows]
    own = matrix[sets.owner, sets.columns] if len(sets.owner) else np.zeros(0)
    full = own + sets.capacity * sets.rate
    on, off = milp.lower[sets.columns] > 0, milp.upper[sets.columns] < 1
    start = np.where(on, 0, np.where(off, sets.rate, np.clip(full / sets.capacity, 0, sets.rate)))
    least = matrix.maximum(0) @ milp.lower + matrix.minimum(0) @ milp.upper
    at_zero = least + sets.sum(sets.capacity * (sets.rate - start))
    at_zero = np.where(np.isnan(at_zero), -np.inf, at_zero)
    side = side + _ROUNDOFF * (np.abs(side) + abs(matrix).sum(axis=1) + sets.sum(full - own)) + 1e-6

    first, last = np.where(at_zero <= side, 0, np.inf), np.zeros(len(sets))
    rate, start, capacity = (np.append(part, 0) for part in (sets.rate, start, sets.capacity))
    for members, table in sets.tables():
        kinks = np.hstack([rate[table], start[table]])
        order = np.argsort(kinks, axis=1)
        kinks = np.take_along_axis(kinks, order, axis=1)
        slopes = np.take_along_axis(np.hstack([-capacity[table], capacity[table]]), order, axis=1)
        still = sets.budget[members, None] - np.cumsum(slopes, axis=1)
        values = at_zero[members, None] + np.cumsum(slopes * kinks, axis=1) + still * kinks
        fits = (order < table.shape[1]) & (values <= side[members, None])
        first[members] = np.minimum(first[members], np.where(fits, kinks, np.inf).min(axis=1))
        last[members] = np.where(fits, kinks, 0).max(axis=1)
    return first, last
