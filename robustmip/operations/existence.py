"""Whether a model has any plan at all."""

from dataclasses import replace

import numpy as np

from robustmip.errors import SolverError
from robustmip.formulations import textbook
from robustmip.model.normal.robust import RobustModel
from robustmip.model.units.scaling import rescaled
from robustmip.schema import Uncertainty
from robustmip.solver.run import Run
from robustmip.solver.state import State
from robustmip.solver.trivial_plans import offer_bounds
from robustmip.solver.work import Work


def has_plan(run: Run, model: RobustModel) -> bool | None:
    """None if that was not found out in time."""
    milp = replace(model.milp, cost=np.zeros_like(model.milp.cost), offset=0.0)
    model = replace(model, milp=milp).with_budgets(model.sets.budget * ~model.sets.in_objective)
    state = State(model, 1.0, run.deadline)
    offer_bounds(state)
    if state.best is None:
        run = replace(run, state=state)
        state.prove(run.solve(textbook(model), run.task).bound)
    return True if state.best is not None else False if state.proven else None


def nominal_is_feasible(run: Run) -> bool | None:
    """For a model that has no plan: whether it has one without its uncertainty."""
    if not run.model.has_uncertain_rows:
        return False
    nominal, run = RobustModel.of(run.model.nominal, Uncertainty()), replace(run, work=Work(run.backend))
    try:
        found = has_plan(run, guessed := rescaled(nominal))
        if found is False and (guessed.column_units != 1).any():
            return has_plan(run, rescaled(nominal, per_column=False))
    except SolverError:
        return None
    return found
