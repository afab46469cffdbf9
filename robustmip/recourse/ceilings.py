"""Proves ever lower ceilings on one candidate's worst case.

The exact proof comes first. If that takes long, a loose one gives a plan to report, and each later one has a
quarter of the margin.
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
        self._seconds = 0.0
        reply.set_plan(candidate.own.point)
        self._exact_proof = self._proof = self._new_proof(candidate.plan.tolerance / 4)

    @property
    def margin(self) -> float:
        """Between the ceiling and the worst value found."""
        return inf if self.proven is None else self.proven.value - self.proven.found

    def advance(self, seconds: float) -> None:
        """Works for about that long, or up to the next ceiling."""
        started, proof = time.monotonic(), self._proof
        proof.worst = self.worst = max(self.worst, self.candidate.worst, key=lambda peak: peak.cost)
        proof.advance(seconds)
        self._seconds += time.monotonic() - started
        self.worst = proof.worst
        if proof.ceiling is not None:
            self.proven = described(self.candidate.own, self._reply, proof.worst, proof.ceiling)
            narrower = self.margin / _NARROWING
            self._proof = (
                self._new_proof(narrower) if narrower > _NEARLY_EXACT * self._size else self._exact_proof
            )
        elif (
            proof is self._exact_proof
            and self.proven is None
            and self._seconds > _PATIENCE
            and self.worst.cost < inf
        ):
            self._proof = self._new_proof(self._size)

    def _new_proof(self, margin: float) -> Proof:
        return Proof(self._reply, self._solvers, self.worst, margin, self._experience)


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
