"""A sparse MILP that no solver owns, and a builder that extends one by whole blocks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csr_array, diags_array, vstack

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

Entries = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, columns and coefficients, broadcast against each other."""


def scaled_columns(matrix: csr_array, factors: Floats | Flags) -> csr_array:
    """With the same stored entries, zeros too."""
    return csr_array(
        (matrix.data * factors[matrix.indices], matrix.indices.copy(), matrix.indptr.copy()), matrix.shape
    )


@dataclass(frozen=True, kw_only=True)
class Milp:
    """``min offset + cost·x`` with ``row_lower ≤ matrix·x ≤ row_upper`` and ``lower ≤ x ≤ upper``."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    like_z: Flags
    """The columns that are measured in the units of z."""

    @property
    def num_columns(self) -> int:
        return len(self.cost)

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    @property
    def is_lp(self) -> bool:
        """Whether no integer column has a choice of values."""
        return not (self.integer & (self.lower != self.upper)).any()

    def with_rows(self, matrix: csr_array, lower: ArrayLike, upper: ArrayLike) -> "Milp":
        count = matrix.shape[0]
        return replace(
            self,
            matrix=vstack([self.matrix, self.widened(matrix)], format="csr"),
            row_lower=np.concatenate([self.row_lower, np.broadcast_to(lower, count)]),
            row_upper=np.concatenate([self.row_upper, np.broadcast_to(upper, count)]),
        )

    def with_only_rows(self, rows: Indices) -> "Milp":
        return replace(
            self, matrix=self.matrix[rows], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows]
        )

    def widened(self, matrix: csr_array) -> csr_array:
        """Rows over this MILP's first columns, as rows over all of them."""
        return csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], self.num_columns))

    def with_scaled_rows(self, factors: Floats) -> "Milp":
        if (factors == 1).all():
            return self
        return replace(
            self,
            matrix=(diags_array(factors) @ self.matrix).sorted_indices(),
            row_lower=self.row_lower * factors,
            row_upper=self.row_upper * factors,
        )

    def in_units(self, units: Floats) -> "Milp":
        """The same problem over ``x / units``."""
        if (units == 1).all():
            return self
        matrix = scaled_columns(self.matrix, units)
        return replace(
            self, cost=self.cost * units, lower=self.lower / units, upper=self.upper / units, matrix=matrix
        )

    def cone(self) -> "Milp":
        """The LP whose solutions are the directions in which this problem's go on for ever."""
        sides = {name: getattr(self, name) for name in ("lower", "upper", "row_lower", "row_upper")}
        at_zero = {name: np.where(np.isfinite(side), 0.0, side) for name, side in sides.items()}
        return replace(self, offset=0.0, integer=np.zeros_like(self.integer), **at_zero)

    def without_fixed(self) -> "Milp":
        """The same problem over the columns with ``lower < upper``."""
        free = self.lower < self.upper
        if free.all():
            return self
        fixed = np.where(free, 0, self.lower)
        used = self.matrix @ fixed
        return Milp(
            cost=self.cost[free],
            offset=self.offset + float(self.cost @ fixed),
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
            like_z=self.like_z[free],
            matrix=self.matrix[:, np.flatnonzero(free)],
            row_lower=self.row_lower - used,
            row_upper=self.row_upper - used,
        )

    def with_fixed(self, free_values: Floats) -> Floats:
        """A solution of ``without_fixed()`` as one of this problem."""
        solution = self.lower.copy()
        solution[self.lower < self.upper] = free_values
        return solution


@dataclass(frozen=True)
class Expression:
    """``Σ coefficients·x[columns]``."""

    columns: Indices
    coefficients: Floats


class Builder:
    """Adds columns and rows after those of ``base``, which keep their places."""

    def __init__(self, base: Milp) -> None:
        self.base = base
        self._costs: list[Expression] = []
        self._columns: list[list[NDArray[np.generic]]] = [
            [base.cost, base.lower, base.upper, base.integer, base.like_z]
        ]
        self._sides: list[list[NDArray[np.generic]]] = [[base.row_lower, base.row_upper]]
        rows = np.repeat(np.arange(base.num_rows), np.diff(base.matrix.indptr))
        self._entries = [[rows, base.matrix.indices, base.matrix.data]]
        self._num_rows, self._num_columns = base.num_rows, base.num_columns

    def columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        like_z: bool = False,
    ) -> Indices:
        """Adds ``count`` columns and returns their indices."""
        self._columns.append([np.full(count, part) for part in (cost, lower, upper, integer, like_z)])
        self._num_columns += count
        return np.arange(self._num_columns - count, self._num_columns)

    def rows(
        self, count: int, *entries: Entries, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        """Adds ``count`` rows. ``entries`` number them from 0; coefficients at one place add up."""
        for block in entries:
            self.add_entries(np.add(block[0], self._num_rows), *block[1:])
        self._sides.append([np.full(count, side) for side in (lower, upper)])
        self._num_rows += count

    def add_cost(self, expression: Expression) -> None:
        self._costs.append(expression)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike) -> None:
        """Adds to rows that are there already."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, coefficients)])

    def build(self) -> Milp:
        cost, lower, upper, integer, like_z = map(np.concatenate, zip(*self._columns, strict=True))
        for expression in self._costs:
            np.add.at(cost, expression.columns, expression.coefficients)
        row_lower, row_upper = map(np.concatenate, zip(*self._sides, strict=True))
        rows, columns, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        matrix, shape = self.base.matrix, (self._num_rows, self._num_columns)
        if shape != matrix.shape or len(rows) > matrix.nnz:
            matrix = coo_array((coefficients, (rows, columns)), shape=shape).tocsr()
            matrix.eliminate_zeros()
        return Milp(
            cost=cost,
            offset=self.base.offset,
            lower=lower,
            upper=upper,
            integer=integer,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            like_z=like_z,
        )
