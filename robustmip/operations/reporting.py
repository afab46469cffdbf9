"""Turns the state of a solve into a ``Result``, at the end and on the way."""

import time
from collections.abc import Callable
from math import inf, isfinite
from typing import Any

from robustmip.bounds.diagnostics import LpBounds
from robustmip.bounds.relaxations import Relaxations
from robustmip.deadline import Deadline
from robustmip.schema import Options, Result, ResultStatus, StoppedBy
from robustmip.solver.run import log
from robustmip.solver.state import Plan, State, gap
from robustmip.solver.trust import scaling_warnings
from robustmip.solver.work import Work

_BOUND_EVERY = 0.1
_LOG_EVERY = 2.0

CONTRADICTED = "A checked plan beat a bound that the solver had claimed, so no bound is reported."
UNPROVEN = (
    "The solver ended without a proof that holds once its solution is checked exactly. That points to "
    "numerical trouble, such as a large constant that switches a constraint on and off."
)


class Reporter:
    """Owns the ``state`` of one solve, and passes each better plan or bound on to ``on_progress``."""

    def __init__(
        self,
        relaxations: Relaxations,
        options: Options,
        deadline: Deadline,
        on_progress: Callable[[Result], object] | None,
    ) -> None:
        model = relaxations.model
        self.state = State(model, options.relative_gap, deadline, self._changed)
        self.work = Work.before(model, options)
        self.lp_bounds = LpBounds(relaxations, options)
        self.warnings = scaling_warnings(model)
        self._model, self._options, self._on_progress = model, options, on_progress
        self._deadline = deadline
        self._told_at = self._logged_at = -inf
        self._told: Plan | None = None
        self._described: tuple[Plan | None, dict[str, Any]] = (None, {})

    def result(self, stopped_by: StoppedBy | None = None, status: ResultStatus | None = None) -> Result:
        model, state = self._model, self.state
        plan, proven = state.best, state.proven
        if plan is None:
            status = status or ("infeasible" if proven else "no_solution")
        else:
            status = "optimal" if proven else "feasible"
        objective = None if plan is None else model.reported(plan.value)
        bound = model.reported(state.bound) if isfinite(state.bound) else None
        return Result.model_construct(
            status=status,
            stopped_by=stopped_by if status in ("feasible", "no_solution") else None,
            objective=objective,
            bound=bound,
            gap=None if objective is None or bound is None else gap(objective, bound),
            formulation=self._options.formulation,
            backend=self.work.backend,
            warnings=list(
                dict.fromkeys(self.warnings + self.work.warnings + [CONTRADICTED] * state.contradicted)
            ),
            diagnostics=self.work.report(self._deadline.elapsed, self.lp_bounds.report(objective)),
            **self._describe(plan),
        )

    def _describe(self, plan: Plan | None) -> dict[str, Any]:
        if plan is not None and plan is not self._described[0]:
            self._described = (plan, self._model.describe(plan.point))
        return self._described[1]

    def _changed(self) -> None:
        now, state = time.monotonic(), self.state
        improved = state.best is not self._told
        if improved or now >= self._logged_at + _LOG_EVERY:
            self._logged_at = now
            best = "none" if state.best is None else f"{self._model.reported(state.best.value):.10g}"
            log.info("Best plan %s, bound %.10g", best, self._model.reported(state.bound))
        if improved or state.proven or now >= self._told_at + _BOUND_EVERY:
            self._told, self._told_at = state.best, now
            if self._on_progress is not None:
                self._on_progress(self.result())
