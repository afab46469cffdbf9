"""What the steps of one solve share, and their one way to call a MILP solver."""

import logging
import os
import threading
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from robustmip import lattice
from robustmip.backends import BACKENDS, enumeration
from robustmip.backends.protocol import Outcome, Task
from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.milp import Floats, Milp
from robustmip.model import RobustModel
from robustmip.schema import BackendName, Diagnostics, LpBound, Options
from robustmip.standing import Standing

log = logging.getLogger("robustmip")


def chosen_backend(options: Options) -> BackendName:
    return "scip" if options.backend == "auto" else options.backend


@dataclass
class Work:
    """The counts behind ``Diagnostics``."""

    backend: BackendName
    """The one that ran last."""
    variables: int = 0
    constraints: int = 0
    nodes: int = 0
    cuts: int = 0
    milps: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def before(cls, model: RobustModel, options: Options) -> "Work":
        """If ``auto`` needs no MILP, the largest thing that it solved is the nominal LP."""
        work = cls(chosen_backend(options))
        if options.formulation == "auto":
            work.variables, work.constraints = model.milp.num_columns, model.milp.num_rows
        return work

    def start(self, milp: Milp, backend: BackendName) -> None:
        with self._lock:
            self.backend = backend
            self.milps += 1
            if milp.num_columns + milp.num_rows > self.variables + self.constraints:
                self.variables, self.constraints = milp.num_columns, milp.num_rows

    def report(self, seconds: float, lp_bounds: dict[str, LpBound]) -> Diagnostics:
        return Diagnostics(
            lp_bounds=lp_bounds,
            variables=self.variables,
            constraints=self.constraints,
            nodes=self.nodes,
            cuts=self.cuts,
            milps=self.milps,
            seconds=round(seconds, 6),
        )

    def finish(self, outcome: Outcome) -> None:
        with self._lock:
            self.nodes += outcome.nodes


@dataclass(frozen=True, kw_only=True)
class Run:
    model: RobustModel
    """What MILPs are built from. For CP-SAT it is a slight relaxation of ``standing.model``."""
    standing: Standing
    options: Options
    backend: BackendName
    deadline: Deadline
    work: Work

    @classmethod
    def of(cls, standing: Standing, options: Options, deadline: Deadline, work: Work) -> "Run":
        backend = chosen_backend(options)
        model = standing.model
        if not BACKENDS[backend].takes_continuous:
            model = lattice.with_rates_on_lattice(model)
        return cls(
            model=model, standing=standing, options=options, backend=backend, deadline=deadline, work=work
        )

    @property
    def over(self) -> bool:
        return self.standing.settled or self.standing.contradicted or self.deadline.passed

    @property
    def threads(self) -> int:
        return min(self.options.threads, os.cpu_count() or 1)

    def on(self, backend: BackendName) -> "Run":
        return replace(self, backend=backend)

    def solve(self, milp: Milp, **settings: Any) -> Outcome:
        """Looks for a better plan in ``milp``, whose first columns are the model's. See ``Task``."""
        standing = self.standing
        defaults: dict[str, Any] = {
            "deadline": self.deadline,
            "relative_gap": 0.9 * self.options.relative_gap,
            "cutoff": standing.cutoff,
            # Another thread may finish the proof first.
            "enough": lambda: -inf if standing.settled else standing.enough,
            "on_solution": standing.offer,
        }
        task = Task(**defaults | settings)
        if task.deadline.passed:
            return Outcome(bound=-inf, complete=False)
        self.work.start(milp, self.backend)
        if BACKENDS[self.backend].takes_continuous:
            our_choice = self.options.backend == self.options.formulation == "auto"
            outcome = _solve_free_columns(self.backend, milp, task, may_list=our_choice)
        else:
            outcome = self._solve_on_lattice(milp, task)
        self.work.finish(outcome)
        return outcome

    def settle(self, milp: Milp, **settings: Any) -> Outcome:
        """Solves a MILP that values no plan below its worst case, so its bound should reach ``enough``.

        If it does not, the solver's optimum lived off its tolerances, and it gets a second try with
        tighter ones.
        """
        try:
            outcome = self.solve(milp, **settings)
            if not outcome.complete or outcome.bound >= self.standing.enough or self.standing.settled:
                return outcome
        except SolverError as error:
            log.info("%s", error)
            outcome = Outcome(bound=-inf, complete=False)
        log.info("Solving again with tighter tolerances")
        second = self.solve(milp, **settings, careful=True)
        return replace(second, bound=max(second.bound, outcome.bound))

    def _solve_on_lattice(self, milp: Milp, task: Task) -> Outcome:
        inside, outside = lattice.split(milp, self.model, task.deadline)
        task = replace(task, separate=None, on_bound=(lambda bound: None) if outside else task.on_bound)
        outcome = _solve_free_columns(self.backend, inside, task)
        for region in outside:
            beyond = _solve_free_columns("highs", region, replace(task, cutoff=self.standing.cutoff))
            outcome = replace(
                outcome, bound=min(outcome.bound, beyond.bound), complete=outcome.complete and beyond.complete
            )
        return outcome


def _solve_free_columns(backend: BackendName, milp: Milp, task: Task, *, may_list: bool = False) -> Outcome:
    """Hands the solver only the columns that are not fixed, which in a large model may be very few."""
    if (milp.lower > milp.upper).any():
        return Outcome(bound=task.cutoff, complete=True)
    smaller = milp if task.separate else milp.without_fixed()
    listed = not smaller.num_columns or (may_list and not task.careful and enumeration.is_tiny(smaller))
    solver = enumeration.solve if listed else BACKENDS[backend].load()

    def offer(solution: Floats) -> None:
        task.on_solution(solution if smaller is milp else milp.with_fixed(solution))

    outcome = solver(smaller, replace(task, on_solution=offer))
    if outcome.solution is not None:
        offer(outcome.solution)
    return outcome
