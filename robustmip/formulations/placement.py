"""Puts budget sets' losses where they act: in the objective, or against the sides of their rows."""

from dataclasses import replace

from robustmip.model.milp import Builder, Expression, Floats, Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets


def place(builder: Builder, sets: BudgetSets, owner: Indices, terms: Expression) -> None:
    """``owner`` has the set of each term."""
    own = sets.in_objective[owner]
    builder.add_cost(Expression(terms.columns[own], terms.coefficients[own]))
    if own.all():
        return
    for rows, sign in ((sets.upper_row[owner], 1), (sets.lower_row[owner], -1)):
        builder.add_entries(rows[rows >= 0], terms.columns[rows >= 0], sign * terms.coefficients[rows >= 0])


def with_constants(milp: Milp, sets: BudgetSets, amounts: Floats) -> Milp:
    """The same for one constant of each set."""
    shift = sets.on_rows(amounts, milp.num_rows)
    offset = milp.offset + float(amounts[sets.in_objective].sum())
    return replace(milp, offset=offset, row_lower=milp.row_lower - shift, row_upper=milp.row_upper - shift)
