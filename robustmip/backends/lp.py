"""An LP that is changed and solved again from its last basis, on HiGHS."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from highspy._core import HighsModelStatus, cb
from scipy.sparse import csr_array

from robustmip.backends.highs_model import configure, load, run
from robustmip.deadline import Deadline
from robustmip.milp import Floats, Indices, Milp
from robustmip.scaling import shrinking_factors

LpStatus = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
LpMethod = Literal["dual", "primal", "barrier"]

_STATUSES: dict[Any, LpStatus] = {
    HighsModelStatus.kOptimal: "optimal",
    HighsModelStatus.kInfeasible: "infeasible",
    HighsModelStatus.kUnbounded: "unbounded",
    HighsModelStatus.kTimeLimit: "stopped",
    HighsModelStatus.kInterrupt: "stopped",
}
_METHODS: dict[LpMethod, dict[str, Any]] = {
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "barrier": {"solver": "ipm"},
}


@dataclass(frozen=True, kw_only=True)
class LpSolution:
    status: LpStatus
    value: float = np.nan
    point: Floats = field(default_factory=lambda: np.empty(0))
    duals: Floats = field(default_factory=lambda: np.empty(0))
    """Of the rows: the reduced costs are ``cost − duals·matrix``."""


class Lp:
    """The LP relaxation of a MILP."""

    def __init__(
        self, milp: Milp, *, presolve: bool = True, method: LpMethod = "dual", again: LpMethod = "dual"
    ) -> None:
        """``again`` is the method from the second solve on: dual after new rows, primal after new costs."""
        self._again = again
        self._row_factors = shrinking_factors(milp.matrix)
        self._highs = load(milp.with_scaled_rows(self._row_factors), relaxed=True)
        configure(self._highs, presolve="on" if presolve else "off", **_METHODS[method])

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns, cost)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def add_rows(self, matrix: csr_array, lower: float, upper: float) -> None:
        count = matrix.shape[0]
        sides = np.full(count, lower), np.full(count, upper)
        self._highs.addRows(count, *sides, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows)

    def solve(self, deadline: Deadline) -> LpSolution:
        highs = self._highs
        status = self._run(deadline)
        if status == "failed":
            # A stale basis or a presolve that cannot tell infeasible from unbounded: start afresh.
            highs.clearSolver()
            configure(highs, presolve="off", **_METHODS["primal"])
            status = self._run(deadline)
        configure(highs, **_METHODS[self._again])
        if status != "optimal":
            return LpSolution(status=status)
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)
        duals[: len(self._row_factors)] *= self._row_factors
        return LpSolution(
            status=status,
            value=highs.getObjectiveValue(),
            point=np.array(solution.col_value),
            duals=duals,
        )

    def _run(self, deadline: Deadline) -> LpStatus:
        if deadline.passed:
            return "stopped"
        highs = self._highs
        if deadline.cancel is not None:

            def interrupt(_kind: int, _message: str, _state: Any, reply: Any, _data: object) -> None:
                reply.user_interrupt = deadline.passed

            highs.setCallback(interrupt, None)
            highs.startCallback(cb.HighsCallbackType.kCallbackSimplexInterrupt)
            highs.startCallback(cb.HighsCallbackType.kCallbackIpmInterrupt)
        # HiGHS counts the time of all runs together.
        configure(highs, time_limit=highs.getRunTime() + deadline.remaining)
        run(highs)
        return _STATUSES.get(highs.getModelStatus(), "failed")
