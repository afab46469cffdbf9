"""The plans found so far, each valued by the worst scenario that is known for it, and the scenarios."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from robustmip.model.milp import Floats
from robustmip.recourse.scenarios.alternating import BadScenario, alternate, key, random_vertices, swapped
from robustmip.recourse.subproblem import Subproblem
from robustmip.solver.state import Plan, Standing

_KEPT_PLANS = 10
"""To fall back on when the best is refuted. Each costs one search at every refutation."""
_KEPT_SCENARIOS = 100
_RANDOM_STARTS = 12
_SWAPS = 100
"""These three set how hard a plan is searched. With less, more plans are refuted only by an exact proof."""
_SHORTFALL_STARTS = 3


@dataclass(eq=False)
class Candidate:
    own: Plan
    """Valued without its recourse."""
    worst: BadScenario
    is_best: bool = False
    """Whether no plan with the same integers is better, if its estimate is right."""
    is_exact: bool = False
    """Whether it is proven that no scenario is worse."""

    @property
    def plan(self) -> Plan:
        """Its true value is at least this one's."""
        return self.own.plus(self.worst.cost)


class Candidates:
    def __init__(self, subproblem: Subproblem, relative_gap: float) -> None:
        self.subproblem = subproblem
        self.standing = Standing(relative_gap)
        """Of the best candidate, as if it were proven. It gives the masters their cutoff."""
        self.scenarios: list[Floats] = []
        """The last to have been of use comes first."""
        self.last: Floats | None = None
        """The last plan that was offered, even if some scenario has no recourse for it."""
        self.refutations = 0
        self._stages, self._relative_gap = subproblem.stages, relative_gap
        self._kept: list[Candidate] = []
        self._generator = np.random.default_rng(0)

    @property
    def best(self) -> Candidate | None:
        return self._kept[0] if self._kept else None

    def remember(self, scenario: Floats) -> None:
        name = key(scenario)
        self.scenarios = [
            scenario,
            *(other for other in self.scenarios[:_KEPT_SCENARIOS] if key(other) != name),
        ]

    def bad_scenarios(self, solution: Floats, above: float) -> list[BadScenario]:
        """Bad scenarios for a plan, the worst first. It looks harder until one costs more than ``above``."""
        self.subproblem.set_plan(solution)
        # The vertices that are known may all lie to one side, and say nothing of a plan that has too much.
        nominal = np.zeros(len(self._stages.parameters))
        starts = self.scenarios if self.subproblem.cost(nominal) < inf else [nominal]
        found = alternate(self.subproblem, starts)
        if not found or found[0].cost <= above:
            found += alternate(
                self.subproblem, random_vertices(self._stages.parameters, self._generator, _RANDOM_STARTS)
            )
            found.sort(key=lambda each: -each.cost)
            if found[0].cost <= above:
                found[0] = swapped(self.subproblem, found[0], _SWAPS)
        self.remember(found[0].scenario)
        return found

    def worst_shortfall(self, plan: Floats, scenario: Floats) -> Floats:
        """From a scenario in which the plan has no recourse, to one in which it falls shorter."""
        self._elastic.set_plan(plan)
        starts = [scenario, *random_vertices(self._stages.parameters, self._generator, _SHORTFALL_STARTS)]
        found = alternate(self._elastic, starts)[0].scenario
        self.subproblem.set_plan(plan)
        if self.subproblem.cost(found) < inf:
            return scenario
        self.remember(found)
        return found

    @cached_property
    def _elastic(self) -> Subproblem:
        return Subproblem(self._stages.elastic(), self.subproblem.deadline, self.subproblem.effort)

    def offer(self, own: Plan, worst: BadScenario, *, is_best: bool = False) -> None:
        self.last = own.point
        if worst.cost < inf and not any(np.array_equal(own.point, each.own.point) for each in self._kept):
            self._kept.append(Candidate(own, worst, is_best))
            self._rank()

    def refute(self, candidate: Candidate, worst: BadScenario) -> None:
        """Takes a scenario that a proof has found, which may be bad for the other plans too."""
        self.remember(worst.scenario)
        candidate.worst = worst
        self.refutations += 1
        self._rank()
        for each in self._kept:
            self.subproblem.set_plan(each.own.point)
            each.worst = max(
                each.worst, *alternate(self.subproblem, [worst.scenario]), key=lambda bad: bad.cost
            )
        self._rank()

    def _rank(self) -> None:
        feasible = (each for each in self._kept if each.worst.cost < inf)
        self._kept = sorted(feasible, key=lambda each: each.own.value + each.worst.cost)[:_KEPT_PLANS]
        if self.standing.plan is not None and (
            not self._kept or self._kept[0].plan.value > self.standing.plan.value
        ):
            self.standing = Standing(self._relative_gap)
        if self._kept:
            self.standing.take(self._kept[0].plan)
