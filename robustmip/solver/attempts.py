"""One call of a back end, and the order in which others are tried if it fails or falls short."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.backends import enumeration, linear, load
from robustmip.backends.protocol import MilpSolver, Outcome, ScenarioRows, Task
from robustmip.catalogue import BACKENDS
from robustmip.model.milp import Floats, Milp


@dataclass(frozen=True)
class Attempt:
    backend: str
    care: int = 0
    """See ``Task``."""


def attempts(first: str, *, may_switch: bool) -> list[Attempt]:
    if BACKENDS[first].exact:
        return [Attempt(first)]
    solvers = [first, second_opinion(first)] if may_switch else [first]
    order = [(solvers[0], 0), (solvers[0], 1), *((solver, care) for solver in solvers[1:] for care in (0, 1))]
    return [Attempt(solver, care) for solver, care in [*order, *((solver, 2) for solver in solvers)]]


def second_opinion(first: str) -> str:
    free = (name for name, backend in BACKENDS.items() if not backend.exact and not backend.extra)
    return next(name for name in free if name != first)


def call(backend: str, milp: Milp, task: Task, *, our_choice: bool) -> tuple[str, Outcome]:
    """Hands over only the columns that are not fixed, which in a large model may be very few.

    With ``our_choice``, an LP goes to the simplex method. Also says which back end ran.
    """
    if (milp.lower > milp.upper).any():
        return backend, Outcome(bound=task.cutoff, complete=True)
    smaller = milp if task.separate else milp.without_fixed()
    solver: MilpSolver = load(backend)
    if not smaller.num_columns or (task.may_list and not task.care and enumeration.is_tiny(smaller)):
        solver = enumeration.solve
    elif our_choice and not smaller.integer.any() and task.care < 2:
        backend, solver = "highs", linear.solve
    task = task if smaller is milp else _over_free_columns(milp, task)
    outcome = solver(smaller, task)
    if outcome.solution is not None:
        task.on_solution(outcome.solution)
    return backend, outcome


def _over_free_columns(milp: Milp, task: Task) -> Task:
    whole_rows, free = task.scenario_rows, milp.lower < milp.upper

    def scenario_rows(solutions: list[Floats]) -> ScenarioRows:
        assert whole_rows is not None
        rows = whole_rows([milp.with_fixed(solution) for solution in solutions])
        used = rows.matrix @ np.where(free, 0, milp.lower)
        return replace(rows, matrix=rows.matrix[:, np.flatnonzero(free)], upper=rows.upper - used)

    return replace(
        task,
        start=None if task.start is None else task.start[free[: len(task.start)]],
        on_solution=lambda solution: task.on_solution(milp.with_fixed(solution)),
        scenario_rows=whole_rows and scenario_rows,
    )
