"""The recourse subproblem: one plan's best recourse, scenario after scenario. Only its sides change."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np
from scipy.sparse import csr_array

from robustmip.backends.effort import Effort
from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.model.milp import Floats, Indices, Milp
from robustmip.recourse.stages import Stages

_DUST = 1e-9
_DENSE_UP_TO = 50_000


class OutOfTime(Exception):
    """The deadline passed before an LP was solved."""


class Subproblem:
    def __init__(self, stages: Stages, deadline: Deadline, effort: Effort) -> None:
        self.stages, self.deadline, self.effort = stages, deadline, effort
        recourse, exposures = stages.recourse, stages.parameters.exposures
        moved = np.isin(np.arange(recourse.num_rows), exposures.row)
        # Once the plan is fixed, many rows are only bounds.
        is_bound = (np.diff(recourse.matrix.indptr) == 1) & ~moved
        self._bound_rows = np.flatnonzero(is_bound)
        entries = recourse.matrix.indptr[self._bound_rows]
        self._bounded, self._bound_terms = recourse.matrix.indices[entries], recourse.matrix.data[entries]
        self._rows = np.append(np.flatnonzero(moved), np.flatnonzero(~moved & ~is_bound))
        self._moved = np.arange(moved.sum())
        self._place = np.append(np.cumsum(moved) - 1, len(self._moved))[exposures.row]
        self.milp = recourse.with_only_rows(self._rows)
        """The LP at δ = 0, for the plan that was set last. The rows that move come first."""
        self._lp = Lp(self.milp, presolve=False, effort=effort)
        self._lp.set_tolerance(stages.tolerance)
        self._feasible = True
        self.set_plan(np.zeros(stages.linking.shape[1]))

    def set_plan(self, plan: Floats) -> None:
        stages, recourse = self.stages, self.stages.recourse
        sides = (
            np.array([recourse.row_lower, recourse.row_upper])
            - stages.linking @ plan[: stages.linking.shape[1]]
        )
        lower, upper = recourse.lower.copy(), recourse.upper.copy()
        ends = np.sort(sides[:, self._bound_rows] / self._bound_terms, axis=0)
        np.maximum.at(lower, self._bounded, ends[0])
        np.minimum.at(upper, self._bounded, ends[1])
        self._holds = ends == np.array([lower, upper])[:, self._bounded]
        """Whether each of those rows gives its variable's lower bound, and its upper one."""
        upper = np.where(
            lower - upper < _DUST * np.maximum(np.abs(lower), 1), np.maximum(lower, upper), upper
        )
        row_lower, row_upper = sides[:, self._rows]
        self._crossed = np.flatnonzero(lower > upper)[:1]
        self._load(
            replace(
                self.milp,
                lower=lower,
                upper=np.maximum(lower, upper),
                row_lower=row_lower,
                row_upper=row_upper,
            )
        )

        exposures, shape = stages.parameters.exposures, (len(self._moved) + 1, len(stages.parameters))
        self.slopes: Floats | csr_array
        """What a unit of each δ adds to each row that moves, and last to the cost."""
        if shape[0] * shape[1] <= _DENSE_UP_TO:
            self.slopes = np.zeros(shape)
            self.slopes[self._place, exposures.parameter] = exposures.at(plan)
        else:
            self.slopes = csr_array((exposures.at(plan), (self._place, exposures.parameter)), shape)

    def _load(self, milp: Milp) -> None:
        self.milp = milp
        self._lp.set_bounds(np.arange(milp.num_columns), milp.lower, milp.upper)
        self._lp.set_row_bounds(np.arange(milp.num_rows), milp.row_lower, milp.row_upper)

    def cost(self, scenario: Floats) -> float:
        """Q in this scenario, which is infinite if it has no recourse."""
        shift, milp, count = self.slopes @ scenario, self.milp, len(self._moved)
        self._lp.set_row_bounds(
            self._moved, milp.row_lower[:count] - shift[:-1], milp.row_upper[:count] - shift[:-1]
        )
        status = "infeasible" if len(self._crossed) else self._lp.optimize(self.deadline)
        self._feasible = status == "optimal"
        if status == "stopped":
            raise OutOfTime
        if status == "failed":
            raise SolverError("HiGHS ran into numerical trouble in the LP of the recourse.")
        return (
            self._lp.value() + float(shift[-1]) if self._feasible else inf if status == "infeasible" else -inf
        )

    def recourse(self) -> Floats:
        """In the last scenario, which must have had one."""
        return self._lp.point()

    def gradient(self) -> Floats:
        """How Q rises with each δ in the last scenario or, if that has no recourse, how its shortfall
        does."""
        return np.append(-self._duals()[: len(self._moved)], float(self._feasible)) @ self.slopes

    def marginal(self, parameters: Indices) -> Iterator[Indices]:
        """For each of these, the variables that follow a small change of it in the last scenario."""
        changes = csr_array(csr_array(self.slopes)[:-1].T)[parameters]
        changes.resize((len(parameters), self.milp.num_rows))
        return self._lp.moving_columns(changes)

    def multipliers(self) -> Floats:
        """For each row of the recourse, its dual in the last scenario or, with no recourse, its part in a
        ray."""
        recourse, found = self.stages.recourse, np.zeros(self.stages.recourse.num_rows)
        found[self._rows] = self._duals()
        if len(self._crossed):
            for holds, sign in zip(self._holds, (1, -1), strict=True):
                rows = np.flatnonzero(holds & (self._bounded == self._crossed))[:1]
                found[self._bound_rows[rows]] = sign / self._bound_terms[rows]
        elif len(self._bound_rows):
            reduced = (recourse.cost * self._feasible - self.stages.transposed @ found)[self._bounded]
            rows = np.flatnonzero(np.where(reduced > 0, *self._holds))
            rows = rows[np.unique(self._bounded[rows], return_index=True)[1]]
            found[self._bound_rows[rows]] = reduced[rows] / self._bound_terms[rows]
        return found

    def _duals(self) -> Floats:
        found = None if len(self._crossed) else self._lp.duals() if self._feasible else self._lp.ray()
        return np.zeros(len(self._rows)) if found is None else found
