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
_FIRST_TURN, _FIRST_TRY = 0.1, 0.4
"""Seconds, for the listing and for the adversary."""
_LEAD = 4
"""How many times as long the more promising method runs."""
_HOPELESS, _HOPELESS_AFTER = 1e-3, 3.0
"""A listing that is through less than this share after these seconds is no longer the more promising."""


@dataclass
class Experience:
    """What carries over from one proof to the next."""

    adversary_took: float = 0.0
    """Seconds, if it finished the last one."""
    exact_seconds: float = 0.0
    """Spent on exact proofs since one last ended quickly."""


class Proof:
    def __init__(
        self, reply: Reply, solvers: Solvers, worst: Peak, margin: float, size: float, experience: Experience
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
        self._size = size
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
                self._solve(inf if self._listing is None else self._next_try)
                self._solved += time.monotonic() - started
            if time.monotonic() >= until:
                return

    def _is_listings_turn(self) -> bool:
        if self._listing is None or self._adversary_failed:
            return self._listing is not None
        if self._experience.adversary_took:
            return (
                _LEAD * self._listed < self._solved and self._solved > _LEAD * self._experience.adversary_took
            )
        if self._listed >= _HOPELESS_AFTER and self._listing.done < _HOPELESS:
            return _LEAD * self._listed < self._solved
        # The listing goes on while it looks like ending before the adversary's next try would.
        ends_soon = self._listed * (1 - self._listing.done) < self._listing.done * self._next_try
        return ends_soon or self._listed < _LEAD * self._solved + self._next_try

    @property
    def _next_try(self) -> float:
        return max(self._solved, _FIRST_TRY, 2 * self._experience.adversary_took)

    def _list(self, until: float) -> None:
        listing = self._listing
        assert listing is not None
        listing.worst = self.worst
        try:
            for _ in self._steps:
                if time.monotonic() >= until or listing.worst.cost == inf:
                    break
        except BaseException as failure:
            # Steps that an error has ended must not pass for steps that are done.
            self._listing = None
            if not isinstance(failure, SolverError):
                raise
        finally:
            self.worst = listing.worst
        if listing.is_complete and self.worst.cost < inf:
            self.ceiling, self._experience.adversary_took = max(listing.ceiling, self.worst.cost), 0.0

    def _solve(self, seconds: float) -> None:
        reply, threshold, started = self._reply, self.worst.cost + self._margin, time.monotonic()
        # Farkas' lemma says nothing about a plan that has no recourse at all.
        self._note(climb(reply, [0 * self.worst.scenario])[0])
        if self.worst.cost > threshold:
            return
        reply.cost(self.worst.scenario)
        adversary = Adversary.of(reply, self._fractions, threshold, self._size)

        def check(solution: Floats) -> None:
            self._note(climb(reply, [reply.stages.parameters.vertex_for(adversary.gradient(solution))])[0])

        # As if a plan were worth just the tolerance: the solver looks only for what is below that.
        (standing := Standing(0)).take(Plan(point=np.zeros(0), value=-TOLERANCE / 2, tolerance=TOLERANCE / 2))
        solvers = replace(self._solvers, state=standing, deadline=self._solvers.deadline.within(seconds))
        solvers = solvers.on("highs") if solvers.options.backend == "auto" else solvers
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
                self.ceiling, self._experience.adversary_took = threshold, time.monotonic() - started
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
