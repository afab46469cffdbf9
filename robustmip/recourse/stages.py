"""The two stages as arrays, in the units in which they are solved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from robustmip.formulations import textbook
from robustmip.model.milp import Builder, Floats, Indices, Milp, scaled_columns
from robustmip.model.normal.parametric import ParametricModel
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.budgets import Budgets
from robustmip.model.stated.parameters import OBJECTIVE, Exposures, Parameters
from robustmip.model.two_stage import TwoStage
from robustmip.solver.state import Plan

_TOLERANCES = (1e-9, 1e-7)
"""The least is ten times the master's, whose plans must pass. The most is the LP solver's usual one."""
_UNMENDABLE = 100


@dataclass(frozen=True)
class Directions:
    """Each way in which a parameter can move and change anything: up, or down.

    A scenario goes a share u, from 0 to 1, of some directions, and of at most one for each parameter.
    """

    parameter: Indices
    end: Floats
    """The parameter's δ at a share of 1."""
    budgets: Budgets

    def __len__(self) -> int:
        return len(self.end)

    @cached_property
    def changes(self) -> csr_array:
        """From shares to δ."""
        places = (self.parameter, np.arange(len(self)))
        return csr_array((self.end, places), (len(self.budgets.home), len(self)))

    def moved(self, scenario: Floats, direction: int, share: float) -> Floats:
        scenario = scenario.copy()
        scenario[self.parameter[direction]] = share * self.end[direction]
        return scenario

    def largest(self, exposures: csr_array) -> Floats:
        """For each row of ``exposures``, the most that ``row·u`` is in any scenario."""
        entries, count = exposures.tocoo(), len(self.budgets.home)
        keys, each = np.unique(
            entries.row * np.int64(count) + self.parameter[entries.col], return_inverse=True
        )
        gains = np.zeros(len(keys))
        np.maximum.at(gains, each, entries.data)
        shares = self.budgets.greedy(keys % count, gains, keys // count, np.ones(len(keys)))
        return np.bincount(keys // count, shares * gains, exposures.shape[0]).astype(float)


@dataclass(frozen=True, kw_only=True)
class Stages:
    first: RobustModel | None
    """It checks and values a plan but for its recourse, whose columns it has but does not use."""
    plan: Milp
    """The same as one MILP, with those columns held at 0."""
    recourse: Milp
    """q, W and the sides, over the recourse alone."""
    linking: csr_array
    """T."""
    parameters: Parameters
    """With S and c as exposures, which number their rows as ``recourse`` does."""
    tolerance: float
    """How far the recourse may break a row or a bound."""

    @classmethod
    def of(cls, model: TwoStage, sample: RobustModel) -> "Stages":
        """``sample`` is the model's own, in the units that are wanted."""
        assert isinstance(sample, ParametricModel)
        first = replace(sample, milp=model.without_recourse(sample.milp), fixed=model.first_stage().fixed)
        waits, rows = model.stated.is_recourse, np.flatnonzero(model.is_later)
        columns, nominal = np.flatnonzero(waits), model.stated.nominal.milp
        units, factors = sample.column_units[: len(waits)], sample.row_factors[: nominal.num_rows]
        whole = nominal.in_units(units).with_scaled_rows(factors)

        exposures = model.later.exposures
        scale = np.append(factors, 1 / sample.unit)[exposures.row]
        exposures = Exposures(
            row=np.where(exposures.row == OBJECTIVE, OBJECTIVE, np.searchsorted(rows, exposures.row)),
            parameter=exposures.parameter,
            terms=csr_array(diags_array(scale) @ scaled_columns(exposures.terms, units)),
            constant=scale * exposures.constant,
        )
        linking = scaled_columns(whole.matrix[rows], ~waits)
        linking.eliminate_zeros()
        recourse = Milp(
            cost=whole.cost[columns] / sample.unit,
            offset=0.0,
            lower=whole.lower[columns],
            upper=whole.upper[columns],
            integer=whole.integer[columns],
            like_z=whole.like_z[columns],
            matrix=whole.matrix[rows][:, columns],
            row_lower=whole.row_lower[rows],
            row_upper=whole.row_upper[rows],
        )
        parameters = replace(model.later, exposures=exposures)
        plan = textbook(first)
        plan = plan.with_only_rows(np.flatnonzero(np.isfinite(plan.row_lower) | np.isfinite(plan.row_upper)))
        plan.lower[columns] = plan.upper[columns] = 0
        return cls(
            first=first,
            plan=plan,
            recourse=recourse,
            linking=linking,
            parameters=parameters,
            tolerance=_tolerance(sample, recourse),
        )

    def checked(self, solution: Floats) -> Plan | None:
        """The plan in a master's solution, valued without its recourse. None if it breaks a row of its
        own."""
        if self.first is None:
            cost, point = self.plan.cost, solution[: self.plan.num_columns]
            return Plan.of(point, self.plan.offset + float(cost @ point), float(abs(cost) @ abs(point)), 0)
        if self.first.error(point := self.first.snapped(solution)) > 1:
            return None
        return Plan.of(point, *self.first.valued(point), self.plan.offset)

    @cached_property
    def linked(self) -> Indices:
        """The plan's variables on which Q depends."""
        columns = np.union1d(self.linking.indices, self.parameters.exposures.terms.indices)
        return columns[self.plan.lower[columns] < self.plan.upper[columns]]

    @cached_property
    def transposed(self) -> csr_array:
        return csr_array(self.recourse.matrix.T)

    @cached_property
    def directions(self) -> Directions:
        parameters = self.parameters
        acts = parameters.can_move & (
            np.bincount(parameters.exposures.parameter, minlength=len(parameters)) > 0
        )
        ends = np.append(parameters.up * acts, -parameters.down * acts)
        return Directions(np.flatnonzero(ends) % len(parameters), ends[ends != 0], parameters.budgets)

    def holding(self, point: Floats) -> "Stages":
        """With no other plan than this one, which need not meet its own rows."""
        assert self.first is not None
        milp, value = self.first.milp, self.first.value(point)
        plan = replace(milp, lower=point, upper=point, offset=value - float(milp.cost @ point))
        plan = replace(plan, integer=np.zeros_like(milp.integer))
        return replace(self, first=None, plan=plan.with_only_rows(np.zeros(0, dtype=int)))

    def elastic(self) -> "Stages":
        """Its recourse may break rows, and pays only for that. Where a variable of the plan could mend a
        row, as a capacity can, the price is that variable's cost. Other rows are dearer than any of those."""
        each, entries = np.arange(self.recourse.num_rows), self.linking.tocoo()
        costs = np.abs(self.plan.cost[entries.col] / entries.data)
        prices = np.full(len(each), np.inf)
        np.minimum.at(prices, entries.row[costs > 0], costs[costs > 0])
        known = prices[np.isfinite(prices)]
        prices = np.minimum(prices / known.max(), _UNMENDABLE) if len(known) else np.ones(len(each))
        stages = self.without_costs()
        builder = Builder(stages.recourse)
        for sign, side in ((1, self.recourse.row_lower), (-1, self.recourse.row_upper)):
            rows = each[np.isfinite(side)]
            builder.add_entries(rows, builder.columns(len(rows), cost=prices[rows]), sign)
        return replace(stages, recourse=builder.build())

    def without_costs(self) -> "Stages":
        """The same plans, all worth 0."""
        return replace(
            self,
            first=self.first and self.first.without_objective(),
            plan=replace(self.plan, cost=0 * self.plan.cost, offset=0.0),
            recourse=replace(self.recourse, cost=0 * self.recourse.cost),
            parameters=self.parameters.only(self.parameters.exposures.row != OBJECTIVE),
        )

    def recession(self) -> "Stages":
        """Its plans, over the columns of ``plan``, are the recession directions: those in which a plan can go
        on for ever."""
        plan, exposures = self.plan.cone(), self.parameters.exposures
        width = self.linking.shape[1]
        plan.lower[:width], plan.upper[:width] = np.clip([plan.lower[:width], plan.upper[:width]], -1, 1)
        parameters = replace(self.parameters, exposures=replace(exposures, constant=0 * exposures.constant))
        return replace(self, first=None, plan=plan, recourse=self.recourse.cone(), parameters=parameters)


def _tolerance(sample: RobustModel, recourse: Milp) -> float:
    """Less than usual where a row asks for little, or a high penalty makes a violation worth much."""
    terms = np.abs(sample.milp.cost * sample.sizes)
    dearest = np.abs(recourse.cost).max(initial=0)
    worth = np.median(terms[terms > 0]) / dearest if dearest else 1
    return float(np.clip(_TOLERANCES[1] * min(sample.spans.least_side, worth), *_TOLERANCES))
