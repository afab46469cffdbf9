"""Splits a MILP whose integers have wide bounds, or none, into a box and what lies outside it."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.model.milp import Indices, Milp
from robustmip.model.units.sizes import implied_bounds

_BOX = 1e3


def boxed(milp: Milp, deadline: Deadline) -> tuple[Milp, list[Milp]]:
    """The box is far wider than the LP's solution, so the others' LPs mostly refute them at once."""
    if _width(milp) > _BOX:
        lower, upper = implied_bounds(milp)
        milp = replace(
            milp,
            lower=np.where(milp.integer, lower, milp.lower),
            upper=np.where(milp.integer, upper, milp.upper),
        )
    if _width(milp) <= _BOX or (milp.lower > milp.upper).any():
        return milp, []
    point = Lp(milp).solve(deadline).point
    edge = np.ceil(_BOX + 4 * np.abs(point[milp.integer] if len(point) else point).sum())
    above, below = milp.integer & (milp.upper > edge), milp.integer & (milp.lower < -edge)
    inside = replace(milp, lower=np.where(below, -edge, milp.lower), upper=np.where(above, edge, milp.upper))
    return inside, _beyond(milp, edge, np.flatnonzero(above & ~below), np.flatnonzero(below))


def _width(milp: Milp) -> float:
    return float(np.abs([milp.lower[milp.integer], milp.upper[milp.integer]]).max(initial=0))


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
