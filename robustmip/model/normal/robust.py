"""A request as the solving code sees it: a MILP, with worst-case losses in its objective and its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from robustmip import schema
from robustmip.errors import quote
from robustmip.model.feasibility import LP_ACCURACY, Checker, worth_errors
from robustmip.model.milp import Floats, Indices, Milp
from robustmip.model.normal.budget_set import BudgetSet
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.normal.of_deviations import AddedColumns, normal_form
from robustmip.model.spans import Spans
from robustmip.model.stated.deviations import Deviations
from robustmip.model.stated.nominal import NominalProblem


@dataclass(frozen=True, kw_only=True)
class RobustModel:
    nominal: NominalProblem
    """With ``deviations``, the request's own numbers, in which plans are reported."""
    deviations: Deviations
    milp: Milp
    """Its first columns and rows are the request's."""
    sets: BudgetSets
    """The first is the objective's own, which may be empty."""
    added: AddedColumns
    deviation_of: Indices
    checker: Checker
    column_units: Floats
    """What one unit of each of this model's variables is in the request's."""
    row_factors: Floats
    """What each of the request's rows is multiplied by."""
    sizes: Floats
    """How large each variable is likely to be."""
    budget_units: Floats
    """What one unit of each set's budget is worth in the request's gamma or budget."""
    unit: float = 1.0
    """What one unit of this model's objective is worth in the request's."""
    spans: Spans = field(default_factory=Spans)
    """In these units and without specks. They are measured when units are chosen."""

    @classmethod
    def of(cls, nominal: NominalProblem, deviations: Deviations) -> "RobustModel":
        form = normal_form(nominal.milp, deviations)
        return cls(
            nominal=nominal,
            deviations=deviations,
            milp=form.milp,
            sets=form.sets,
            added=form.added,
            deviation_of=form.deviation_of,
            checker=Checker(form.milp, coefficient_sizes(form.milp, form.sets)),
            column_units=np.ones(form.milp.num_columns),
            row_factors=np.ones(form.milp.num_rows),
            sizes=np.ones(form.milp.num_columns),
            budget_units=np.ones(len(form.sets)),
        )

    @cached_property
    def uncertainty(self) -> BudgetSet:
        """The objective's own set."""
        return self.sets[0]

    @property
    def has_one_set(self) -> bool:
        """Whether the objective's own set has all of the deviations."""
        return not self.deviations.owner[-1:].any()

    @property
    def has_uncertain_rows(self) -> bool:
        return bool(self.deviations.row[-1] >= 0)

    @property
    def rows_take_the_limit(self) -> bool:
        """Whether more than the objective's own set moves with the top-level gamma."""
        return bool(self.deviations.takes_top_level[1:].any())

    def with_limit(self, limit: float) -> "RobustModel":
        """The model at another top-level gamma or budget, in the request's units."""
        given = self.deviations
        given = replace(given, limit=np.where(given.takes_top_level, limit, given.limit))
        return replace(self, deviations=given).with_budgets((given.limit + given.refunds) / self.budget_units)

    def with_budgets(self, budgets: Floats) -> "RobustModel":
        # More than pays for every deviation changes nothing, but would be a huge cost for z.
        return replace(
            self, sets=replace(self.sets, budget=np.clip(budgets, 0, self.sets.sum(self.sets.capacity)))
        )

    def with_integers_at(self, plan: Floats) -> Self:
        milp = self.milp
        lower, upper = (np.where(milp.integer, plan, bound) for bound in (milp.lower, milp.upper))
        return replace(self, milp=replace(milp, lower=lower, upper=upper))

    def without_objective(self) -> "RobustModel":
        """The same plans, all worth 0."""
        milp = replace(self.milp, cost=np.zeros_like(self.milp.cost), offset=0.0)
        return replace(self, milp=milp).with_budgets(self.sets.budget * ~self.sets.in_objective)

    @property
    def is_degenerate(self) -> bool:
        """Whether its LP is of a kind in which most rows bind, and that suits the barrier method."""
        return False

    @property
    def milp_for_sizes(self) -> Milp:
        """What the likely sizes of the columns are taken from."""
        return self.milp

    def plan_from(self, values: Mapping[str, float], path: tuple[str, ...]) -> Floats:
        """A user's plan in this model's units. An unknown name is reported under the request's ``path``."""
        return self.plan_of(self.nominal.vector(values, path))

    def plan_of(self, own: Floats) -> Floats:
        """The same for an array over the request's variables."""
        plan = np.clip(0.0, self.milp.lower, self.milp.upper)
        plan[: len(own)] = own / self.column_units[: len(own)]
        return self.completed(plan)

    def plan_in(self, answer: schema.Result | schema.FrontierPoint) -> Floats:
        return self.plan_from(answer.values, ("resume", "values"))

    def completed(self, plan: Floats) -> Floats:
        """With the added columns as the request's own imply them."""
        return self.added.completed(plan)

    def label(self, column: int) -> str:
        """How a message names one of this model's columns."""
        signed, names = self.added.signed[self.added.sizes == column], self.nominal.names
        column = int(signed[0]) if len(signed) else column
        return (
            quote(names[column])
            if column < len(names)
            else "the effect of a parameter on several variables, or under a budget,"
        )

    def snapped(self, solution: Floats) -> Floats:
        """This model's columns of ``solution``, with integers rounded and all within bounds."""
        return self.completed(self.checker.snapped(solution))

    def worst_activity(self, plan: Floats) -> Floats:
        """Each row's terms with its sets' loss."""
        activity = self.milp.matrix @ plan
        if self.has_uncertain_rows:
            activity += self.sets.on_rows(self.sets.worst_cases(plan).loss, self.milp.num_rows)
        return activity

    def row_errors(self, plan: Floats) -> Floats:
        """Each row's violation in its worst case, as a multiple of what is allowed, by size or by worth."""
        milp, activity = self.milp, self.worst_activity(plan)
        short, over = milp.row_lower - activity, activity - milp.row_upper
        errors = np.maximum(np.maximum(short, over), 0) / self.checker.allowed(plan, LP_ACCURACY)
        if (worth := worth_errors(milp, plan, short, over)).any():
            errors = np.maximum(errors, worth / max(self.magnitude(plan), 1))
        return errors

    def error(self, plan: Floats) -> float:
        """The worst of ``row_errors``, or infinite where bounds cross: a snapped plan is feasible up to 1."""
        return np.inf if (plan < self.milp.lower).any() else float(self.row_errors(plan).max(initial=0))

    def valued(self, plan: Floats) -> tuple[float, float]:
        """The plan's worst-case value in this model's units, and the summed sizes of its terms."""
        cost, loss = self.milp.cost, self._loss(plan)
        return self.milp.offset + float(cost @ plan) + loss, float(np.abs(cost) @ np.abs(plan)) + loss

    def value(self, plan: Floats) -> float:
        return self.valued(plan)[0]

    def magnitude(self, plan: Floats) -> float:
        return self.valued(plan)[1]

    def scenario(self, plan: Floats) -> Milp:
        """The MILP in the plan's worst case. It is a relaxation that is exact at this plan."""
        milp, sets = self.milp, self.sets
        taken = sets.rate * sets.worst_cases(plan).spent
        cost = milp.cost + sets.as_costs(taken, milp.num_columns)
        return replace(milp, cost=cost, matrix=milp.matrix + sets.as_rows(taken, milp.matrix.shape))

    def reported(self, value: float) -> float:
        """One of this model's values in the request's own sense and units."""
        return float(self.nominal.sign * self.unit * value) + 0.0

    @cached_property
    def _objective_sets(self) -> BudgetSets:
        return self.sets.select(self.sets.in_objective)

    def _loss(self, plan: Floats) -> float:
        """What the worst case adds to the plan's value."""
        if not self.deviations.group_names:
            return self.uncertainty.worst_case(plan).loss
        return float(self._objective_sets.worst_cases(plan).loss.sum())


def coefficient_sizes(milp: Milp, sets: BudgetSets) -> csr_array:
    """The size of each coefficient, with its deviation."""
    if sets.in_objective.all():
        return abs(milp.matrix)
    return abs(milp.matrix) + abs(sets.as_rows(sets.rate * sets.capacity, milp.matrix.shape))
