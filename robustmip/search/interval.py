"""The robust problem with z held in [lo, hi], exactly, as a MILP no larger than RP.

min  a′x + h·lo + h·z′ + Σ_B b_i·(d_i − hi)⁺·x_i + Σ b_i·y_i
y_i + z′ ≥ (min(d_i, hi) − lo)·x_i      i in B, d_i > lo
y_i + z′ ≥ d_i·x_i − lo                 i not in B
x in F,   y ≥ 0,   0 ≤ z′ ≤ hi − lo

For [0, ∞) this is RP. It tightens as the interval narrows, and for lo = hi with only B it is the nominal
problem with other costs.
"""

from dataclasses import replace

import numpy as np

from robustmip.model.milp import Builder, Milp
from robustmip.model.robust import RobustModel


def interval_milp(model: RobustModel, low: float, high: float, within: Milp | None = None) -> Milp:
    """``within`` is the model's MILP with tighter bounds, whose fixed variables need no row of their own."""
    milp, uncertainty = within or model.milp, model.uncertainty
    columns, rate, binary = uncertainty.columns, uncertainty.rate, uncertainty.binary
    cost = milp.cost.copy()
    cost[columns] += uncertainty.capacity * np.where(binary, np.maximum(rate - high, 0), 0)
    milp = replace(milp, cost=cost, offset=milp.offset + uncertainty.budget * low)

    slope = np.where(binary, np.minimum(rate, high) - low, rate)
    shelter = np.where(binary, 0, low)
    exposed = (milp.upper[columns] > 0) & (np.where(binary, slope, rate * milp.upper[columns]) > shelter)
    # Those that are surely on and above the interval all have the same row.
    alike = exposed & binary & (milp.lower[columns] == 1) & (rate >= high)
    capacity = uncertainty.capacity.copy()
    if alike.any():
        first = np.argmax(alike)
        capacity[first] = capacity[alike].sum()
        exposed &= ~alike
        exposed[first] = True
    if not exposed.any():
        return milp
    builder = Builder(milp)
    row = np.arange(np.count_nonzero(exposed))
    y = builder.columns(len(row), cost=capacity[exposed], like_z=True)
    z = builder.columns(1, cost=uncertainty.budget, upper=high - low, like_z=True)
    builder.rows(
        len(row), (row, y, 1), (row, z, 1), (row, columns[exposed], -slope[exposed]), lower=-shelter[exposed]
    )
    return builder.build()
