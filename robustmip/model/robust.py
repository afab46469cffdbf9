"""A request as the solving code sees it: ``min cost·x + worst-case loss`` over a MILP."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustmip import schema
from robustmip.model.budget_set import BudgetSet, deviations, normal_form
from robustmip.model.feasibility import Checker
from robustmip.model.milp import Floats, Milp
from robustmip.model.nominal import NominalProblem


@dataclass(frozen=True, kw_only=True)
class RobustModel:
    nominal: NominalProblem
    """The request's own numbers, in which plans are reported."""
    deviations: Floats
    certain: Floats
    """The deviations that always happen. They are part of ``milp.cost``."""
    milp: Milp
    uncertainty: BudgetSet
    checker: Checker
    column_units: Floats
    """What one unit of each of this model's variables is in the request's."""
    sizes: Floats
    """How large each variable is likely to be."""
    unit: float = 1.0
    """What one unit of this model's objective is worth in the request's."""
    budget_unit: float = 1.0
    """What one unit of this model's budget is worth in the request's gamma or budget."""

    @classmethod
    def of(cls, nominal: NominalProblem, given: schema.Uncertainty) -> "RobustModel":
        largest = deviations(nominal, given)
        uncertainty, certain = normal_form(nominal, given, largest)
        milp = replace(nominal.milp, cost=nominal.milp.cost + certain)
        return cls(
            nominal=nominal,
            deviations=largest,
            certain=certain,
            milp=milp,
            uncertainty=uncertainty,
            checker=Checker(milp),
            column_units=np.ones(milp.num_columns),
            sizes=np.ones(milp.num_columns),
        )

    def plan_from(self, values: Mapping[str, float], path: tuple[str, ...]) -> Floats:
        """A user's plan in this model's units. An unknown name is reported under the request's ``path``."""
        return self.nominal.vector(values, path) / self.column_units

    def with_budget(self, budget: float) -> "RobustModel":
        """The model at another budget h, given in the request's units."""
        # More than pays for every deviation changes nothing, but would be a huge cost for z.
        own = min(budget / self.budget_unit, float(self.uncertainty.capacity.sum()))
        return replace(self, uncertainty=replace(self.uncertainty, budget=own))

    def value(self, plan: Floats) -> float:
        """The plan's worst-case value, in this model's units."""
        return self.milp.offset + float(self.milp.cost @ plan) + self.uncertainty.worst_case(plan).loss

    def magnitude(self, plan: Floats) -> float:
        """The summed sizes of the terms in the plan's value."""
        return float(np.abs(self.milp.cost) @ np.abs(plan)) + self.uncertainty.worst_case(plan).loss

    def worst_costs(self, plan: Floats) -> Floats:
        """The costs in the plan's worst case. No plan is worth less than it is at these."""
        uncertainty, cost = self.uncertainty, self.milp.cost.copy()
        cost[uncertainty.columns] += uncertainty.rate * uncertainty.worst_case(plan).spent
        return cost

    def reported(self, value: float) -> float:
        """One of this model's values in the request's own sense and units."""
        return float(self.nominal.sign * self.unit * value) + 0.0

    def describe(self, plan: Floats) -> dict[str, Any]:
        """The fields that results and frontier points give for a plan."""
        return {
            "nominal_objective": self.nominal_objective(plan),
            "values": self.nominal.nonzeros(plan * self.column_units, whole=self.milp.integer),
            "worst_case": self.worst_deviations(plan),
        }

    def nominal_objective(self, plan: Floats) -> float:
        nominal = self.nominal
        return (
            nominal.sign * (nominal.milp.offset + float(nominal.milp.cost @ (plan * self.column_units))) + 0.0
        )

    def worst_deviations(self, plan: Floats) -> dict[str, float]:
        """The deviations that attain the plan's worst case, by name."""
        uncertainty = self.uncertainty
        share = uncertainty.worst_case(plan).spent / uncertainty.capacity
        # A certain deviation of an unused variable counts too: its negative weight pays for the others.
        taken = np.array(self.certain)
        taken[uncertainty.columns] = share * self.deviations[uncertainty.columns]
        return self.nominal.nonzeros(taken)
