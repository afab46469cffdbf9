"""Proves a ceiling on what one plan's recourse costs in any scenario, or finds a worse scenario.

The ``listing`` is the faster where the vertices are few or most of them are harmless, and the ``adversary``
where they are very many. The two take turns, each time for longer.
"""

import time
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from robustmip.errors import SolverError
from robustmip.model.milp import Floats
from robustmip.recourse.adversary import TOLERANCE, Adversary
from robustmip.recourse.climb import Peak, climb
from robustmip.recourse.listing import Listing
from robustmip.recourse.reply import Reply
from robustmip.solver.run import Solvers
from robustmip.solver.state import Plan, Standing

_MOST_FRACTIONS = 32
_DEEPEST = 200
_FIRST_TURN = 0.1
"""Seconds."""
_LEAD = 4
"""How many times as long the more promising method runs."""
_HOPELESS = 1e-3


@dataclass
class Experience:
    """What carries over from one proof to the next."""

    adversary_won: bool = False


class Proof:
    def __init__(
        self, reply: Reply, solvers: Solvers, worst: Peak, margin: float, experience: Experience
    ) -> None:
        """It ends once no scenario can cost over ``margin`` more than ``worst``. Nobody else may use
        ``reply``."""
        self.worst = worst
        self.ceiling: float | None = None
        """Set once the proof is complete."""
        self._reply, self._solvers, self._margin, self._experience = reply, solvers, margin, experience
        budgets = reply.stages.parameters.budgets
        self._fractions = budgets.fractions(_MOST_FRACTIONS)
        self._listing = None
        if self._fractions is not None and budgets.rank <= _DEEPEST:
            self._listing = Listing(reply, self._fractions, worst, margin)
            self._steps = self._listing.steps()
        self._listed = self._solved = 0.0
        """The seconds that each method has had."""
        self._adversary_failed = False

    def advance(self, seconds: float) -> None:
        """Works for about that long. The adversary cannot go on from where it stopped, so it may take
        longer."""
        until = time.monotonic() + seconds
        while self.ceiling is None and self.worst.cost < inf:
            started = time.monotonic()
            if self._is_listings_turn():
                self._list(min(until, started + _FIRST_TURN))
                self._listed += time.monotonic() - started
            else:
                self._solve(inf if self._listing is None else max(self._solved, _FIRST_TURN))
                self._solved += time.monotonic() - started
            if time.monotonic() >= until:
                return

    def _is_listings_turn(self) -> bool:
        if self._listing is None or self._adversary_failed:
            return self._listing is not None
        next_time = self._solved + max(self._solved, _FIRST_TURN)
        if self._experience.adversary_won or (self._listed >= _FIRST_TURN and self._listing.done < _HOPELESS):
            return _LEAD * self._listed < self._solved
        return self._listed < _LEAD * next_time

    def _list(self, until: float) -> None:
        assert self._listing is not None
        self._listing.worst = self.worst
        for _ in self._steps:
            if time.monotonic() >= until or self._listing.worst.cost == inf:
                break
        else:
            self.ceiling, self._experience.adversary_won = self._listing.ceiling, False
        self.worst = self._listing.worst
        if self.ceiling is not None:
            self.ceiling = max(self.ceiling, self.worst.cost) if self.worst.cost < inf else None

    def _solve(self, seconds: float) -> None:
        reply, threshold = self._reply, self.worst.cost + self._margin
        # Farkas' lemma says nothing about a plan that has no recourse at all.
        self._note(climb(reply, [0 * self.worst.scenario])[0])
        if self.worst.cost > threshold:
            return
        reply.cost(self.worst.scenario)
        parameter, end = reply.stages.ways
        steepest = max(
            np.abs(reply.gradient()[parameter] * end).max(initial=0), 1e-3 * abs(threshold), self._margin
        )
        adversary = Adversary.of(reply, self._fractions, threshold, steepest)

        def check(solution: Floats) -> None:
            self._note(climb(reply, [reply.stages.parameters.vertex_for(adversary.gradient(solution))])[0])

        # As if a plan were worth just the tolerance: the solver looks only for what is below that.
        (standing := Standing(0)).take(Plan(point=np.zeros(0), value=-TOLERANCE / 2, tolerance=TOLERANCE / 2))
        solvers = replace(self._solvers, state=standing, deadline=self._solvers.deadline.within(seconds))
        task = replace(
            solvers.task,
            relative_gap=0,
            style="cut",
            on_solution=check,
            target=lambda: -inf if self.worst.cost > threshold else standing.target,
        )
        try:
            outcome = solvers.solve(adversary.milp, task)
            if self.worst.cost <= threshold and outcome.bound >= standing.target:
                self.ceiling, self._experience.adversary_won = threshold, True
            elif self.worst.cost <= threshold and outcome.complete:
                raise SolverError(
                    "The solver ran into numerical trouble in the proof of a plan's worst case."
                )
        except SolverError:
            self._adversary_failed = True
            if self._listing is None:
                raise

    def _note(self, peak: Peak) -> None:
        if peak.cost > self.worst.cost:
            self.worst = peak
