"""CP-SAT as a MILP back end. Every column must be integer and bounded: see ``robustmip.lattice``."""

from math import inf
from typing import Any

import numpy as np
from ortools.math_opt import parameters_pb2
from scipy.sparse import csr_array

from robustmip.backends import mathopt
from robustmip.backends.protocol import Outcome, Task
from robustmip.errors import SolverError
from robustmip.milp import Milp

_LARGEST_BOUND = 2.0**53
EXTRA: list[Any] = []


def solve(milp: Milp, task: Task) -> Outcome:
    # CP-SAT would round a continuous column and cap a wide one, and still say optimal.
    if not milp.integer.all() or np.abs([milp.lower, milp.upper]).max() > _LARGEST_BOUND:
        raise SolverError("CP-SAT cannot hold this model's values as integers; use scip.")
    if task.cutoff < inf:
        milp = milp.with_rows(csr_array(milp.cost[None, :]), -inf, task.cutoff - milp.offset)
    settings = mathopt.parameters(task)
    sat = settings.cp_sat
    sat.num_workers = task.threads
    sat.catch_sigint_signal = False
    sat.mip_max_bound = _LARGEST_BOUND
    sat.mip_wanted_precision = 1e-9
    # Without the full LP one thread never moves its bound on these models.
    sat.linearization_level = 2
    for extra in EXTRA:
        extra(settings)
    return mathopt.solve(milp, task, "CP-SAT", parameters_pb2.SOLVER_TYPE_CP_SAT, settings, at_nodes=False)
