"""All of a model's budget sets in one set of arrays, so that 100,000 of them need no loop."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Flags, Floats, Indices
from robustmip.model.normal.budget_set import ARRAYS, ROUNDOFF, BudgetSet

_OF_SETS = ("budget", "upper_row", "lower_row")


@dataclass(frozen=True, kw_only=True)
class WorstCases:
    spent: Floats
    """On each entry."""
    loss: Floats
    threshold: Floats
    """Of each set: its least optimal z."""


@dataclass(frozen=True, kw_only=True)
class BudgetSets:
    """The arrays of ``BudgetSet`` hold the entries of one set after those of another."""

    owner: Indices
    """The set of each entry, rising."""
    columns: Indices
    rate: Floats
    capacity: Floats
    lower: Floats
    upper: Floats
    binary: Flags
    budget: Floats
    upper_row: Indices
    """The row to which the set's loss is added, or -1."""
    lower_row: Indices
    """The row from which it is taken, or -1. A set with neither is the objective's."""

    def __len__(self) -> int:
        return len(self.budget)

    def __getitem__(self, index: int) -> BudgetSet:
        part = slice(self.starts[index], self.starts[index + 1])
        return BudgetSet(
            budget=float(self.budget[index]), **{name: getattr(self, name)[part] for name in ARRAYS}
        )

    @cached_property
    def starts(self) -> Indices:
        return np.searchsorted(self.owner, np.arange(len(self) + 1))

    @cached_property
    def in_objective(self) -> Flags:
        return (self.upper_row < 0) & (self.lower_row < 0)

    @cached_property
    def only_binary(self) -> Flags:
        return self.sum(~self.binary) == 0

    @cached_property
    def matter(self) -> Flags:
        """The sets that can have a loss."""
        return (self.budget > 0) & (np.diff(self.starts) > 0)

    def sum(self, values: Floats | Flags) -> Floats:
        return np.bincount(self.owner, values, len(self)).astype(float)

    def max(self, values: Floats, empty: float = 0.0) -> Floats:
        found, filled = np.full(len(self), float(empty)), np.flatnonzero(np.diff(self.starts))
        if len(filled):
            found[filled] = np.maximum.reduceat(values, self.starts[filled])
        return found

    def select(self, chosen: Flags) -> "BudgetSets":
        kept = chosen[self.owner]
        return BudgetSets(
            owner=(np.cumsum(chosen) - 1)[self.owner[kept]],
            budget=self.budget[chosen],
            upper_row=self.upper_row[chosen],
            lower_row=self.lower_row[chosen],
            **{name: getattr(self, name)[kept] for name in ARRAYS},
        )

    def with_entries(self, kept: Flags | Indices) -> "BudgetSets":
        return replace(self, **{name: getattr(self, name)[kept] for name in ("owner", *ARRAYS)})

    def joined(self, others: "BudgetSets") -> "BudgetSets":
        arrays = {
            name: np.append(getattr(self, name), getattr(others, name)) for name in (*ARRAYS, *_OF_SETS)
        }
        return BudgetSets(owner=np.append(self.owner, others.owner + len(self)), **arrays)

    def in_units(self, units: Floats) -> "BudgetSets":
        """The same sets over ``x / units``."""
        own = units[self.columns]
        return replace(self, rate=self.rate * own, lower=self.lower / own, upper=self.upper / own)

    def on_rows(self, amounts: Floats, num_rows: int) -> Floats:
        """One amount for each set, added to its upper row and taken from its lower one."""
        above, below = (
            np.bincount(rows + 1, amounts, num_rows + 1) for rows in (self.upper_row, self.lower_row)
        )
        return (above - below)[1:].astype(float)

    def as_rows(self, coefficients: Floats, shape: tuple[int, int]) -> csr_array:
        """The same for a coefficient of each entry's variable."""
        rows = np.concatenate([self.upper_row[self.owner], self.lower_row[self.owner]])
        data, columns = np.concatenate([coefficients, -coefficients]), np.tile(self.columns, 2)
        kept = (rows >= 0) & (data != 0)
        return csr_array((data[kept], (rows[kept], columns[kept])), shape)

    def as_costs(self, coefficients: Floats, width: int) -> Floats:
        """A coefficient of each entry's variable, for the objective's sets."""
        return np.bincount(self.columns, coefficients * self.in_objective[self.owner], width).astype(float)

    def tables(self) -> Iterator[tuple[Indices, Indices]]:
        """Sets of about one length, with a table of their entries, one set a line. -1 fills the lines."""
        lengths = np.diff(self.starts)
        classes = np.frexp(lengths)[1]
        for each in np.unique(classes[lengths > 0]):
            members = np.flatnonzero(classes == each)
            places = np.arange(lengths[members].max())
            yield members, np.where(places < lengths[members, None], self.starts[members, None] + places, -1)

    def worst_cases(self, plan: Floats) -> WorstCases:
        """``BudgetSet.worst_case`` for each set. A plan may hold infinities, which only ``loss`` minds."""
        exposure = np.append(np.maximum(self.rate * plan[self.columns], 0), 0)
        spent, threshold = np.zeros(len(exposure)), np.zeros(len(self))
        if len(self) == 1:
            alone = self[0].worst_case(plan)
            return WorstCases(
                spent=alone.spent, loss=np.array([alone.loss]), threshold=np.array([alone.threshold])
            )
        capacities = np.append(self.capacity, 0) * (exposure > 0)
        for members, table in self.tables():
            table = np.take_along_axis(table, np.argsort(-exposure[table], axis=1, kind="stable"), axis=1)
            capacity, budget = capacities[table], self.budget[members, None]
            left = budget - np.cumsum(np.pad(capacity[:, :-1], ((0, 0), (1, 0))), axis=1)
            left[left < 1e-14 * budget] = 0
            spent[table] = np.minimum(left, capacity)
            unfilled = left < capacity - ROUNDOFF * budget
            threshold[members] = np.where(unfilled, exposure[table], 0).max(axis=1)
        spent = spent[:-1]
        return WorstCases(
            spent=spent, loss=self.sum(spent * np.where(spent > 0, exposure[:-1], 0)), threshold=threshold
        )
