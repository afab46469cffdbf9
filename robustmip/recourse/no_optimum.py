"""Models whose first master is unbounded, and the few scenarios that show a model to be infeasible."""

from dataclasses import replace
from math import inf

from robustmip.errors import SolverError
from robustmip.model.milp import Floats
from robustmip.recourse.loop import optimize
from robustmip.recourse.masters.choice import Unbounded
from robustmip.recourse.masters.model import Master
from robustmip.recourse.progress import Progress
from robustmip.recourse.stages import Stages
from robustmip.solver.run import Solvers
from robustmip.solver.state import Standing

_CLEARLY = 1e3
"""A direction improves if its worst case is below 0 by this many times its tolerance."""


def bounding_scenarios(stages: Stages, solvers: Solvers) -> list[Floats] | None:
    """Scenarios that bound the master, or None if the worst case falls without end in some direction.

    If it does, a model with rational data is unbounded exactly if it has a plan.
    """
    progress = Progress(stages.recession(), replace(solvers, state=(state := Standing(0))))
    try:
        optimize(progress, [], [])
    except Unbounded:
        return None
    if state.plan is not None and state.plan.value < -_CLEARLY * state.plan.tolerance:
        return None
    return progress.scenarios


def any_plan(stages: Stages, solvers: Solvers) -> tuple[bool | None, list[Floats]]:
    """Whether the model has a plan, if there was time to find out; and if not, the scenarios that show it."""
    progress = Progress(stages.without_costs(), replace(solvers, state=(state := Standing(1))))
    optimize(progress, [], [])
    return True if state.plan is not None else False if state.proven else None, progress.scenarios


def fewest_fatal(stages: Stages, solvers: Solvers, scenarios: list[Floats]) -> list[Floats]:
    """Leaves out each scenario without which there is still no plan, as far as the deadline allows."""
    master, solvers = Master(stages.without_costs()), replace(solvers, state=Standing(1))
    for place in reversed(range(len(scenarios))):
        fewer = scenarios[:place] + scenarios[place + 1 :]
        if solvers.deadline.passed or not fewer:
            break
        try:
            if solvers.solve(master.milp(fewer), replace(solvers.task, target=lambda: 0)).bound == inf:
                scenarios = fewer
        except SolverError:
            break
    return scenarios
