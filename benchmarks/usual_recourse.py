"""Column-and-constraint generation as people write it by hand, on HiGHS with its defaults and one thread.

Each round solves the master, and then the dual adversary with a big M: ten times the largest cost. It takes
one whole gamma, and recourse with no bounds but 0, as the benchmark's families have.
"""

import time
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from benchmarks.peers import GAP, Timing
from robustmip.backends.highs_model import configure, load, run
from robustmip.model.milp import Builder, Floats, Milp
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.statement import Statement
from robustmip.schema import Request
from robustmip.schema.parsing import parse
from tests.support.generators import Data

_BIG = 10


def usual(request: Data, limit: float) -> Timing:
    parsed = parse(Request, request)
    method = _Method(Statement.of(NominalProblem.of(parsed.problem), parsed.uncertainty))
    started, lower, upper = time.perf_counter(), -np.inf, np.inf
    scenarios = [np.zeros(len(method.parameters))]
    while upper - lower > GAP * abs(upper) or upper == np.inf:
        point, bound = _solve(method.master(scenarios), started + limit)
        lower = max(lower, bound)
        if point is None or upper - lower <= GAP * abs(lower):
            break
        plan = point[: method.milp.num_columns] * ~method.waits
        point, least = _solve(method.adversary(plan), started + limit)
        upper = min(upper, float(method.milp.cost @ plan) - least)
        if point is None:
            break
        scenarios.append(method.scenario(point))
    proven = upper - lower <= 2 * GAP * abs(upper) < np.inf
    return Timing.since(started, limit, proven, upper if upper < np.inf else None, lower)


def _solve(milp: Milp, until: float) -> tuple[Floats | None, float]:
    """An optimal solution, if there was time, and the bound."""
    highs = load(milp)
    configure(highs, time_limit=max(until - time.perf_counter(), 0), mip_rel_gap=GAP / 2)
    run(highs)
    done = highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    bound = (
        highs.getInfo().mip_dual_bound
        if milp.integer.any()
        else highs.getObjectiveValue()
        if done
        else -np.inf
    )
    return np.array(highs.getSolution().col_value) if done else None, bound


class _Method:
    def __init__(self, stated: Statement) -> None:
        assert stated.parameters is not None
        self.milp, self.parameters, self.waits = stated.nominal.milp, stated.parameters, stated.is_recourse
        self._rows, self._own = np.flatnonzero(stated.has_recourse), np.flatnonzero(~stated.has_recourse)
        ends = np.append(self.parameters.up, -self.parameters.down)
        self._of, self._ends = np.flatnonzero(ends) % len(self.parameters), ends[ends != 0]

    def master(self, scenarios: list[Floats]) -> Milp:
        milp, waits, exposures = self.milp, self.waits, self.parameters.exposures
        first = replace(
            milp,
            cost=milp.cost * ~waits,
            upper=np.where(waits, 0, milp.upper),
            matrix=milp.matrix[self._own],
            row_lower=milp.row_lower[self._own],
            row_upper=milp.row_upper[self._own],
        )
        builder = Builder(first)
        worst = builder.columns(1, cost=1)
        for scenario in scenarios:
            column = np.arange(milp.num_columns)
            column[waits] = builder.columns(int(waits.sum()))
            places = (exposures.row, np.arange(len(exposures)))
            moved = csr_array((scenario[exposures.parameter], places), (milp.num_rows, len(exposures)))
            entries, shift = (
                (milp.matrix + moved @ exposures.terms)[self._rows].tocoo(),
                moved @ exposures.constant,
            )
            lower, upper = ((side - shift)[self._rows] for side in (milp.row_lower, milp.row_upper))
            builder.rows(
                len(lower), (entries.row, column[entries.col], entries.data), lower=lower, upper=upper
            )
            builder.rows(1, (0, worst, 1), (0, column[waits], -milp.cost[waits]), lower=0)
        return builder.build()

    def adversary(self, plan: Floats) -> Milp:
        """As a minimization. Its columns are a dual for each side, and then the w and the u of each way."""
        milp, exposures, count = self.milp, self.parameters.exposures, len(self._ends)
        equal = milp.row_lower == milp.row_upper
        below = self._rows[np.isfinite(milp.row_lower[self._rows])]
        above = self._rows[(np.isfinite(milp.row_upper) & ~equal)[self._rows]]
        rows, sign = np.append(below, above), np.repeat([1.0, -1.0], [len(below), len(above)])
        need = sign * (np.append(milp.row_lower[below], milp.row_upper[above]) - (milp.matrix @ plan)[rows])
        slopes = csr_array(
            (exposures.at(plan), (exposures.row, exposures.parameter)), (milp.num_rows, len(self.parameters))
        )
        gains = csr_array((diags_array(-sign) @ slopes[rows][:, self._of] @ diags_array(self._ends)).T)
        most = np.where(abs(gains).sum(axis=0) > 0, _BIG * np.abs(milp.cost).max(), np.inf)
        least, priced = (
            np.where(equal[rows], -most, 0),
            (diags_array(sign) @ milp.matrix[rows][:, self.waits]).T,
        )
        builder = Builder(
            Milp(
                cost=-need,
                offset=0,
                lower=least,
                upper=most,
                integer=np.zeros(len(rows), dtype=bool),
                like_z=np.zeros(len(rows), dtype=bool),
                matrix=csr_array(priced),
                row_lower=np.full(priced.shape[0], -np.inf),
                row_upper=milp.cost[self.waits],
            )
        )
        high = gains.maximum(0) @ most + gains.minimum(0) @ least
        low = gains.maximum(0) @ least + gains.minimum(0) @ most
        w, u = builder.columns(count, cost=-1, lower=-np.inf), builder.columns(count, upper=1, integer=True)
        each, entries = np.arange(count), gains.tocoo()
        builder.rows(count, (each, w, 1), (each, u, -high), upper=0)
        builder.rows(
            count, (each, w, 1), (entries.row, entries.col, -entries.data), (each, u, -low), upper=-low
        )
        builder.rows(len(self.parameters), (self._of, u, 1), upper=1)
        builder.rows(1, (0, u, 1), upper=self.parameters.budgets.gamma[0])
        return builder.build()

    def scenario(self, point: Floats) -> Floats:
        changes = np.rint(point[-len(self._ends) :]) * self._ends
        return np.bincount(self._of, changes, len(self.parameters)).astype(float)
