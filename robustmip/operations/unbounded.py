"""Tells an unbounded model from one that is bounded, perhaps only thanks to its uncertainty."""

import numpy as np

from robustmip.backends.lp import Lp
from robustmip.bounds.relaxations import Relaxations
from robustmip.errors import SolverError
from robustmip.formulations import textbook
from robustmip.operations.existence import has_plan
from robustmip.schema import ResultStatus
from robustmip.solver.run import Run


def has_improving_ray(run: Run, relaxations: Relaxations) -> bool:
    """Whether the worst-case value falls without end along some direction that the rows allow.

    If so, a model with rational data is unbounded exactly if it has a plan.
    """
    model, milp = run.model, run.model.milp
    if not ((milp.cost < 0) & np.isinf(milp.upper) | (milp.cost > 0) & np.isinf(milp.lower)).any():
        return False
    if relaxations.plain.solve(model.uncertainty.budget, run.deadline).status in ("optimal", "infeasible"):
        return False
    status = Lp(textbook(model).cone(), presolve=False).solve(run.deadline).status
    if status in ("infeasible", "failed"):
        raise SolverError("The LP solver could not tell whether the model is bounded. Bound its variables.")
    return status == "unbounded"


def status_with_ray(run: Run) -> ResultStatus:
    """For a model with an improving ray: looks for any plan at all."""
    found = has_plan(run, run.model)
    return "no_solution" if found is None else "unbounded" if found else "infeasible"
