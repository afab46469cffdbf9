"""How far apart a model's numbers are. Past some spans, a floating-point solver cannot be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.model.feasibility import largest_in_rows, smallest_in_rows
from robustmip.model.milp import Floats, Milp
from robustmip.model.normal.budget_sets import BudgetSets

_FAINT_SIDE = 1e-5
"""A solver's tolerance is a hundredth of this, or more."""


@dataclass(frozen=True, kw_only=True)
class Spans:
    """The first three are each the ratio of a largest number to a smallest."""

    row: float = 1.0
    """Of the coefficients in any one row."""
    cost: float = 1.0
    deviation: float = 1.0
    """Of the rates, or the capacities, in any one set."""
    least_side: float = np.inf
    """The least that a row asks for, of those that do not hold with all variables at 0."""
    least_row: int = -1

    @classmethod
    def of(cls, milp: Milp, sets: BudgetSets | None = None) -> "Spans":
        rows = largest_in_rows(milp.matrix) / np.maximum(smallest_in_rows(milp.matrix), 1e-200)
        in_sets = (
            [] if sets is None else [sets.max(p, 1) * sets.max(1 / p, 1) for p in (sets.rate, sets.capacity)]
        )
        return cls(row=rows.max(initial=1), cost=_span(milp.cost), deviation=np.max(in_sets, initial=1))

    def with_sides(self, milp: Milp, factors: Floats) -> "Spans":
        """Of the first rows of ``milp``, each times its factor."""
        asked = np.maximum(milp.row_lower, -milp.row_upper)[: len(factors)] * factors
        asked = np.append(np.where(asked > 0, asked, np.inf), np.inf)
        return replace(self, least_side=float(asked.min()), least_row=int(asked.argmin()))

    @property
    def is_faint(self) -> bool:
        """Whether a solver would hardly notice ``least_row``."""
        return self.least_side < _FAINT_SIDE


DOUBTFUL = Spans(row=1e6, cost=1e9, deviation=np.inf)
"""From these on, a proof is confirmed on a second solver."""
TOO_WIDE = Spans(row=1e9, cost=1e13, deviation=1e13)
"""From these on, both may well err alike."""
LARGE_VALUE = 1e7
"""A solver's tolerances are absolute, and doubles of this size are about as coarse as they are."""


def _span(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return float(sizes.max() / max(sizes.min(), 1e-200)) if len(sizes) else 1.0
