"""RP4, a copy of the nominal problem for each breakpoint d_k of z (section 3.4 of the paper).

loss = b′y + h·z
Σ_k λ_k = 1,   λ binary
z ≥ Σ_k d_k·λ_k
x = Σ_k ω^k,   x in F
y_i ≥ Σ_k (d_i − d_k)⁺·ω_i^k
λ_k·lower ≤ (A·ω^k, ω^k) ≤ λ_k·upper      both sides of every row and bound

Every column is copied, certain ones too. With λ binary and x kept, integer variables of any size stay right.
"""

import numpy as np
from scipy.sparse import coo_array, eye_array, vstack

from robustmip.formulations import plain
from robustmip.model.milp import Builder, Expression, Floats, Milp
from robustmip.model.normal.budget_set import BudgetSet


def _one_copy(milp: Milp) -> tuple[coo_array, Floats, Floats]:
    """The rows ``0 ≤ matrix·ω − side·λ ≤ room`` of one copy. A bound of 0 needs no row."""
    matrix = vstack([milp.matrix, eye_array(milp.num_columns)], format="csr")
    lower = np.concatenate([milp.row_lower, np.where(milp.lower == 0, -np.inf, milp.lower)])
    upper = np.concatenate([milp.row_upper, np.where(milp.upper == 0, np.inf, milp.upper)])
    equal = lower == upper
    above, below = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper) & ~equal)
    sides = np.concatenate([lower[above], -upper[below]])
    room = np.concatenate([np.where(equal[above], 0, np.inf), np.full(len(below), np.inf)])
    return vstack([matrix[above], -matrix[below]], format="coo"), sides, room


def loss(builder: Builder, uncertainty: BudgetSet) -> Expression:
    milp, breakpoints = builder.base, uncertainty.breakpoints
    width, choices = milp.num_columns, len(breakpoints)
    y, z, total = plain.dual_columns(builder, uncertainty)
    choice = builder.columns(choices, upper=1, integer=True)
    copies = builder.columns(
        choices * width,
        lower=np.tile(np.minimum(milp.lower, 0), choices),
        upper=np.tile(np.maximum(milp.upper, 0), choices),
    ).reshape(choices, width)

    builder.rows(1, (0, choice, 1), lower=1, upper=1)
    builder.rows(1, (0, z, 1), (0, choice, -breakpoints), lower=0)
    each = np.arange(width)
    builder.rows(width, (each, each, 1), (each, copies, -1), lower=0, upper=0)
    level, item = np.nonzero(uncertainty.rate > breakpoints[:, None])
    losses = (item, copies[level, uncertainty.columns[item]], breakpoints[level] - uncertainty.rate[item])
    builder.rows(len(y), (np.arange(len(y)), y, 1), losses, lower=0)

    matrix, sides, room = _one_copy(milp)
    row = np.arange(choices * len(sides)).reshape(choices, len(sides))
    builder.rows(
        row.size,
        (row[:, matrix.row], copies[:, matrix.col], matrix.data),
        (row, choice[:, None], -sides),
        lower=0,
        upper=np.tile(room, choices),
    )
    return total


def nonzeros(milp: Milp, uncertainty: BudgetSet) -> int:
    choices = len(uncertainty.breakpoints)
    matrix, sides, _ = _one_copy(milp)
    losing = len(uncertainty) + np.searchsorted(uncertainty.breakpoints, uncertainty.rate).sum()
    each_copy = 2 + milp.num_columns + matrix.nnz + np.count_nonzero(sides)
    return int(milp.num_columns + losing + choices * each_copy)
