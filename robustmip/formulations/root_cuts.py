"""The cutting-plane loop of RP2 and RPM2 at the root: separate until nothing is violated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.model.milp import Floats, Milp

_MAX_IDLE_ROUNDS = 3
_SOLVER_SLACK = 1e-6
"""A cut that is violated by less than this may already be in the LP."""


@dataclass(frozen=True, kw_only=True)
class Root:
    milp: Milp
    """With the cuts that were still of use at the end."""
    cuts: int
    kept: int


def separate_root(
    milp: Milp,
    separate: Callable[[Floats], csr_array],
    deadline: Deadline,
    on_bound: Callable[[float], None] = lambda bound: None,
) -> Root:
    """Cuts that stay slack for a few rounds are dropped: they slow the LP, and come back if violated."""
    lp = Lp(milp, presolve=False)
    pool, idle = csr_array((0, milp.num_columns)), np.zeros(0)
    total, purged_at = 0, -np.inf
    while (solution := lp.solve(deadline)).status == "optimal":
        on_bound(solution.value)
        cuts = separate(solution.point)
        cuts = cuts[np.flatnonzero(cuts @ solution.point > _SOLVER_SLACK)]
        if not cuts.shape[0]:
            break
        idle = np.where(pool @ solution.point < -_SOLVER_SLACK, idle + 1, 0)
        # Dropping only after progress keeps the loop from cycling.
        if solution.value > purged_at + 1e-9 * abs(solution.value):
            stale = idle > _MAX_IDLE_ROUNDS
            lp.delete_rows(milp.num_rows + np.flatnonzero(stale))
            pool, idle, purged_at = pool[np.flatnonzero(~stale)], idle[~stale], solution.value
        lp.add_rows(cuts, -np.inf, 0)
        pool, idle = vstack([pool, cuts], format="csr"), np.append(idle, np.zeros(cuts.shape[0]))
        total += cuts.shape[0]
    return Root(milp=milp.with_rows(pool, -np.inf, 0), cuts=total, kept=pool.shape[0])
