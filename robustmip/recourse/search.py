"""The steps of a solve with exact recourse.

1. A master finds plans and raises the bound. The climb values each plan by the worst scenario that it finds.
2. The best of these candidates is proven: now and then, so that a job that stops early has a plan, and to the
   end once the bound has reached it.
3. A proof that finds a worse scenario hands it to the master, which goes on.

There are two masters. Where both apply, the one whose bound is lower gets a small share of the time.
"""

import time
from collections.abc import Iterable
from contextlib import suppress
from math import inf

import numpy as np

from robustmip.model.milp import Floats, Milp
from robustmip.recourse.candidates import Candidate, Candidates
from robustmip.recourse.ceilings import Ceilings
from robustmip.recourse.copies import Copies
from robustmip.recourse.proof import Experience
from robustmip.recourse.reply import OutOfTime, Reply
from robustmip.recourse.stages import Stages
from robustmip.recourse.tree import Tree
from robustmip.solver.run import Solvers
from robustmip.solver.trust import doubt_about_coefficients

_FEW_LINKED = 64
"""The tree needs cuts in proportion to the variables that they are over. Up to this many, it goes first."""
_MASTER_SHARE = 0.9
"""Of the time left. The rest is for proving what the turn finds."""
_REPAIR_SHARE = 0.5
_LEAD = 6
_HEAD_START = 2.0
_TURN = 0.5
_FIRST_SLICE = 0.02
"""Seconds: for the first master alone, for a master's turn, and for a proof's first."""
_PROOF_SHARE = 0.4
_OF_THE_GAP = 0.2
"""While a master has work to do, a ceiling need not be closer to its candidate than this share of the gap."""


class Unbounded(Exception):
    """The master is unbounded, which the model may not be: it has too few scenarios."""


class Search:
    def __init__(self, stages: Stages, solvers: Solvers) -> None:
        """The state of ``solvers`` gets the bound, and each ``ProvenPlan``."""
        self.stages, self._solvers, self._state = stages, solvers, solvers.state
        self.candidates = Candidates(stages, solvers.options.relative_gap, solvers.deadline)
        self.scenarios: list[Floats] = []
        """Those that prove the bound."""
        self._bound = -inf
        self._ceilings: Ceilings | None = None
        self._reply, self._experience = Reply(stages, solvers.deadline), Experience()
        self._proving = 0.0
        """Seconds."""

    def run(self, scenarios: list[Floats], hints: list[Floats]) -> None:
        """Until the state is proven, time is out, or nothing new can be found."""
        with suppress(OutOfTime):
            self._run(self._masters(scenarios, hints))

    def _run(self, every: list[Copies | Tree]) -> None:
        masters = list(every)
        while not self._solvers.over:
            if (best := self.candidates.best) is not None and (not masters or self._is_closed):
                known = best.worst
                if not self._settle(best, inf, 0):
                    return
                if not masters and best.worst is not known:
                    masters = list(every)
            elif masters:
                self._take_turn(masters)
                self._tend()
            else:
                return

    def _masters(self, scenarios: list[Floats], hints: list[Floats]) -> list[Copies | Tree]:
        """With the first LP solved, and the more promising one first."""
        solvers, candidates, parameters = self._solvers, self.candidates, self.stages.parameters
        scenarios = scenarios or [
            parameters.vertex_for(np.where(parameters.up >= parameters.down, 1.0, -1.0))
        ]
        candidates.scenarios = list(scenarios)
        copies = Copies(candidates, solvers, self._prove, scenarios)
        if (relaxed := copies.relaxed()).status == "unbounded":
            raise Unbounded
        masters: list[Copies | Tree] = [copies]
        if relaxed.status == "optimal" and not self.stages.plan.is_lp:
            for hint in hints:
                copies.refine(hint)
            if self._suits_tree(copies.master.milp(scenarios)):
                tree = Tree(candidates, copies.master.base, self._prove, solvers.work)
                tree.start(copies.bound, self.scenarios)
                masters.insert(0 if len(self.stages.linked) <= _FEW_LINKED else 1, tree)
            if masters[0] is copies:
                copies.start()
        return masters

    def _suits_tree(self, master: Milp) -> bool:
        """No second solver can confirm the tree's bound, so it is not for numbers that are in doubt."""
        linked = self.stages.linked
        is_whole = len(linked) > 0 and bool(self.stages.plan.integer[linked].all())
        return is_whole and self._solvers.options.backend == "auto" and not doubt_about_coefficients(master)

    def _take_turn(self, masters: list[Copies | Tree]) -> None:
        if all(master.seconds for master in masters):
            masters.sort(key=lambda master: -master.bound)
        leader, follower, deadline = masters[0], masters[-1], self._solvers.deadline.share(_MASTER_SHARE)
        master = follower if _LEAD * follower.seconds + _HEAD_START < leader.seconds else leader
        started, proving = time.monotonic(), self._proving
        if isinstance(master, Tree):
            goes_on = master.take_turn(deadline.within(_TURN))
        elif master is leader:
            # A MILP cannot go on from where it stopped, so it is cut short seldom.
            turn = inf if leader is follower else max(_HEAD_START, _LEAD * master.seconds)
            goes_on = master.take_turn(deadline.within(turn), self._tend)
        else:
            goes_on = master.take_turn(deadline.within(max(_TURN, master.seconds)), self._tend)
        master.seconds += (took := time.monotonic() - started - (self._proving - proving))
        if not goes_on:
            masters.remove(master)
        elif (
            isinstance(master, Copies)
            and isinstance(follower, Tree)
            and master.last is not None
            and not self._is_closed
        ):
            # The MILP's plan mostly fails for want of something that its scenarios did not ask for.
            follower.explore(master.last, deadline.within(_REPAIR_SHARE * took))

    @property
    def _is_closed(self) -> bool:
        return self._bound >= self.candidates.standing.target

    def _tend(self) -> None:
        """Gives the best candidate's proof its share of the time. In the second half, that is all of it."""
        if (best := self.candidates.best) is not None and not self._is_closed:
            deadline = self._solvers.deadline
            seconds = _PROOF_SHARE * deadline.elapsed - self._proving
            wanted = _OF_THE_GAP * (best.plan.value - self._bound)
            self._settle(best, seconds if deadline.elapsed < deadline.remaining else inf, wanted)

    def _settle(self, candidate: Candidate, seconds: float, wanted: float) -> bool:
        """Works to bring the candidate's ceiling within ``wanted`` of it. Says whether there was any work."""
        if self._ceilings is None or self._ceilings.candidate is not candidate:
            self._ceilings = Ceilings(candidate, self._reply, self._solvers, self._experience)
        ceilings, started, spent = self._ceilings, time.monotonic(), 0.0
        while spent < seconds and ceilings.margin > wanted and not self._solvers.over:
            before = ceilings.proven
            ceilings.advance(min(max(spent, _FIRST_SLICE), _TURN))
            spent, earlier = time.monotonic() - started, spent
            self._proving += spent - earlier
            if ceilings.proven is not before and ceilings.proven is not None:
                self._state.take(ceilings.proven)
            if ceilings.worst.cost > candidate.worst.cost + candidate.plan.tolerance / 4:
                self.candidates.refute(candidate, ceilings.worst)
                break
        return spent > 0

    def _prove(self, bound: float, scenarios: Iterable[Floats]) -> None:
        if bound > self._bound:
            self._bound, self.scenarios = bound, list(scenarios)
            self._state.prove(bound)
