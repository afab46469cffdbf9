"""One budget set in the paper's normal form (section 1.1), and a plan's worst case in it.

The adversary spends a budget h on the uncertain variables, at most b_i on each, and each unit spent on
variable i costs the plan d_i·x_i. Here d is ``rate``, b is ``capacity`` and h is ``budget``.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustmip.model.milp import Flags, Floats, Indices

ARRAYS = ("columns", "rate", "capacity", "lower", "upper", "binary")
ROUNDOFF = 1e-12
"""Of a budget. One that equals a sum of capacities fills them all, in whatever order they are added."""


@dataclass(frozen=True, kw_only=True)
class BudgetSet:
    """Each array has one entry for each uncertain variable, in the order of ``columns``."""

    columns: Indices
    rate: Floats
    capacity: Floats
    budget: float
    lower: Floats
    upper: Floats
    binary: Flags
    """The paper's class B. Any other variable is in C₁ if ``upper`` is finite, and in C∞ if not."""

    def __len__(self) -> int:
        return len(self.columns)

    @cached_property
    def only_binary(self) -> bool:
        return bool(self.binary.all())

    @cached_property
    def reach(self) -> Floats:
        """The largest d_i·x_i of each variable."""
        return self.rate * self.upper

    @cached_property
    def breakpoints(self) -> Floats:
        """0 and the distinct finite values of ``reach``, rising."""
        return np.unique(np.append(self.reach[np.isfinite(self.reach)], 0.0))

    def subset(self, kept: Indices | Flags) -> "BudgetSet":
        """The set over only some of its variables."""
        arrays = {name: getattr(self, name)[kept] for name in ARRAYS}
        return BudgetSet(budget=self.budget, **arrays)

    def worst_case(self, plan: Floats) -> "WorstCase":
        """A continuous knapsack: spend the budget in falling order of d_i·x_i."""
        exposure = self.rate * plan[self.columns]
        exposed = np.flatnonzero(exposure > 0)
        order = exposed[np.argsort(-exposure[exposed], kind="stable")]
        capacity = self.capacity[order]
        left = self.budget - np.concatenate([[0.0], np.cumsum(capacity)[:-1]])[: len(order)]
        left[left < 1e-14 * self.budget] = 0
        spent = np.zeros(len(self))
        spent[order] = np.minimum(left, capacity)
        unfilled = order[left < capacity - ROUNDOFF * self.budget]
        return WorstCase(
            spent=spent,
            loss=float(spent[spent > 0] @ exposure[spent > 0]),
            threshold=float(exposure[unfilled[0]]) if len(unfilled) else 0.0,
        )


@dataclass(frozen=True, kw_only=True)
class WorstCase:
    spent: Floats
    loss: float
    threshold: float
    """The least z that is optimal for this plan: what one more unit of budget would cost it."""
