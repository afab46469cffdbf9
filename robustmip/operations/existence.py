"""Whether a model has any plan at all."""

from dataclasses import replace

from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.formulations import textbook
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.deviations import Deviations
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.units.scaling import rescaled
from robustmip.schema import Options, Uncertainty
from robustmip.solver.run import Run
from robustmip.solver.state import State
from robustmip.solver.trivial_plans import offer_bounds
from robustmip.solver.work import Work


def has_plan(run: Run, model: RobustModel) -> bool | None:
    """None if that was not found out in time."""
    model = model.without_objective()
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
    return has_nominal_plan(run.model.nominal, run.options, run.deadline)


def has_nominal_plan(problem: NominalProblem, options: Options, deadline: Deadline) -> bool | None:
    nominal = RobustModel.of(problem, Deviations.of(problem, Uncertainty()))
    run = Run.of(State(nominal, 1.0, deadline), options, deadline, Work.before(nominal, options))
    try:
        found = has_plan(run, guessed := rescaled(nominal))
        if found is False and (guessed.column_units != 1).any():
            return has_plan(run, rescaled(nominal, per_column=False))
    except SolverError:
        return None
    return found
