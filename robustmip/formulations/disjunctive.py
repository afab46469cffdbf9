"""RP1 and RPM1, a disjunction over the breakpoints d_k of z (sections 3.1 and 4 of the paper).

loss = b′y + h·z
Σ_k λ_k = 1
z ≥ Σ_k d_k·λ_k + ρ
x_i = Σ_k ω_ik
0 ≤ ω_ik ≤ U_i·λ_k                   i in B or C₁
y_i ≥ Σ_k (d_i − d_k)⁺·ω_ik          i in B
y_i ≥ Σ_k γ_ik                       i in C₁
y_i ≥ Σ_k γ_ik − ρ                   i in C∞
γ_ik ≥ d_i·ω_ik − d_k·λ_k,   γ ≥ 0   i in C₁ or C∞

The ray ρ ≥ 0 is not in the paper. Without it a z above the last breakpoint is of no use, and optima with
unbounded variables are cut off.
"""

import numpy as np

from robustmip.formulations import plain
from robustmip.model.milp import Builder, Expression, Floats, Indices, Milp
from robustmip.model.normal.budget_set import BudgetSet


def loss(builder: Builder, uncertainty: BudgetSet) -> Expression:
    return loss_over(builder, uncertainty, uncertainty.breakpoints)


def loss_over(builder: Builder, uncertainty: BudgetSet, breakpoints: Floats) -> Expression:
    """The model for some of the breakpoints. Its first rows are ``Σλ = 1``, z's row, and ``x = Σω``."""
    count, choices = len(uncertainty), len(breakpoints)
    each = np.arange(count)
    bounded = np.isfinite(uncertainty.upper)
    y, z, total = plain.dual_columns(builder, uncertainty)
    choice = builder.columns(choices, upper=1)
    copies = builder.columns(count * choices).reshape(count, choices)
    ray = builder.columns(int(not bounded.all()), like_z=True)

    builder.rows(1, (0, choice, 1), lower=1, upper=1)
    builder.rows(1, (0, z, 1), (0, choice, -breakpoints), (0, ray, -1), lower=0)
    builder.rows(count, (each, uncertainty.columns, 1), (each[:, None], copies, -1), lower=0, upper=0)
    row: Indices = np.arange(copies[bounded].size).reshape(-1, choices)
    builder.rows(
        row.size, (row, copies[bounded], 1), (row, choice, -uncertainty.upper[bounded, None]), upper=0
    )

    exposed = uncertainty.reach[:, None] > breakpoints
    item, level = np.nonzero(exposed & uncertainty.binary[:, None])
    binary_losses = (item, copies[item, level], breakpoints[level] - uncertainty.rate[item])
    item, level = np.nonzero(exposed & ~uncertainty.binary[:, None])
    loss = builder.columns(len(item), like_z=True)
    relief = (each[~bounded, None], ray, 1)
    builder.rows(count, (each, y, 1), binary_losses, (item, loss, -1), relief, lower=0)
    row = np.arange(len(item))
    builder.rows(
        len(row),
        (row, loss, 1),
        (row, copies[item, level], -uncertainty.rate[item]),
        (row, choice[level], breakpoints[level]),
        lower=0,
    )
    return total


def nonzeros(milp: Milp, uncertainty: BudgetSet) -> int:
    count, choices = len(uncertainty), len(uncertainty.breakpoints)
    unbounded = int(np.isinf(uncertainty.upper).sum())
    below = np.searchsorted(uncertainty.breakpoints, uncertainty.reach)
    choosing = 2 * choices + (unbounded > 0)
    copying = count * (1 + choices) + 2 * (count - unbounded) * choices
    losing = count + unbounded + below[uncertainty.binary].sum() + (4 * below[~uncertainty.binary] - 1).sum()
    return int(choosing + copying + losing)
