"""Whether splitting z pays, from LPs that cost little beside a MILP.

The textbook LP is weak in two ways: fractional binaries hide their loss under z, and the nominal LP has a gap
of its own. Splitting mends only the first, and meets the second again in every interval.
"""

import numpy as np

from robustmip.backends.protocol import Style
from robustmip.bounds.relaxations import Relaxations
from robustmip.solver.run import Run

_WORTH_SPLITTING = 0.15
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


def splitting_pays(run: Run, relaxations: Relaxations) -> bool:
    """Whether fixing z closes a fair share of the gap between the textbook LP and the incumbent.

    Where little of the gap is left anyway, reduced costs fix most variables in each interval.
    """
    if likely_style(run, relaxations.least(run.model)) == "branch":
        return True
    if not relaxations.split_has_paid:
        plain = relaxations.plain.solve(run.model.uncertainty.budget, run.deadline).bound
        gain = relaxations.least(run.model) - plain
        relaxations.split_has_paid = gain > _WORTH_SPLITTING * (run.state.cutoff - plain)
    return relaxations.split_has_paid


def is_close(run: Run, bound: float) -> bool:
    plan = run.state.plan
    return plan is not None and plan.value - bound < _SMALL_GAP * abs(plan.value - run.model.milp.offset)


def likely_style(run: Run, bound: float) -> Style:
    """In a pure integer model whose LP is close to the plan already, cuts cost more than they save."""
    return "branch" if run.model.milp.integer.all() and is_close(run, bound) else "cut"
