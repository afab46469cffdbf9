"""Makes a formulation's own columns integer and bounded.

With x integer, ω and λ are whole at some optimum. So are y, z and ν, in any step that divides every rate.
Where only a fine step would, they are rounded down to a coarse one, and their rows are widened to match.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.feasibility import largest_in_rows, smallest_in_rows
from robustmip.model.milp import Floats, Milp, scaled_columns
from robustmip.model.units.sizes import implied_bounds

_MOST_STEPS = 2.0**18
"""Where y and z trade one for one, CP-SAT walks through all of their values, a few million a second."""
_FINER = 4.0
_FINEST = 2.0**34


def on_lattice(milp: Milp, cutoff: float, refinements: int = 0) -> tuple[Milp, bool]:
    """An integer program that has every solution below ``cutoff``, and whether it values them exactly."""
    dual = milp.like_z
    widest = np.abs([milp.lower[milp.integer], milp.upper[milp.integer]]).max(initial=1)
    lower = np.where(milp.integer | dual, milp.lower, np.maximum(milp.lower, -widest))
    upper = np.where(milp.integer | dual, milp.upper, np.minimum(milp.upper, widest))
    milp = replace(milp, lower=lower, upper=upper, integer=~dual)
    if not dual.any():
        return milp, True
    # The rows that define y, z and ν. Any other has them as part of a loss, and only asks that it be small.
    own = csr_array(milp.matrix[:, np.flatnonzero(dual)])
    rows = np.flatnonzero((largest_in_rows(own) == 1) & (smallest_in_rows(own) == 1))
    others = scaled_columns(milp.matrix[rows], ~dual)
    sides = np.concatenate([milp.row_lower[rows], milp.row_upper[rows], lower[dual], upper[dual]])
    sides = sides[np.isfinite(sides)]

    # No y, z or ν need pass the largest of the terms that it makes up for.
    reach = largest_in_rows(scaled_columns(others, np.where(dual, 0, np.maximum(-lower, upper)))).max(
        initial=0
    )
    reach += np.abs(sides).max(initial=0)
    lower, upper = (
        np.where(dual, np.maximum(lower, -reach), lower),
        np.where(dual, np.minimum(upper, reach), upper),
    )
    milp = replace(milp, lower=lower, upper=upper)
    if cutoff < np.inf:
        better = milp.with_rows(csr_array(milp.cost[None, :]), -np.inf, cutoff - milp.offset)
        upper = np.where(dual, np.maximum(implied_bounds(better)[1], lower), upper)

    most = min(_MOST_STEPS * _FINER**refinements, _FINEST)
    widths = np.maximum(upper - lower, 1e-9 * reach + 1e-100)
    step = _common_step(np.append(others.data, sides), widths[dual].max() / most)
    steps = np.where(dual, step or np.exp2(np.ceil(np.log2(widths / most))), 1.0)
    matrix = scaled_columns(milp.matrix, steps)
    lost = scaled_columns(matrix, dual & (step is None))
    whole = replace(
        milp,
        cost=milp.cost * steps,
        offset=milp.offset + (0 if step else float(np.minimum(milp.cost * steps, 0) @ dual)),
        lower=np.floor(lower / steps + 1e-6),
        upper=np.floor(upper / steps + 1e-6),
        integer=np.ones_like(dual),
        matrix=matrix,
        row_lower=milp.row_lower - lost.maximum(0).sum(axis=1),
        row_upper=milp.row_upper - lost.minimum(0).sum(axis=1),
    )
    factors = np.ones(milp.num_rows)
    factors[rows] = 1 / (step or 1)
    return whole.with_scaled_rows(factors), step is not None


def _common_step(numbers: Floats, finest: float) -> float | None:
    """The largest step that divides all ``numbers``, unless it is below ``finest``."""
    numbers = np.abs(numbers[numbers != 0])
    step = float(numbers.max(initial=finest))
    while step >= finest and numbers.max(initial=0) / step <= 2.0**31:
        counts = numbers / step
        off = np.flatnonzero(np.abs(counts - np.rint(counts)) > 1e-14 * counts.max(initial=0))
        if not len(off):
            return step
        step /= max(2, Fraction(counts[off[0]]).limit_denominator(10**6).denominator)
    return None
