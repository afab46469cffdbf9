"""Numbers that are only roundoff, as 0.1 + 0.2 − 0.3 is 5.6e-17.

A speck is tiny as written, and negligible beside the other numbers of its row. It stays in the model that
is solved and checked. It only has no say in the choice of units, or in warnings about scaling.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.feasibility import largest_in_rows
from robustmip.model.milp import Flags, Floats, Milp, scaled_columns
from robustmip.model.normal.budget_sets import BudgetSets

_AMOUNTS = ((2e-6, 1e-6), (1e-3, 1e-13))
"""For sides, bounds and values: the most that a speck is as written, and as a share of its neighbours."""
_COEFFICIENTS = (1e-11, 1e-9)


def without_amounts(amounts: Floats, neighbours: Floats) -> Floats:
    """Sides, bounds or values, with 0 for each speck."""
    size = np.abs(amounts)
    speck = np.logical_or.reduce([(size <= most) & (size < share * neighbours) for most, share in _AMOUNTS])
    return np.where(speck, 0, amounts)


def has_tiny_amounts(milp: Milp) -> bool:
    sizes = np.abs(np.concatenate([milp.lower, milp.upper, milp.row_lower, milp.row_upper]))
    return bool(((sizes > 0) & (sizes <= _AMOUNTS[-1][0])).any())


def without_sides(milp: Milp, sizes: Floats) -> Milp:
    """With 0 for each side and bound that is a speck where the variables have these sizes."""
    terms = largest_in_rows(scaled_columns(milp.matrix, sizes))
    return replace(
        milp,
        lower=without_amounts(milp.lower, sizes),
        upper=without_amounts(milp.upper, sizes),
        row_lower=without_amounts(milp.row_lower, terms),
        row_upper=without_amounts(milp.row_upper, terms),
    )


def without_unsized_terms(milp: Milp) -> Milp:
    """Before sizes are known, a coefficient must be negligible in its column too, or by its bounds."""
    matrix = milp.matrix
    size = np.abs(matrix.data)
    if not (size < _COEFFICIENTS[0]).any():
        return milp
    in_row = np.repeat(largest_in_rows(matrix), np.diff(matrix.indptr))
    in_column = np.maximum(largest_in_rows(csr_array(matrix.T)), np.abs(milp.cost))[matrix.indices]
    bound = np.maximum(np.maximum(-milp.lower, milp.upper), 1)[matrix.indices]
    speck = _is_speck(size, 1, in_row) & (_is_speck(size, 1, in_column) | _is_speck(size, bound, in_row))
    return replace(milp, matrix=_without(matrix, speck))


def without_terms(milp: Milp, sets: BudgetSets, sizes: Floats) -> tuple[Milp, BudgetSets]:
    """Without the coefficients, costs and deviations that are specks where the variables have these sizes."""
    matrix, deviations = milp.matrix, sets.rate * sets.capacity
    if not any(
        ((part != 0) & (abs(part) < _COEFFICIENTS[0])).any() for part in (matrix.data, milp.cost, deviations)
    ):
        return milp, sets
    # The objective is the last row.
    rows = np.maximum(sets.upper_row, sets.lower_row)[sets.owner]
    largest = np.append(largest_in_rows(scaled_columns(matrix, sizes)), (np.abs(milp.cost) * sizes).max())
    np.maximum.at(largest, rows, deviations * sizes[sets.columns])
    in_row = np.repeat(largest[:-1], np.diff(matrix.indptr))
    milp = replace(
        milp,
        cost=np.where(_is_speck(np.abs(milp.cost), sizes, largest[-1]), 0, milp.cost),
        matrix=_without(matrix, _is_speck(np.abs(matrix.data), sizes[matrix.indices], in_row)),
    )
    return milp, sets.with_entries(~_is_speck(deviations, sizes[sets.columns], largest[rows]))


def _is_speck(coefficient: Floats, size: Floats | float, largest: Floats) -> Flags:
    return (coefficient < _COEFFICIENTS[0]) & (coefficient * size < _COEFFICIENTS[1] * largest)


def _without(matrix: csr_array, entries: Flags) -> csr_array:
    matrix = matrix.copy()
    matrix.data[entries] = 0
    matrix.eliminate_zeros()
    return matrix
