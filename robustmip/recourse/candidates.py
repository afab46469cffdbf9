"""The plans found so far, each valued by the worst scenario that is known for it, and the scenarios."""

from dataclasses import dataclass
from math import inf

import numpy as np

from robustmip.deadline import Deadline
from robustmip.model.milp import Floats
from robustmip.recourse.climb import Peak, climb, key, random_vertices, swapped
from robustmip.recourse.reply import Reply
from robustmip.recourse.stages import Stages
from robustmip.solver.state import Plan, Standing

_KEPT_PLANS = 10
_KEPT_SCENARIOS = 100
_RANDOM_STARTS = 12
_SWAPS = 100


@dataclass(eq=False)
class Candidate:
    own: Plan
    """Valued without its recourse."""
    worst: Peak

    @property
    def plan(self) -> Plan:
        """Its true value is at least this one's."""
        return self.own.plus(self.worst.cost)


class Candidates:
    def __init__(self, stages: Stages, relative_gap: float, deadline: Deadline) -> None:
        self.reply = Reply(stages, deadline)
        self.standing = Standing(relative_gap)
        """Of the best candidate, as if it were proven. It gives the masters their cutoff."""
        self.scenarios: list[Floats] = []
        """The last to have been of use comes first."""
        self._stages, self._relative_gap = stages, relative_gap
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

    def peaks(self, solution: Floats, above: float) -> list[Peak]:
        """Bad scenarios for a plan, the worst first. It looks harder until one costs more than ``above``."""
        self.reply.set_plan(solution)
        found = climb(self.reply, self.scenarios)
        if not found or found[0].cost <= above:
            found += climb(
                self.reply, random_vertices(self._stages.parameters, self._generator, _RANDOM_STARTS)
            )
            found.sort(key=lambda peak: -peak.cost)
            if found[0].cost <= above:
                found[0] = swapped(self.reply, found[0], _SWAPS)
        self.remember(found[0].scenario)
        return found

    def offer(self, own: Plan, worst: Peak) -> None:
        if worst.cost < inf and not any(np.array_equal(own.point, each.own.point) for each in self._kept):
            self._kept.append(Candidate(own, worst))
            self._rank()

    def refute(self, candidate: Candidate, worst: Peak) -> None:
        """Takes a scenario that a proof has found, which may be bad for the other plans too."""
        self.remember(worst.scenario)
        candidate.worst = worst
        self._rank()
        for each in self._kept:
            self.reply.set_plan(each.own.point)
            each.worst = max(each.worst, *climb(self.reply, [worst.scenario]), key=lambda peak: peak.cost)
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
