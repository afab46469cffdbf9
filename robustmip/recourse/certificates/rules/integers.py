"""Where a rule stalls, the integers may be to blame. The rule's LP with them let go is a small MILP."""

from dataclasses import replace
from math import inf

import numpy as np

from robustmip.deadline import Deadline
from robustmip.model.milp import Floats
from robustmip.recourse.certificates.rules.lp import RuleLp
from robustmip.recourse.certificates.rules.rows import Rows
from robustmip.recourse.certificates.rules.search import RuleSearch
from robustmip.recourse.method import Method
from robustmip.recourse.progress import Progress
from robustmip.solver.state import Standing, gap

_WIDE = 0.05
"""From this gap on it has a full share, and below it that much less."""
_LOOSE = 0.1
"""The MILP stops once its gap is this part of the job's."""
_FIRST_NODES = 50
_TRIES = 4
"""In a row that gain nothing. Each has half the share of the last, and four times the nodes."""
_EFFORT_PER_SLOPE = 5e-4
"""A guess, which keeps a large support from holding up the other methods."""


class BetterIntegers(Method):
    def __init__(self, progress: Progress, rules: RuleSearch) -> None:
        self._progress, self._rules, self._failures = progress, rules, 0

    @property
    def share(self) -> float:
        progress, solution = self._progress, self._rules.solution
        if progress.stages.plan.is_lp or solution is None or not self._rules.is_stalled:
            return 0
        is_far_behind = solution.value - progress.upper > (progress.upper - progress.lower) / 2
        if (progress.is_closed and not self._rules.are_plans) or is_far_behind or self._failures == _TRIES:
            return 0
        width = 1 if progress.upper == inf else min(gap(progress.upper, progress.lower) / _WIDE, 1)
        return width / 2**self._failures

    @property
    def least_effort(self) -> float:
        return max(self.spent / 2, _EFFORT_PER_SLOPE * len(self._rules.support), 1)

    def take_turn(self, allowance: float, deadline: Deadline) -> None:
        progress, rules, rows = self._progress, self._rules, Rows.of(self._progress.stages, None)
        assert rules.solution is not None
        assert rules.rows is not None
        milp = RuleLp(rows, rules.family, rules.support, np.ones(len(rows), dtype=bool), rules.penalty).milp
        value, is_free = min(rules.solution.value, progress.upper), rows.plan.lower < rows.plan.upper
        best: Floats | None = None

        def take(solution: Floats) -> None:
            nonlocal best, value
            if (found := milp.offset + float(milp.cost @ solution)) < value - 1e-7 * abs(value):
                best, value = solution, found

        solvers = replace(progress.solvers, state=Standing(0), deadline=deadline)
        solvers = solvers.on("highs") if solvers.options.backend == "auto" else solvers
        task = replace(
            solvers.task,
            start=rules.rows.plan.with_fixed(rules.solution.plan)[is_free],
            node_limit=_FIRST_NODES * 4**self._failures,
            threads=solvers.threads,
            style="cut",
            on_solution=take,
            target=lambda: value - _LOOSE * (value - progress.lower),
        )
        solvers.explore(milp, task)
        self._failures = self._failures + 1 if best is None else 0
        if best is not None:
            rules.hold(rows.plan.with_fixed(best[: is_free.sum()]), None)
