"""The uncertainty set in the paper's normal form (section 1.1), and a plan's worst case in it.

The adversary spends a budget h on the uncertain variables, at most b_i on each, and each unit spent on
variable i costs the plan d_i·x_i. Here d is ``rate``, b is ``capacity`` and h is ``budget``.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robustmip import schema
from robustmip.errors import Fault, InvalidRequest, pointer, quote
from robustmip.model.milp import Flags, Floats, Indices
from robustmip.model.nominal import NominalProblem

_SMALLEST_WEIGHT = 1e-15
_ARRAYS = ("columns", "rate", "capacity", "lower", "upper", "binary")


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
        arrays = {name: getattr(self, name)[kept] for name in _ARRAYS}
        return BudgetSet(budget=self.budget, **arrays)

    def in_units(self, units: Floats) -> "BudgetSet":
        """The same set over ``x / units``."""
        own = units[self.columns]
        return replace(self, rate=self.rate * own, lower=self.lower / own, upper=self.upper / own)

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
        unfilled = order[left < capacity]
        return WorstCase(
            spent=spent,
            loss=float(spent @ exposure),
            threshold=float(exposure[unfilled[0]]) if len(unfilled) else 0.0,
        )


@dataclass(frozen=True, kw_only=True)
class WorstCase:
    spent: Floats
    loss: float
    threshold: float
    """The least z that is optimal for this plan: what one more unit of budget would cost it."""


def deviations(nominal: NominalProblem, given: schema.Uncertainty) -> Floats:
    """Each variable's largest deviation, with ``relative`` filled in."""
    listed = nominal.vector(given.deviations, ("uncertainty", "deviations"), default=np.nan)
    may_be_negative = nominal.milp.lower < 0
    relative = np.where(may_be_negative, 0, (given.relative or 0) * np.abs(nominal.milp.cost))
    largest = np.where(np.isnan(listed), relative, listed)
    wrong = np.flatnonzero(may_be_negative & (largest > 0))
    if len(wrong):
        faults = (
            Fault(
                pointer("uncertainty", "deviations", nominal.names[index]),
                f"{quote(nominal.names[index])} is uncertain but may be negative; give it a lower bound of "
                "0 or more, or split it into a positive and a negative part",
            )
            for index in wrong
        )
        raise InvalidRequest.of("uncertain_variable_may_be_negative", faults)
    return largest


def normal_form(
    nominal: NominalProblem, given: schema.Uncertainty, largest: Floats
) -> tuple[BudgetSet, Floats]:
    """The set, and the deviations that always happen in full because they use none of the budget."""
    if given.gamma is not None:
        field, limit, refund = "gamma", given.gamma, 0.0
        certain = np.zeros_like(largest)
        columns = np.flatnonzero(largest > 0)
        rate, capacity = largest[columns], np.ones(len(columns))
    else:
        assert given.budget is not None
        weights = nominal.vector(given.weights or {}, ("uncertainty", "weights"), default=1)
        _refuse_tiny_weights(nominal, weights)
        certain = np.where(weights <= 0, largest, 0.0)
        field, limit, refund = "budget", given.budget, float(-weights @ certain)
        columns = np.flatnonzero((largest > 0) & (weights > 0))
        rate, capacity = 1 / weights[columns], weights[columns] * largest[columns]
    if limit + refund < -1e-12 * refund:
        detail = f"the uncertainty set is empty: {field} must be at least {0.0 - refund:.12g}"
        raise InvalidRequest.at("empty_uncertainty_set", pointer("uncertainty", field), detail)

    milp = nominal.milp
    budget_set = BudgetSet(
        columns=columns,
        rate=rate,
        capacity=capacity,
        budget=max(limit + refund, 0.0),
        lower=milp.lower[columns],
        upper=milp.upper[columns],
        binary=milp.integer[columns] & (milp.upper[columns] <= 1),
    )
    return budget_set.subset(budget_set.upper > 0), certain


def _refuse_tiny_weights(nominal: NominalProblem, weights: Floats) -> None:
    tiny = np.flatnonzero((weights > 0) & (weights < _SMALLEST_WEIGHT))
    if len(tiny):
        detail = f"a positive weight must be at least {_SMALLEST_WEIGHT:g}; use 0 for one that is free"
        faults = (Fault(pointer("uncertainty", "weights", nominal.names[index]), detail) for index in tiny)
        raise InvalidRequest.of("invalid_request", faults)
