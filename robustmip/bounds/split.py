"""A model as a function of one set's z. The other sets are part of its MILP."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robustmip.formulations.intervals import interval_milp
from robustmip.formulations.ranges import z_ranges
from robustmip.model.milp import Indices, Milp
from robustmip.model.normal.budget_set import BudgetSet
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.normal.robust import RobustModel


@dataclass(frozen=True, kw_only=True)
class Split:
    milp: Milp
    index: int
    """Of the set, among the model's."""
    alone: BudgetSets

    @classmethod
    def of(cls, model: RobustModel, index: int) -> "Split":
        """The set must be in the objective, or binary and in a row with one side."""
        chosen, milp = np.arange(len(model.sets)) == index, model.milp
        if (others := model.sets.matter & ~chosen).any():
            rest = model.sets.select(others)
            milp = interval_milp(milp, rest, *z_ranges(milp, rest))
        return cls(milp=milp, index=index, alone=model.sets.select(chosen))

    def at(self, model: RobustModel) -> "Split":
        """The same with the set's budget in ``model``."""
        return replace(self, alone=replace(self.alone, budget=model.sets.budget[[self.index]]))

    @cached_property
    def uncertainty(self) -> BudgetSet:
        return self.alone[0]

    @property
    def row(self) -> int | None:
        return (
            None if self.alone.in_objective[0] else int(max(self.alone.upper_row[0], self.alone.lower_row[0]))
        )

    @property
    def price(self) -> float:
        """What a unit of z costs in the objective."""
        return self.uncertainty.budget if self.row is None else 0.0

    def between(
        self, low: float, high: float, within: Milp | None = None, cliques: Indices | None = None
    ) -> Milp:
        """The MILP with z from ``low`` to ``high``. ``within`` is ``milp`` with tighter bounds."""
        return interval_milp(within or self.milp, self.alone, np.array([low]), np.array([high]), cliques)


def set_to_split(model: RobustModel) -> int | None:
    """The objective's own set, which a frontier moves, or else the only one that matters, if it suits."""
    sets = model.sets
    others = np.flatnonzero(sets.matter[1:]) + 1
    if len(model.uncertainty) or not len(others):
        return 0
    only = int(others[0])
    one_side = sets.upper_row[only] < 0 or sets.lower_row[only] < 0
    return (
        only
        if len(others) == 1 and (sets.in_objective[only] or (sets.only_binary[only] and one_side))
        else None
    )
