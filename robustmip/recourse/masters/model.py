"""The master: the plan, with a copy of the recourse for each of some scenarios.

    min  the plan's own cost + θ
    θ ≥ c(x)·δ + q·y_δ                             for each of the scenarios δ
    lower ≤ T·x + W·y_δ + S(x)·δ ≤ upper

Any scenarios of the set give a bound.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.backends.effort import Effort
from robustmip.backends.linear import dual_bound
from robustmip.backends.lp import Lp, LpSolution
from robustmip.deadline import Deadline
from robustmip.model.milp import Builder, Flags, Floats, Indices, Milp
from robustmip.recourse.scenarios.alternating import key
from robustmip.recourse.stages import Stages


@dataclass(frozen=True, kw_only=True)
class _Copy:
    """The rows of one scenario, as entries. Its own columns are numbered as if it were the first."""

    row: Indices
    column: Indices
    amount: Floats
    lower: Floats
    upper: Floats


class Master:
    def __init__(self, stages: Stages) -> None:
        self.stages, recourse = stages, stages.recourse
        # θ is measured in a typical cost of the recourse, so that it is about as large as the variables are.
        costs = np.abs(recourse.cost[recourse.cost != 0])
        unit = 2.0 ** np.round(np.median(np.log2(costs))) if len(costs) else 1.0
        builder = Builder(stages.plan)
        (theta,) = builder.columns(1, cost=unit, lower=-np.inf)
        self.base = builder.build()
        self._factors = np.append(np.ones(recourse.num_rows), 1 / unit)
        own = vstack([recourse.matrix, csr_array(recourse.cost[None, :] / unit)], format="coo")
        self._shared = vstack([stages.linking, csr_array((1, stages.linking.shape[1]))], format="csr")
        self._own = (
            np.append(own.row, recourse.num_rows),
            np.append(own.col + theta + 1, theta),
            np.append(own.data, -1),
        )
        self._copies: dict[bytes, _Copy] = {}

    def milp(self, scenarios: list[Floats]) -> Milp:
        builder, recourse = Builder(self.base), self.stages.recourse
        for place, scenario in enumerate(scenarios):
            builder.columns(recourse.num_columns, lower=recourse.lower, upper=recourse.upper)
            copy = self.copy(scenario, place)
            builder.rows(
                len(copy.lower), (copy.row, copy.column, copy.amount), lower=copy.lower, upper=copy.upper
            )
        return builder.build()

    def copy(self, scenario: Floats, place: int) -> _Copy:
        recourse = self.stages.recourse
        if (copy := self._copies.get(key(scenario))) is None:
            terms, constants = self.stages.parameters.exposures.in_scenario(scenario, recourse.num_rows)
            shared = (self._shared + terms).tocoo()
            row, column, amount = self._own
            copy = self._copies[key(scenario)] = _Copy(
                row=np.append(shared.row, row),
                column=np.append(shared.col, column),
                amount=np.append(shared.data * self._factors[shared.row], amount),
                lower=np.append(recourse.row_lower, -np.inf) - constants * self._factors,
                upper=np.append(recourse.row_upper, 0) - constants * self._factors,
            )
        own = copy.column >= self.base.num_columns
        return replace(copy, column=copy.column + own * place * recourse.num_columns)


class MasterLp:
    """The master's LP, which takes more scenarios and goes on from its basis."""

    def __init__(
        self, master: Master, scenarios: list[Floats], effort: Effort, *, careful: bool = True
    ) -> None:
        """``careful`` tolerances leave its plans well within those of the recourse's own LP."""
        self._master, self.scenarios = master, list(scenarios)
        self._keys = set(map(key, scenarios))
        self._lp = Lp(master.milp(scenarios), presolve=False, careful=careful, effort=effort)
        self._integers = np.flatnonzero(master.base.integer)

    def add(self, scenario: Floats) -> bool:
        """Says whether it is new."""
        if key(scenario) in self._keys:
            return False
        master, recourse = self._master, self._master.stages.recourse
        copy, count = master.copy(scenario, len(self.scenarios)), recourse.num_columns
        first = master.base.num_columns + len(self.scenarios) * count
        self._lp.add_columns(np.zeros(count), csr_array((count, 0)))
        self._lp.set_bounds(first + np.arange(count), recourse.lower, recourse.upper)
        rows = csr_array((copy.amount, (copy.row, copy.column)), (len(copy.lower), first + count))
        self._lp.add_rows(rows, copy.lower, copy.upper)
        self.scenarios.append(scenario)
        self._keys.add(key(scenario))
        return True

    def fix(self, plan: Floats | None) -> None:
        """Holds the integers at this plan's values, or lets them go."""
        base, columns = self._master.base, self._integers
        lower, upper = (base.lower, base.upper) if plan is None else (np.rint(plan), np.rint(plan))
        self._lp.set_bounds(columns, lower[columns], upper[columns])

    def solve(self, deadline: Deadline) -> LpSolution:
        return self._lp.solve(deadline)

    def bound(self, solution: LpSolution) -> float:
        """Of a solution with no integers held, checked against its duals."""
        return dual_bound(self._master.milp(self.scenarios), solution)

    def binding(self, solution: LpSolution) -> list[Floats]:
        """The scenarios that alone give the same optimum, or show that there is no solution."""
        duals = solution.duals if solution.status == "optimal" else self._lp.ray()
        if duals is None:
            return list(self.scenarios)
        used: Flags = (duals[self._master.base.num_rows :] != 0).reshape(len(self.scenarios), -1).any(axis=1)
        return [
            scenario for scenario, binds in zip(self.scenarios, used, strict=True) if binds
        ] or self.scenarios[:1]
