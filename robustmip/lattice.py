"""Makes an all-integer model fit CP-SAT, which knows only bounded integers, without a wrong bound.

With whole rates d, every formulation has an optimum whose added columns (y, z, ν, ω, λ) are whole too.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.milp import Floats, Milp
from robustmip.model import RobustModel

_FINEST = 2.0**31
"""The largest whole rate."""
_BOX = 1e4


def with_whole_rates(model: RobustModel) -> RobustModel:
    """The model in units of z that make every rate whole.

    Where no such unit is coarse enough, rates are rounded down. That makes no plan look worse than it is,
    so bounds stay valid, and they are wider by exactly the rounding error.
    """
    uncertainty = model.uncertainty
    if not len(uncertainty):
        return model
    scale = _common_denominator(uncertainty.rate)
    rate = np.floor(uncertainty.rate * scale * (1 + 1e-13))
    whole = replace(
        uncertainty, rate=rate, capacity=uncertainty.capacity / scale, budget=uncertainty.budget / scale
    )
    return replace(model, uncertainty=whole.subset(rate > 0), budget_unit=model.budget_unit * scale)


def _common_denominator(numbers: Floats) -> float:
    scale, limit = 1.0, _FINEST / numbers.max()
    while scale <= limit:
        scaled = numbers * scale
        off = np.flatnonzero(np.abs(scaled - np.rint(scaled)) > 1e-14 * scaled)
        if not len(off):
            return scale
        scale *= max(2, Fraction(scaled[off[0]]).limit_denominator(10**6).denominator)
    return float(np.exp2(np.floor(np.log2(limit))))


def split(milp: Milp, model: RobustModel, deadline: Deadline) -> tuple[Milp, list[Milp]]:
    """``milp`` with every column integer and in a box, and MILPs that cover all plans outside that box.

    The box is far wider than the LP's solution, so the others' LPs mostly refute them at once.
    """
    width = model.milp.num_columns
    lower, upper = milp.lower.copy(), milp.upper.copy()
    outside = []
    if np.abs([lower[:width], upper[:width]]).max() > _BOX:
        relaxed = Lp(milp).solve(deadline)
        edge = np.ceil(_BOX + 4 * np.abs(relaxed.point[:width]).sum())
        above, below = upper[:width] > edge, lower[:width] < -edge
        outside = _beyond(milp, edge, np.flatnonzero(above & ~below), np.flatnonzero(below))
        lower[:width], upper[:width] = np.maximum(lower[:width], -edge), np.minimum(upper[:width], edge)
    uncertainty = model.uncertainty
    exposure = uncertainty.rate * upper[uncertainty.columns]
    reach = np.abs(np.concatenate([lower[:width], upper[:width], exposure])).max()
    lower[width:], upper[width:] = np.maximum(lower[width:], -reach), np.minimum(upper[width:], reach)
    return replace(milp, lower=lower, upper=upper, integer=np.ones_like(milp.integer)), outside


def _beyond(milp: Milp, edge: float, rising: np.ndarray, falling: np.ndarray) -> list[Milp]:
    def summed(columns: np.ndarray, lower: float, upper: float) -> Milp:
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
