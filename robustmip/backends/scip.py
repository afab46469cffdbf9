"""SCIP as a MILP back end."""

import ctypes
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

import ortools
from ortools.math_opt import parameters_pb2
from ortools.math_opt.solvers.gscip import gscip_pb2

from robustmip.backends import mathopt
from robustmip.backends.protocol import Outcome, Task
from robustmip.milp import Milp

_OFF = gscip_pb2.GScipParameters.OFF
EXTRA: list[Any] = []


def solve(milp: Milp, task: Task) -> Outcome:
    _silence_errors()
    settings = mathopt.parameters(task)
    scip = settings.gscip
    scip.bool_params["misc/catchctrlc"] = False
    if task.cutoff < inf:
        settings.cutoff_limit = task.cutoff
    if task.node_limit is not None:
        settings.node_limit = task.node_limit
    if task.careful:
        scip.real_params["numerics/feastol"] = 1e-9
    if task.refuting:
        scip.heuristics = _OFF
    for extra in EXTRA:
        extra(settings)
    return mathopt.solve(milp, task, "SCIP", parameters_pb2.SOLVER_TYPE_GSCIP, settings, at_nodes=True)


@cache
def _silence_errors() -> None:
    """Any callback makes SCIP print a harmless ``SCIPcatchEvent`` error, which no parameter turns off.

    Real errors still come back as a status.
    """
    for library in Path(ortools.__file__).parent.glob(".libs/libscip*"):
        ctypes.CDLL(str(library)).SCIPmessageSetErrorPrinting(None, None)
