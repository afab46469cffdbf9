"""RP and RPM, the textbook model (sections 1.1 and 4 of the paper).

loss = b′y + h·z
y_i + z ≥ d_i·x_i        for each uncertain i
y ≥ 0,   z ≥ 0
"""

import numpy as np

from robustmip.formulations.placement import place
from robustmip.model.milp import Builder, Expression, Flags, Indices, Milp
from robustmip.model.normal.budget_set import BudgetSet
from robustmip.model.normal.budget_sets import BudgetSets


def dual_columns(builder: Builder, uncertainty: BudgetSet) -> tuple[Indices, Indices, Expression]:
    """y, z and ``b′y + h·z``, which every formulation starts with."""
    columns = builder.columns(len(uncertainty) + 1, like_z=True)
    return (
        columns[:-1],
        columns[-1:],
        Expression(columns, np.append(uncertainty.capacity, uncertainty.budget)),
    )


def add_rows(builder: Builder, uncertainty: BudgetSet, y: Indices, z: Indices, which: Flags) -> None:
    """``y_i + z ≥ d_i·x_i`` for the uncertain variables in ``which``."""
    row = np.arange(np.count_nonzero(which))
    exposure = (row, uncertainty.columns[which], -uncertainty.rate[which])
    builder.rows(len(row), (row, y[which], 1), (row, z, 1), exposure, lower=0)


def loss(builder: Builder, uncertainty: BudgetSet) -> Expression:
    y, z, total = dual_columns(builder, uncertainty)
    add_rows(builder, uncertainty, y, z, np.ones(len(y), dtype=bool))
    return total


def with_losses(milp: Milp, sets: BudgetSets, entries: Indices) -> Milp:
    """The same for all sets at once: a z for each, and then a y and a row for each of ``entries``."""
    builder, owner, row = Builder(milp), sets.owner[entries], np.arange(len(entries))
    z, y = (builder.columns(len(part), like_z=True) for part in (sets, entries))
    place(builder, sets, np.arange(len(sets)), Expression(z, sets.budget))
    place(builder, sets, owner, Expression(y, sets.capacity[entries]))
    builder.rows(
        len(row), (row, y, 1), (row, z[owner], 1), (row, sets.columns[entries], -sets.rate[entries]), lower=0
    )
    return builder.build()


def nonzeros(milp: Milp, uncertainty: BudgetSet) -> int:
    return 3 * len(uncertainty)
