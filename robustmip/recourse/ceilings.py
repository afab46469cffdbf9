"""Proves ever lower ceilings on one candidate's worst case.

The exact proof comes first. If that takes long, a third of the time goes to loose ones, which give a plan to
report. Each has a quarter of the last one's margin.
"""

import time
from dataclasses import dataclass
from math import inf

from robustmip.model.milp import Floats
from robustmip.recourse.candidates import Candidate
from robustmip.recourse.climb import Peak
from robustmip.recourse.proof import Experience, Proof
from robustmip.recourse.reply import Reply
from robustmip.solver.run import Solvers
from robustmip.solver.state import Plan

_PATIENCE = 1.0
"""Seconds."""
_NARROWING = 4
_NEARLY_EXACT = 1e-4


@dataclass(frozen=True, kw_only=True)
class ProvenPlan(Plan):
    """Its ``value`` is a proven ceiling on its worst case."""

    found: float
    """Its value in the worst scenario that was found."""
    scenario: Floats
    recourse: Floats
    nominal_recourse: float
    """What the recourse costs at δ = 0."""


class Ceilings:
    def __init__(self, candidate: Candidate, reply: Reply, solvers: Solvers, experience: Experience) -> None:
        """Nobody else may use ``reply`` for as long as this is in use."""
        self.candidate, self.worst = candidate, candidate.worst
        self.proven: ProvenPlan | None = None
        self._reply, self._solvers, self._experience = reply, solvers, experience
        self._size = max(abs(candidate.worst.cost), abs(candidate.own.value), 1)
        self._exact_seconds = self._loose_seconds = 0.0
        self._patience = _PATIENCE - experience.exact_seconds
        reply.set_plan(candidate.own.point)
        self._exact: Proof = self._new_proof(candidate.plan.tolerance / 4, experience)
        self._loose: Proof | None = None

    @property
    def margin(self) -> float:
        """Between the ceiling and the worst value found."""
        return inf if self.proven is None else self.proven.value - self.proven.found

    def advance(self, seconds: float) -> None:
        """Works for about that long, or up to the next ceiling."""
        self.worst, started = (
            max(self.worst, self.candidate.worst, key=lambda peak: peak.cost),
            time.monotonic(),
        )
        narrower = min(self.margin / _NARROWING, self._size)
        if (
            self._exact_seconds < max(self._patience, 0) + 2 * self._loose_seconds
            or narrower < _NEARLY_EXACT * self._size
        ):
            proof = self._exact
        else:
            proof = self._loose = self._loose or self._new_proof(narrower, Experience())
        proof.worst = self.worst
        proof.advance(seconds)
        self.worst = proof.worst
        if proof is self._exact:
            self._exact_seconds += (took := time.monotonic() - started)
            ended = proof.ceiling is not None and self._exact_seconds < _PATIENCE
            self._experience.exact_seconds = 0 if ended else self._experience.exact_seconds + took
        else:
            self._loose_seconds += time.monotonic() - started
        if proof.ceiling is not None:
            self.proven, self._loose = (
                described(self.candidate.own, self._reply, proof.worst, proof.ceiling),
                None,
            )

    def _new_proof(self, margin: float, experience: Experience) -> Proof:
        return Proof(self._reply, self._solvers, self.worst, margin, self._size, experience)


def described(own: Plan, reply: Reply, worst: Peak, ceiling: float) -> ProvenPlan:
    """``own`` is the plan without its recourse, and ``reply`` is set to it."""
    nominal = reply.cost(0 * worst.scenario)
    reply.cost(worst.scenario)
    found = own.plus(worst.cost)
    plan = own.plus(ceiling) if ceiling > worst.cost + found.tolerance / 2 else found
    return ProvenPlan(
        **vars(plan),
        found=found.value,
        scenario=worst.scenario,
        recourse=reply.recourse(),
        nominal_recourse=nominal,
    )
