"""From a request's deviations to budget sets over variables that cannot be negative (section 1.1).

A variable that may be negative gets a column for its size, and rows' sides share a column that is 1. An
uncertain row with two sides becomes two rows. A deviation that uses none of its budget always happens, and
becomes part of its coefficient.
"""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.model.milp import Builder, Floats, Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.stated.deviations import SIDE, Deviations


@dataclass(frozen=True, kw_only=True)
class AddedColumns:
    """After the request's own come the sizes of the ``signed`` ones, and then perhaps the one that is 1."""

    signed: Indices
    sizes: Indices

    def completed(self, plan: Floats) -> Floats:
        plan[self.sizes] = np.abs(plan[self.signed])
        return plan


@dataclass(frozen=True, kw_only=True)
class NormalForm:
    milp: Milp
    sets: BudgetSets
    added: AddedColumns
    deviation_of: Indices
    """For each entry of ``sets``, its place among the request's deviations."""


def normal_form(nominal: Milp, deviations: Deviations) -> NormalForm:
    milp, added, column_of = _with_added_columns(nominal, deviations)
    milp, upper_row, lower_row = with_one_side_each(milp, deviations.row)
    columns, weight, size = column_of[deviations.variable], deviations.weight, deviations.size
    by_gamma, certain = np.isnan(weight), weight <= 0
    binary = milp.integer & (milp.upper <= 1)
    binary[added.sizes] = False

    def sets_of(kept: Indices, rate: Floats, capacity: Floats) -> BudgetSets:
        return BudgetSets(
            owner=deviations.owner[kept],
            columns=columns[kept],
            rate=rate,
            capacity=capacity,
            lower=milp.lower[columns[kept]],
            upper=milp.upper[columns[kept]],
            binary=binary[columns[kept]],
            budget=np.maximum(deviations.limit + deviations.refunds, 0),
            upper_row=upper_row,
            lower_row=lower_row,
        )

    if certain.any():
        always = sets_of(np.flatnonzero(certain), size[certain], size[certain])
        matrix = milp.matrix + always.as_rows(always.rate, milp.matrix.shape)
        milp = replace(milp, cost=milp.cost + always.as_costs(always.rate, milp.num_columns), matrix=matrix)
    kept = np.flatnonzero(~certain & (milp.upper[columns] > 0))
    weight, size, by_gamma = weight[kept], size[kept], by_gamma[kept]
    sets = sets_of(kept, np.where(by_gamma, size, 1 / weight), np.where(by_gamma, 1, weight * size))
    return NormalForm(milp=milp, sets=sets, added=added, deviation_of=kept)


def _with_added_columns(milp: Milp, deviations: Deviations) -> tuple[Milp, AddedColumns, Indices]:
    """Also gives the column that stands for each variable in a set; the last is the one for ``SIDE``."""
    variables = deviations.variable[deviations.variable != SIDE]
    signed = np.unique(variables[milp.lower[variables] < 0])
    column_of = np.arange(milp.num_columns + 1)
    has_side = len(variables) < len(deviations.variable)
    if not len(signed) and not has_side:
        return milp, AddedColumns(signed=signed, sizes=signed), column_of
    builder, lower, upper = Builder(milp), milp.lower[signed], milp.upper[signed]
    sizes = builder.columns(
        len(signed),
        lower=np.maximum(-upper, 0),
        upper=np.maximum(-lower, upper),
        integer=milp.integer[signed],
    )
    row = np.arange(len(signed))
    for sign in (1, -1):
        builder.rows(len(row), (row, sizes, 1), (row, signed, sign), lower=0)
    column_of[signed] = sizes
    if has_side:
        (column_of[SIDE],) = builder.columns(1, lower=1, upper=1, integer=True)
    return builder.build(), AddedColumns(signed=signed, sizes=sizes), column_of


def with_one_side_each(milp: Milp, rows: Indices) -> tuple[Milp, Indices, Indices]:
    """Also gives each set's row with an upper side, and its row with a lower one."""
    upper_row = np.where(np.isfinite(np.append(milp.row_upper, np.inf)[rows]), rows, -1)
    lower_row = np.where(np.isfinite(np.append(milp.row_lower, np.inf)[rows]), rows, -1)
    both = (upper_row >= 0) & (lower_row >= 0)
    if both.any():
        lower_row[both] = milp.num_rows + np.arange(both.sum())
        milp = milp.with_rows(milp.matrix[rows[both]], milp.row_lower[rows[both]], np.inf)
        milp.row_lower[rows[both]] = -np.inf
    return milp, upper_row, lower_row
