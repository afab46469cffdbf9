"""Every set's loss with its z held in [lo, hi], exactly, in a MILP no larger than RP.

loss = h·lo + h·z′ + Σ_B b_i·(d_i − hi)⁺·x_i + Σ b_i·y_i
y_i + z′ ≥ (min(d_i, hi) − lo)·x_i      i in B, d_i > lo
y_i + z′ ≥ d_i·x_i − lo                 i not in B
y ≥ 0,   0 ≤ z′ ≤ hi − lo

For [0, ∞) this is RP. It tightens as the interval narrows, and for lo = hi with only B it is the nominal
problem with other coefficients. A variable whose d·x is never above lo needs no row, and one whose d·x is
never below hi loses b·(d·x − z), which is linear. Binaries of which at most one is on share a y and a row.
"""

import numpy as np

from robustmip.formulations.placement import place, with_constants
from robustmip.model.milp import Builder, Expression, Floats, Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets


def interval_milp(
    milp: Milp, sets: BudgetSets, low: Floats, high: Floats, cliques: Indices | None = None
) -> Milp:
    """``milp`` may have tighter bounds than ``sets``. ``cliques`` are as from ``clique_labels``."""
    owner, columns, rate, capacity = sets.owner, sets.columns, sets.rate, sets.capacity
    lo, hi = low[owner], high[owner]
    exposed = sets.matter[owner] & (rate * milp.upper[columns] > lo)
    linear = exposed & (rate * milp.lower[columns] >= hi)
    binary = exposed & sets.binary & ~linear
    price = sets.budget - sets.sum(capacity * linear)
    builder = Builder(with_constants(milp, sets, price * np.where(sets.matter, low, 0)))
    above = np.where(linear, rate, binary * np.maximum(rate - hi, 0))
    place(builder, sets, owner[above > 0], Expression(columns[above > 0], (capacity * above)[above > 0]))

    kept = np.flatnonzero(exposed & ~linear & (~binary | (hi > lo)))
    if not len(kept) and (low == high).all():
        return builder.build()
    labels = kept if cliques is None else cliques[kept]
    _, first, row = np.unique(labels, return_index=True, return_inverse=True)
    y, leads, each = builder.columns(len(first), like_z=True), kept[first], np.arange(len(first))
    place(builder, sets, owner[leads], Expression(y, capacity[leads]))
    moving = np.flatnonzero((high > low) & (sets.sum(exposed) > 0))
    z = np.full(len(sets), -1)
    z[moving] = builder.columns(len(moving), upper=(high - low)[moving], like_z=True)
    place(builder, sets, moving, Expression(z[moving], price[moving]))
    slope, has_z = np.where(binary, np.minimum(rate, hi) - lo, rate)[kept], z[owner[leads]] >= 0
    builder.rows(
        len(each),
        (each, y, 1),
        (each[has_z], z[owner[leads]][has_z], 1),
        (row, columns[kept], -slope),
        lower=np.where(binary, 0, -lo)[leads],
    )
    return builder.build()
