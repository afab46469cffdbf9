"""The LP bound of RP1–RP3 and RPM1–RPM3, from RP1 over only the breakpoints that it needs.

The duals of ``x = Σω`` price every other breakpoint at once, by the paper's equation (7).
"""

from dataclasses import replace

import numpy as np

from robustmip.backends.lp import Lp
from robustmip.bounds.curves import box_curve
from robustmip.deadline import Deadline
from robustmip.formulations import disjunctive
from robustmip.model.milp import Builder
from robustmip.model.normal.robust import RobustModel

_PRECISION = 1e-9
_MAX_COPIES = 2_000_000
"""Past this many columns the LP would take gigabytes."""


def hull_bound(model: RobustModel, start: float, deadline: Deadline) -> float | None:
    """Starts from the breakpoint nearest ``start``."""
    uncertainty = model.uncertainty
    breakpoints, count, first_row = uncertainty.breakpoints, len(uncertainty), model.milp.num_rows
    # Lower bounds belong to F, not to the hull.
    hull = replace(uncertainty, lower=np.zeros(count))
    chosen = np.zeros(len(breakpoints), dtype=bool)
    chosen[np.argmin(np.abs(breakpoints - start))] = True
    while count * chosen.sum() <= _MAX_COPIES:
        builder = Builder(model.milp)
        builder.add_cost(disjunctive.loss_over(builder, uncertainty, breakpoints[chosen]))
        solution = Lp(builder.build(), method="barrier").solve(deadline)
        if solution.status != "optimal":
            return None
        cost = solution.duals[first_row + 2 : first_row + 2 + count]
        prices = box_curve(hull, cost, hull.binary).on(breakpoints) + hull.budget * breakpoints
        paid = prices[chosen].min()
        if paid == -np.inf:
            return None
        gains = np.where(chosen, 0, paid - prices)
        if gains.max() <= _PRECISION * max(abs(solution.value), 1):
            return solution.value
        # The best of each stretch between chosen breakpoints, since their neighbours would gain as little.
        for stretch in np.split(np.arange(len(chosen)), np.flatnonzero(chosen)):
            if len(stretch) and gains[stretch].max() > 0.5 * gains.max():
                chosen[stretch[np.argmax(gains[stretch])]] = True
    return None
