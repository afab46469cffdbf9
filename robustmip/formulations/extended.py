"""RP3 and RPM3, the dual of the shortest-path separation (sections 3.3 and 4 of the paper).

loss = b′y + h·z
(d_j − d_k)·x_j + ν_j − ν_k ≤ y_j     j in B, each breakpoint d_k < d_j
d_j·x_j + ν_j − ν_0 ≤ y_j             j in C₁
d_j·x_j ≤ y_j + z                     j in C∞
ν_end − ν_k ≤ z                       each breakpoint
ν_end ≥ ν_0,   ν free

There is one ν for each breakpoint, so variables that tie share theirs. A variable in C∞ lies on one path
only, so its ν is substituted away.
"""

import numpy as np

from robustmip.formulations import plain
from robustmip.model.milp import Builder, Expression, Indices, Milp
from robustmip.model.normal.budget_set import BudgetSet


def _arcs(uncertainty: BudgetSet) -> tuple[Indices, Indices]:
    """For each variable, the breakpoint that it leads to, and from how many it can be reached."""
    heads = np.searchsorted(uncertainty.breakpoints, uncertainty.reach)
    return heads, np.where(uncertainty.binary, heads, np.isfinite(uncertainty.upper))


def loss(builder: Builder, uncertainty: BudgetSet) -> Expression:
    breakpoints = uncertainty.breakpoints
    y, z, total = plain.dual_columns(builder, uncertainty)
    potential = builder.columns(len(breakpoints), lower=-np.inf, like_z=True)
    end = builder.columns(1, lower=-np.inf, like_z=True)

    heads, counts = _arcs(uncertainty)
    item = np.repeat(np.arange(len(uncertainty)), counts)
    row = np.arange(len(item))
    tail = row - np.repeat(np.cumsum(counts) - counts, counts)
    builder.rows(
        len(row),
        (row, uncertainty.columns[item], uncertainty.rate[item] - breakpoints[tail]),
        (row, potential[heads[item]], 1),
        (row, potential[tail], -1),
        (row, y[item], -1),
        upper=0,
    )
    plain.add_rows(builder, uncertainty, y, z, np.isinf(uncertainty.upper))
    row = np.arange(len(breakpoints))
    builder.rows(len(row), (row, end, 1), (row, potential, -1), (row, z, -1), upper=0)
    builder.rows(1, (0, end, 1), (0, potential[0], -1), lower=0)
    return total


def nonzeros(milp: Milp, uncertainty: BudgetSet) -> int:
    short_rows = np.isinf(uncertainty.upper).sum() + len(uncertainty.breakpoints)
    return int(4 * _arcs(uncertainty)[1].sum() + 3 * short_rows + 2)
