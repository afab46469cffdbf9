"""Whether splitting z pays, from LPs that cost little beside a MILP. It only sets the odds.

The textbook LP is weak in two ways: fractional binaries hide their loss under z, and the nominal LP has a gap
of its own. Splitting mends only the first, and meets the second again in every interval.
"""

import numpy as np

from robustmip.backends.protocol import Style
from robustmip.bounds.relaxations import Relaxations
from robustmip.solver.run import Run

_EVEN_GAIN = 0.15
_SMALL_GAP = 0.08
_NOTHING = 1e-6


def may_hide_loss(run: Run, relaxations: Relaxations) -> bool:
    """Whether fixing z could raise the LP's bound at all. If not, no more LPs are spent on the question."""
    if relaxations.splits is None:
        return False
    uncertainty = run.model.sets[relaxations.splits]
    if relaxations.has_sweep or uncertainty.only_binary or not uncertainty.binary.any():
        return bool(uncertainty.binary.any())
    relaxed = relaxations.plain.solve(run.model.uncertainty.budget, run.deadline)
    if relaxed.status != "optimal":
        return False
    x, z = relaxed.point[uncertainty.columns], uncertainty.worst_case(relaxed.point).threshold
    hidden = np.maximum(uncertainty.rate - z, 0) * x - np.maximum(uncertainty.rate * x - z, 0)
    return bool((uncertainty.capacity * hidden)[uncertainty.binary].sum() > _NOTHING * abs(relaxed.bound))


def splitting_odds(run: Run, relaxations: Relaxations) -> float:
    """Against the textbook model. Where little of the gap is left, reduced costs fix most variables in
    each interval, and no LP needs to be asked."""
    least = relaxations.least(run.model)
    if likely_style(run, least) == "branch":
        return np.inf
    return odds(run, relaxations.plain.solve(run.model.uncertainty.budget, run.deadline).bound, least)


def odds(run: Run, whole: float, split: float) -> float:
    """That splitting wins, by the share of the gap that it closes: from the LP bound of the ``whole``
    model up to the plan, with ``split`` as its own LP bound. At 1 they are even."""
    if not whole < min(split, run.state.cutoff):
        return 0.0
    return np.inf if whole == -np.inf else ((split - whole) / (run.state.cutoff - whole) / _EVEN_GAIN) ** 2


def is_close(run: Run, bound: float) -> bool:
    plan = run.state.plan
    return plan is not None and plan.value - bound < _SMALL_GAP * abs(plan.value - run.model.milp.offset)


def likely_style(run: Run, bound: float) -> Style:
    """In a pure integer model whose LP is close to the plan already, cuts cost more than they save."""
    return "branch" if run.model.milp.integer.all() and is_close(run, bound) else "cut"
