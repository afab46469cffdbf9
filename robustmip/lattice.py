"""Makes an all-integer model fit CP-SAT, which knows only bounded integers, without a wrong bound.

If every rate d is a multiple of one step, each formulation has an optimum in which y, z and ν are multiples
of that step too, and ω and λ are whole.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, diags_array

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.milp import Floats, Indices, Milp
from robustmip.model import RobustModel

_MOST_EXACT_STEPS = 2.0**31
_ROUNDED_STEPS = 2.0**27
"""In the largest rate. More would leave too few of 64 bits for the costs of y and z."""
_BOX = 1e3


def with_rates_on_lattice(model: RobustModel) -> RobustModel:
    """The model with a step that divides every rate.

    Where no such step is coarse enough, rates are rounded down. That makes no plan look worse than it is,
    so bounds stay valid, and they are wider by exactly the rounding error.
    """
    uncertainty = model.uncertainty
    steps = _common_denominator(uncertainty.rate) if len(uncertainty) else 1.0
    rate = np.floor(uncertainty.rate * steps * (1 + 1e-13)) / steps
    return replace(model, uncertainty=replace(uncertainty, rate=rate).subset(rate > 0), steps=steps)


def _common_denominator(numbers: Floats) -> float:
    steps = 1.0
    while steps * numbers.max() <= _MOST_EXACT_STEPS:
        scaled = numbers * steps
        off = np.flatnonzero(np.abs(scaled - np.rint(scaled)) > 1e-14 * scaled)
        if not len(off):
            return steps
        steps *= max(2, Fraction(scaled[off[0]]).limit_denominator(10**6).denominator)
    return float(np.exp2(np.floor(np.log2(_ROUNDED_STEPS / numbers.max()))))


def split(milp: Milp, model: RobustModel, deadline: Deadline) -> tuple[Milp, list[Milp]]:
    """``milp`` in a box and in whole steps, and MILPs for all plans outside the box.

    The box is far wider than the LP's solution, so the others' LPs mostly refute them at once.
    """
    width, uncertainty = model.milp.num_columns, model.uncertainty
    lower, upper = milp.lower.copy(), milp.upper.copy()
    outside = []
    if np.abs([lower[:width], upper[:width]]).max() > _BOX:
        relaxed = Lp(milp).solve(deadline)
        edge = np.ceil(_BOX + 4 * np.abs(relaxed.point[:width]).sum())
        above, below = upper[:width] > edge, lower[:width] < -edge
        outside = _beyond(milp, edge, np.flatnonzero(above & ~below), np.flatnonzero(below))
        lower[:width], upper[:width] = np.maximum(lower[:width], -edge), np.minimum(upper[:width], edge)
    reach = np.full(milp.num_columns, max(1.0, np.abs([lower[:width], upper[:width]]).max()))
    reach[milp.like_z] = (uncertainty.rate * upper[uncertainty.columns]).max(initial=0)

    steps = np.ones(milp.num_columns)
    steps[milp.like_z] = model.steps
    rows = np.where(abs(milp.matrix[:, milp.like_z]).sum(axis=1) > 0, model.steps or 1.0, 1.0)
    inside = Milp(
        cost=milp.cost / steps,
        offset=milp.offset,
        lower=np.rint(np.maximum(lower, -reach) * steps),
        upper=np.rint(np.minimum(upper, reach) * steps),
        integer=np.ones_like(milp.integer),
        matrix=(diags_array(rows) @ milp.matrix @ diags_array(1 / steps)).tocsr(),
        row_lower=milp.row_lower * rows,
        row_upper=milp.row_upper * rows,
    )
    return inside, outside


def _beyond(milp: Milp, edge: float, rising: Indices, falling: Indices) -> list[Milp]:
    def summed(columns: Indices, lower: float, upper: float) -> Milp:
        row = csr_array((np.ones(len(columns)), columns, [0, len(columns)]), shape=(1, milp.num_columns))
        return milp.with_rows(row, lower, upper)

    regions = []
    if len(rising):
        # If one of these is past the edge, their sum is too, less what the others can take away.
        floors = milp.lower[rising]
        regions.append(summed(rising, edge + floors.sum() - floors.max(), np.inf))
    for column in falling[:, None]:
        regions += [summed(column, -np.inf, -edge), summed(column, edge, np.inf)]
    return regions
