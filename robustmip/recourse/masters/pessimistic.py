"""A plan for the scenario in which every parameter is at its worse end, whatever the budgets are.

That scenario is outside the set, so it gives no bound. But where parameters act apart, as in the hours of a
day, the master would need very many scenarios to learn what this one says at once.
"""

from dataclasses import replace
from math import inf

import numpy as np

from robustmip.deadline import Deadline
from robustmip.model.milp import Floats
from robustmip.recourse.masters.generation import Generation
from robustmip.recourse.method import Method
from robustmip.recourse.progress import Progress
from robustmip.solver.state import Standing, gap

_POOR = 0.01
"""It is tried once, if the best candidate is this far from the bound after some effort."""
_EFFORT = 2.0
_GAP, _TIME = 0.003, 0.2
"""Its MILP stops at this gap, or after this share of the time left, or after twice the job's effort so
far."""


class PessimisticPlan(Method):
    def __init__(self, progress: Progress, generation: Generation) -> None:
        self._progress, self._generation = progress, generation

    @property
    def share(self) -> float:
        progress, best = self._progress, self._progress.candidates.best
        is_poor = best is None or gap(best.plan.value, progress.lower) > _POOR
        return float(is_poor and not self.spent and progress.effort.spent > _EFFORT)

    @property
    def least_effort(self) -> float:
        """So that the certificates have had their first turn."""
        return _EFFORT

    def take_turn(self, allowance: float, deadline: Deadline) -> None:
        progress, parameters = self._progress, self._progress.stages.parameters
        lean = np.sum(progress.candidates.scenarios, axis=0)
        rises = np.where(lean == 0, parameters.up >= parameters.down, lean > 0)
        milp = self._generation.master.milp(
            [np.where(rises, parameters.up, -parameters.down) * parameters.can_move]
        )
        found: list[Floats] = []
        deadline = progress.solvers.deadline.share(_TIME).within(2 * progress.effort.spent)
        solvers = replace(progress.solvers, state=Standing(0), deadline=deadline)
        solvers = solvers.on("highs") if solvers.options.backend == "auto" else solvers

        def target() -> float:
            value = min((milp.offset + float(milp.cost @ each) for each in found), default=inf)
            return value - _GAP * abs(value) if found else inf

        task = replace(
            solvers.task, style="cut", threads=solvers.threads, on_solution=found.append, target=target
        )
        progress.effort.add_numbers(milp.matrix.nnz)
        solvers.explore(milp, task)
        if found:
            self._generation.refine(min(found, key=lambda solution: float(milp.cost @ solution)))
