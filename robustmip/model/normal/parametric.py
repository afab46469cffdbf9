"""A model with parameters. Solvers see its reduction, but plans are checked and valued without it."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip import schema
from robustmip.model.affine import Rules
from robustmip.model.feasibility import LP_ACCURACY, Checker, worth_errors
from robustmip.model.milp import Floats, Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.normal.of_parameters import Definitions, reduced
from robustmip.model.normal.robust import RobustModel, coefficient_sizes
from robustmip.model.stated.parameters import OBJECTIVE, Parameters


@dataclass(frozen=True, kw_only=True)
class ParametricModel(RobustModel):
    fixed: RobustModel
    """The model with every parameter at 0, in the request's units. Its columns and rows come first here."""
    parameters: Parameters
    row_of: Indices
    """For each row of ``fixed``, the request's row that it is, or whose lower side it holds."""
    definitions: list[Definitions]
    rules: Rules | None
    """If the model is the rewrite of one with affine recourse."""

    @classmethod
    def around(
        cls, fixed: RobustModel, parameters: Parameters, rules: Rules | None = None, *, whole: bool = False
    ) -> "ParametricModel":
        """With ``whole``, it has no continuous column unless ``fixed`` has."""
        twins = fixed.sets.select((fixed.sets.upper_row >= 0) & (fixed.sets.lower_row >= 0))
        twin_of, row_of = np.arange(fixed.milp.num_rows), np.arange(fixed.milp.num_rows)
        twin_of[twins.upper_row], row_of[twins.lower_row] = twins.lower_row, twins.upper_row
        reduction = reduced(fixed.milp, twin_of, parameters, whole=whole)
        milp, sets = reduction.milp, _joined(fixed.sets, reduction.sets)
        return cls(
            nominal=fixed.nominal,
            deviations=fixed.deviations,
            milp=milp,
            sets=sets,
            added=fixed.added,
            deviation_of=fixed.deviation_of,
            checker=Checker(milp, coefficient_sizes(milp, sets)),
            column_units=np.ones(milp.num_columns),
            row_factors=np.ones(milp.num_rows),
            sizes=np.ones(milp.num_columns),
            budget_units=np.ones(len(sets)),
            fixed=fixed,
            parameters=parameters,
            row_of=row_of,
            definitions=reduction.definitions,
            rules=rules,
        )

    @property
    def has_one_set(self) -> bool:
        return self.fixed.has_one_set and not self.sets.owner[-1:].any()

    @property
    def has_uncertain_rows(self) -> bool:
        return self.fixed.has_uncertain_rows or len(self.parameters.rows) > 0

    @property
    def is_degenerate(self) -> bool:
        return self.rules is not None

    @property
    def milp_for_sizes(self) -> Milp:
        """A harm's column is tied to its row only through its set."""
        if self.milp.num_columns == self.fixed.milp.num_columns:
            return self.milp
        sets = self.sets.with_entries(self.sets.columns >= self.fixed.milp.num_columns)
        return replace(self.milp, matrix=self.milp.matrix + sets.as_rows(sets.rate, self.milp.matrix.shape))

    def without_objective(self) -> RobustModel:
        in_rows = self.parameters.only(self.parameters.exposures.row != OBJECTIVE)
        return RobustModel.without_objective(
            replace(self, fixed=self.fixed.without_objective(), parameters=in_rows)
        )

    def plan_in(self, answer: schema.Result | schema.FrontierPoint) -> Floats:
        own = self.nominal.vector(answer.values, ("resume", "values"))
        if self.rules is not None:
            self.rules.fill(own, answer.rules, ("resume", "rules"))
        return self.plan_of(own)

    def completed(self, plan: Floats) -> Floats:
        plan = self.added.completed(plan) * self.column_units
        for definitions in self.definitions:
            definitions.complete(plan)
        return plan / self.column_units

    def as_fixed(self, plan: Floats) -> Floats:
        """One of this model's plans as one of ``fixed``."""
        return (plan * self.column_units)[: self.fixed.milp.num_columns]

    def allowed(self, plan: Floats, accuracy: float) -> Floats:
        """How far each row of ``fixed`` may be off."""
        return (self.checker.allowed(plan, accuracy) / self.row_factors)[: self.fixed.milp.num_rows]

    def row_errors(self, plan: Floats) -> Floats:
        milp, point = self.fixed.milp, self.as_fixed(plan)
        activity, (rise, fall) = (
            self.fixed.worst_activity(point),
            self.parameters.swings(point, milp.num_rows),
        )
        short = milp.row_lower - activity + fall[self.row_of]
        over = activity + rise[self.row_of] - milp.row_upper
        errors = np.maximum(np.maximum(short, over), 0) / self.allowed(plan, LP_ACCURACY)
        if (worth := worth_errors(milp, point, short, over)).any():
            errors = np.maximum(errors, worth / (self.unit * max(self.magnitude(plan), 1)))
        return np.pad(errors, (0, self.milp.num_rows - milp.num_rows))

    def valued(self, plan: Floats) -> tuple[float, float]:
        point = self.as_fixed(plan)
        (value, magnitude), loss = self.fixed.valued(point), self.parameters.worst_for_objective(point)[1]
        return (value + loss) / self.unit, (magnitude + loss) / self.unit


def _joined(own: BudgetSets, added: BudgetSets) -> BudgetSets:
    """The search does the most for the first set. If that is empty, the objective's largest goes there."""
    if own.starts[1] or not added.in_objective.any():
        return own.joined(added)
    first = np.arange(len(added)) == np.argmax(np.diff(added.starts) * added.in_objective)
    return added.select(first).joined(own.select(np.arange(len(own)) > 0)).joined(added.select(~first))
