"""What the steps of one solve share, and their one way to call a MILP solver."""

import logging
import os
import threading
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np
from scipy.sparse import csr_array

from robustmip import trust
from robustmip.attempts import Attempt, attempts, call, second_opinion
from robustmip.backends import BACKENDS
from robustmip.backends.protocol import Outcome, ScenarioRows, Task
from robustmip.bounds.plain import PlainLp, Relaxed
from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.milp import Floats, Milp
from robustmip.model import RobustModel
from robustmip.schema import BackendName, Diagnostics, LpBound, Options
from robustmip.standing import Standing

log = logging.getLogger("robustmip")

_CONFIRMATIONS = 3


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
    warnings: list[str] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def before(cls, model: RobustModel, options: Options) -> "Work":
        """If ``auto`` needs no MILP, the largest thing that it solved is the nominal LP."""
        work = cls(chosen_backend(options))
        if options.formulation == "auto":
            work.variables, work.constraints = model.milp.num_columns, model.milp.num_rows
        return work

    def start(self, milp: Milp) -> None:
        with self._lock:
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

    def finish(self, backend: BackendName, outcome: Outcome) -> None:
        with self._lock:
            self.backend = backend
            self.nodes += outcome.nodes


@dataclass(frozen=True, kw_only=True)
class Run:
    standing: Standing
    plain_lp: PlainLp
    options: Options
    backend: BackendName
    deadline: Deadline
    work: Work

    @classmethod
    def of(
        cls, standing: Standing, plain_lp: PlainLp, options: Options, deadline: Deadline, work: Work
    ) -> "Run":
        backend = chosen_backend(options)
        return cls(
            standing=standing,
            plain_lp=plain_lp,
            options=options,
            backend=backend,
            deadline=deadline,
            work=work,
        )

    @property
    def model(self) -> RobustModel:
        return self.standing.model

    @property
    def over(self) -> bool:
        return self.standing.settled or self.standing.contradicted or self.deadline.passed

    @property
    def threads(self) -> int:
        return min(self.options.threads, os.cpu_count() or 1)

    @property
    def task(self) -> Task:
        """What to ask of a back end, unless a caller knows better."""
        standing, options = self.standing, self.options
        return Task(
            deadline=self.deadline,
            relative_gap=0.9 * options.relative_gap,
            # Another thread may finish the proof first.
            enough=lambda: -inf if standing.settled else standing.enough,
            on_solution=standing.offer,
            may_list=options.backend == options.formulation == "auto",
        )

    def on(self, backend: BackendName) -> "Run":
        return replace(self, backend=backend)

    def relaxed(self) -> Relaxed:
        """The solution of RP's LP."""
        return self.plain_lp.solve(self.model.uncertainty.budget, self.deadline)

    def explore(self, milp: Milp, task: Task) -> None:
        """Looks for a better plan in ``milp``, whose first columns are the model's. It proves nothing."""
        for attempt in self._attempts():
            if self._try(attempt, milp, task) is not None:
                return

    def settle(self, milp: Milp, task: Task) -> Outcome:
        """Solves a MILP that values no plan below its worst case, so its bound should reach ``enough``.

        If it does not, the solver's optimum lived off its tolerances. Then, as after a solver's failure,
        other settings and solvers get their turn.
        """
        wide = trust.doubt_about_coefficients(milp)

        def doubt() -> str | None:
            if BACKENDS[self.backend].exact:
                return None
            return wide or self.standing.doubt

        hushed = replace(
            task,
            on_bound=lambda bound: doubt() or task.on_bound(bound),
            scenario_rows=lambda solutions: self._scenario_rows(solutions, milp.num_columns),
        )
        attempt, outcome = self._solve(self._attempts(), milp, hushed)
        if (reason := doubt()) and milp.integer.any() and outcome.bound > -inf:
            return self._confirmed(attempt.backend, milp, hushed, outcome, reason)
        return outcome

    def _attempts(self) -> list[Attempt]:
        return attempts(self.backend, may_switch=self.options.backend == "auto")

    def _solve(self, order: list[Attempt], milp: Milp, task: Task) -> tuple[Attempt, Outcome]:
        best: tuple[Attempt, Outcome] | None = None
        for attempt in order:
            if (outcome := self._try(attempt, milp, task)) is None:
                continue
            if best is None or outcome.bound > best[1].bound:
                best = attempt, outcome
            if not outcome.complete or outcome.bound >= task.enough():
                return best[0], replace(outcome, bound=best[1].bound)
        if best is None:
            raise SolverError(
                "The solver ran into numerical trouble with every setting that was tried. Tighten large "
                "constants, or drop terms that are too small to matter."
                if len(order) > 1
                else "CP-SAT cannot hold this model's values as integers; use scip."
            )
        return best

    def _try(self, attempt: Attempt, milp: Milp, task: Task) -> Outcome | None:
        """None if the solver fails."""
        if task.deadline.passed:
            return Outcome(bound=-inf, complete=False)
        if attempt.care:
            log.info("Solving again on %s, with more careful settings", attempt.backend)
        self.work.start(milp)
        task = replace(task, cutoff=self.standing.cutoff, care=attempt.care)
        try:
            backend, outcome = call(attempt.backend, milp, task, our_choice=self.options.backend == "auto")
        except SolverError as error:
            log.info("%s", error)
            return None
        self.work.finish(backend if self.options.backend == "auto" else self.backend, outcome)
        return outcome

    def _confirmed(self, backend: BackendName, milp: Milp, task: Task, first: Outcome, doubt: str) -> Outcome:
        """The solvers take turns until one finds nothing below the other's bound."""
        if not first.complete and not self.deadline.passed:
            return replace(first, bound=-inf)
        task = replace(task, deadline=self.deadline, node_limit=None, style="default", refuting=False)
        for _ in range(_CONFIRMATIONS):
            backend = second_opinion(backend)
            log.info("Confirming on %s, since %s", backend, doubt)
            before = self.standing.plan
            try:
                second = self._solve(attempts(backend, may_switch=False), milp, task)[1]
            except SolverError:
                break
            if self.standing.plan is not before and self.standing.cutoff < first.bound:
                first = second
            elif second.bound >= min(first.bound, task.enough()):
                return replace(first, bound=min(first.bound, second.bound))
            else:
                break
        self.work.warnings.append(trust.UNCONFIRMED.format(doubt))
        return first

    def _scenario_rows(self, solutions: list[Floats], width: int) -> ScenarioRows:
        model, plan, cutoff = self.model, self.standing.plan, self.standing.cutoff
        plans = [] if plan is None else [plan.point, *map(model.checker.snapped, solutions)]
        matrix = csr_array(
            np.reshape([model.worst_costs(each) for each in plans], (-1, model.milp.num_columns))
        )
        matrix.resize(len(plans), width)
        return ScenarioRows(
            matrix=matrix, upper=np.full(len(plans), cutoff - model.milp.offset), cutoff=cutoff
        )
