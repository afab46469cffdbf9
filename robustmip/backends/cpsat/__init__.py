"""CP-SAT as a back end for models whose variables are all integer. It knows only bounded integers.

``box`` bounds the variables, ``lattice`` makes y and z integer, and ``whole_numbers`` the coefficients. What
they round is a relaxation. Its solutions are then cut off by their true worst cases until none is left, so
the proof is exact however coarse the rounding. If they keep coming, the rounding gets finer.
"""

from dataclasses import replace
from math import inf

from robustmip.backends import highs
from robustmip.backends.cpsat import solver
from robustmip.backends.cpsat.box import boxed
from robustmip.backends.cpsat.lattice import on_lattice
from robustmip.backends.protocol import Outcome, Task
from robustmip.model.milp import Floats, Milp


def solve(milp: Milp, task: Task) -> Outcome:
    inside, outside = boxed(milp, task.deadline)
    if (inside.lower > inside.upper).any() and not outside:
        return Outcome(bound=task.cutoff, complete=True)
    outcome = _solve_bounded(inside, replace(task, on_bound=lambda bound: None) if outside else task)
    for region in outside:
        beyond = highs.solve(region, replace(task, cutoff=outcome.bound, on_bound=lambda bound: None))
        if beyond.solution is not None:
            task.on_solution(beyond.solution)
        outcome = replace(outcome, bound=beyond.bound, complete=outcome.complete and beyond.complete)
        if outcome.bound == -inf:
            break
    return outcome


def _solve_bounded(milp: Milp, task: Task) -> Outcome:
    whole, exact = on_lattice(milp, task.cutoff)
    if exact or task.scenario_rows is None:
        outcome = solver.solve(whole, task)
        if task.scenario_rows is None or _is_final(outcome, task):
            return outcome
    seen: list[Floats] = []
    bound, nodes = -inf, 0
    while True:
        rows = task.scenario_rows(seen)
        task = replace(task, cutoff=min(task.cutoff, rows.cutoff))
        whole = on_lattice(milp, task.cutoff, max(0, len(seen) - 2))[0].with_rows(
            rows.matrix, -inf, rows.upper
        )
        outcome = solver.solve(
            whole, task, forbidden=[point[milp.integer] for point in seen], of=milp.integer
        )
        bound, nodes = max(bound, outcome.bound), nodes + outcome.nodes
        if _is_final(outcome, task):
            return replace(outcome, bound=min(bound, task.cutoff), nodes=nodes)
        assert outcome.solution is not None
        task.on_solution(outcome.solution)
        seen.append(outcome.solution)


def _is_final(outcome: Outcome, task: Task) -> bool:
    return outcome.solution is None or not outcome.complete or outcome.bound >= task.target()
