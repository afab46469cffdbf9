"""The two stages as arrays, in the units in which they are solved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from robustmip.formulations import textbook
from robustmip.model.milp import Floats, Indices, Milp, scaled_columns
from robustmip.model.normal.parametric import ParametricModel
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.parameters import OBJECTIVE, Exposures, Parameters
from robustmip.model.two_stage import TwoStage
from robustmip.solver.state import Plan

_TOLERANCES = (1e-9, 1e-7)
"""The least is ten times the master's, whose plans must pass. The most is the LP solver's usual one."""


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
            point = solution[: self.plan.num_columns]
            return Plan.of(point, float(self.plan.cost @ point), float(abs(self.plan.cost) @ abs(point)), 0)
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
    def ways(self) -> tuple[Indices, Floats]:
        """Each way in which a parameter can move and change anything: the parameter, and its δ at that
        end."""
        parameters = self.parameters
        acts = parameters.can_move & (
            np.bincount(parameters.exposures.parameter, minlength=len(parameters)) > 0
        )
        ends = np.append(parameters.up * acts, -parameters.down * acts)
        return np.flatnonzero(ends) % len(parameters), ends[ends != 0]

    def without_costs(self) -> "Stages":
        """The same plans, all worth 0."""
        return replace(
            self,
            first=self.first and self.first.without_objective(),
            plan=replace(self.plan, cost=0 * self.plan.cost, offset=0.0),
            recourse=replace(self.recourse, cost=0 * self.recourse.cost),
            parameters=self.parameters.only(self.parameters.exposures.row != OBJECTIVE),
        )

    def directions(self) -> "Stages":
        """Its plans, over the columns of ``plan``, are the directions in which a plan can go on for ever."""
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
