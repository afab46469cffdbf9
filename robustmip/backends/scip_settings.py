"""SCIP's settings for each kind of task."""

from typing import Any

from ortools.math_opt.solvers.gscip.gscip_pb2 import GScipParameters

from robustmip.backends.protocol import Task

EXTRA: list[Any] = []


def settings(task: Task) -> Any:
    scip = GScipParameters(bool_params={"misc/catchctrlc": False})
    if task.careful:
        scip.real_params["numerics/feastol"] = 1e-9
    if task.style != "default":
        scip.presolve = GScipParameters.FAST
        scip.separating = GScipParameters.OFF if task.style == "branch" else GScipParameters.FAST
        if task.refuting or task.style == "branch":
            scip.heuristics = GScipParameters.OFF if task.refuting else GScipParameters.FAST
        scip.real_params["branching/relpscost/maxreliable"] = 1
        scip.int_params.update(
            {
                "branching/relpscost/inititer": 20,
                "branching/relpscost/initcand": 6,
                "branching/relpscost/sbiterofs": 1000,
                "separating/gomory/maxroundsroot": 5,
                "separating/rapidlearning/freq": -1,
                "separating/maxroundsroot": 15,
                "separating/maxrounds": 0,
            }
        )
    if task.large_lp and not task.careful:
        scip.char_params["lp/pricing"] = "d"
        scip.int_params["lp/scaling"] = 0
    for extra in EXTRA:
        extra(scip)
    return scip
