"""Column-and-constraint generation: the master as an LP or a MILP, solved again as scenarios join it.

A MILP is dear, so each of its plans is made the most of: with its integers held, the master's LP and the
climb take turns until the plan is the best for those integers. The scenarios that bind there join the next
MILP. A MILP whose plans turn out far worse than it thought is not solved to the end.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf

import numpy as np

from robustmip.backends.lp import LpSolution
from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.model.milp import Floats
from robustmip.recourse.candidates import Candidates
from robustmip.recourse.climb import key
from robustmip.recourse.master import Master, MasterLp
from robustmip.recourse.reply import OutOfTime
from robustmip.solver.run import Solvers, log

_EQUAL = 1e-9
_LOOSE = 0.3
"""A MILP stops once its gap is this share of how far its best solution is from the best candidate."""
_SPARE_SCENARIOS = 10

OnBound = Callable[[float, Iterable[Floats]], None]
"""Takes a bound, and the scenarios that prove it."""


class Copies:
    def __init__(
        self, candidates: Candidates, solvers: Solvers, on_bound: OnBound, scenarios: list[Floats]
    ) -> None:
        self.master = Master(candidates.reply.stages)
        self.bound = -inf
        self.seconds = 0.0
        self.last: Floats | None = None
        """The best solution of the last MILP, rounded."""
        self._candidates, self._solvers, self._on_bound = candidates, solvers, on_bound
        self._scenarios = {key(scenario): scenario for scenario in scenarios}
        """Those of the MILP."""
        self._lp = MasterLp(self.master, list(self._scenarios.values()))
        self._stages = self.master.stages

    def relaxed(self) -> LpSolution:
        """The master's LP, with the scenarios that it has now."""
        self._lp.fix(None)
        solution = self._solved()
        if solution.status == "infeasible":
            self._lp = MasterLp(self.master, self._lp.scenarios, careful=False)
            solution = self._solved()
        if solution.status != "unbounded":
            self._prove(
                self._lp.bound(solution) if solution.status == "optimal" else inf, self._lp.binding(solution)
            )
        return solution

    def start(self) -> None:
        """Trades the first scenario, which was a guess, for one that is bad for the LP's plan, and rounds
        that up."""
        if (relaxed := self.relaxed()).status == "optimal":
            self._lp.add(self._candidates.peaks(relaxed.point, -inf)[0].scenario)
        if (relaxed := self.relaxed()).status == "optimal":
            self._scenarios = {key(scenario): scenario for scenario in self._lp.binding(relaxed)}
            self.refine(np.ceil(relaxed.point[: self.master.base.num_columns] - 1e-6))

    def take_turn(self, deadline: Deadline, pause: Callable[[], None]) -> bool:
        """Says whether another turn can find anything new. A MILP calls ``pause`` now and then."""
        if not self._stages.plan.is_lp:
            return self._solve_milp(deadline, pause)
        before, known = self._candidates.best, len(self._lp.scenarios)
        self.refine(None)
        bound = self.bound
        self.relaxed()
        return self.bound > bound or self._candidates.best is not before or len(self._lp.scenarios) != known

    def refine(self, plan: Floats | None) -> list[Floats]:
        """Offers the best plan with these integers, and gives the scenarios that value it so, or rule it
        out."""
        lp, candidates = self._lp, self._candidates
        lp.fix(plan)
        while (
            solution := self._solved()
        ).status == "optimal" and solution.value < candidates.standing.cutoff:
            if (own := self._stages.checked(solution.point)) is None:
                break
            above = solution.value - own.value + own.plus(solution.value - own.value).tolerance / 2
            worst = candidates.peaks(own.point, above)[0]
            candidates.offer(own, worst)
            if worst.cost <= above or not lp.add(worst.scenario):
                break
            if plan is None and len(lp.scenarios) % _SPARE_SCENARIOS == 0:
                return []
        binding = lp.binding(solution)
        if plan is not None and len(lp.scenarios) > 2 * len(self._scenarios) + _SPARE_SCENARIOS + len(
            binding
        ):
            self._lp = MasterLp(
                self.master, list((self._scenarios | {key(each): each for each in binding}).values())
            )
        return binding

    def _solve_milp(self, deadline: Deadline, pause: Callable[[], None]) -> bool:
        candidates, scenarios = self._candidates, list(self._scenarios.values())
        # The standing is replaced if its plan is refuted, but the solver keeps the cutoff that it began with.
        milp, before, standing = self.master.milp(scenarios), candidates.best, candidates.standing
        lowest, missing, enough = inf, list[Floats](), inf

        def take(solution: Floats) -> None:
            nonlocal lowest, missing, enough
            if (value := milp.offset + float(milp.cost @ solution)) < lowest:
                lowest, self.last = value, np.rint(solution[: self.master.base.num_columns])
                missing = [each for each in self.refine(solution) if key(each) not in self._scenarios]
                error = min(max(candidates.standing.target - value, 0), abs(value - milp.offset))
                gap = (2 * _EQUAL + self._solvers.options.relative_gap) * abs(value)
                enough = value - gap - _LOOSE * error if missing else inf

        def note(bound: float) -> None:
            self._prove(bound, scenarios)
            pause()

        solvers = replace(self._solvers, state=standing, deadline=deadline)
        task = replace(
            solvers.task,
            target=lambda: min(standing.target, candidates.standing.target, enough),
            threads=solvers.threads,
            style="cut",
            no_heuristics=before is not None,
            on_solution=take,
            on_bound=note,
        )
        log.info("Solving the master with %d scenarios", len(scenarios))
        outcome = solvers.solve(milp, task)
        self._prove(outcome.bound, scenarios)
        self._scenarios |= {key(each): each for each in missing}
        return (
            bool(missing)
            or not outcome.complete
            or candidates.best is not before
            or outcome.bound >= task.target()
        )

    def _solved(self) -> LpSolution:
        solution = self._lp.solve(self._solvers.deadline)
        if solution.status == "stopped":
            raise OutOfTime
        if solution.status == "failed":
            raise SolverError("HiGHS ran into numerical trouble in the master's LP.")
        return solution

    def _prove(self, bound: float, scenarios: list[Floats]) -> None:
        self.bound = max(self.bound, bound)
        self._on_bound(bound, scenarios)
