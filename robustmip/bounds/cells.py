"""The values of z cut into cells, with a proven lower bound on G in each."""

import numpy as np

from robustmip.bounds.curves import Curve
from robustmip.model.milp import Floats
from robustmip.model.normal.budget_set import BudgetSet


class Cells:
    """Cell k covers z from ``low[k]`` to ``high[k]``, and there ``G(z) ≥ base[k] + slope[k]·(z − low[k])``.

    With only binary uncertain variables some optimal z is a breakpoint, and each cell is that one point.
    Otherwise the cells are the segments between the curves' convex kinks, and the last may have no end.
    Since G does not depend on the budget, what is proven at one budget holds at all.
    """

    def __init__(self, uncertainty: BudgetSet, *, falls: bool = True) -> None:
        """G ``falls`` as z rises if the set is the objective's. For a row's, G is all of the value."""
        self._falls = falls
        self.points = uncertainty.only_binary
        self.grid = np.union1d(uncertainty.breakpoints, uncertainty.rate * uncertainty.lower)
        if self.points:
            self.low = self.high = self.grid
        elif np.isinf(uncertainty.upper).any():
            self.low, self.high = self.grid, np.append(self.grid[1:], np.inf)
        else:
            self.low, self.high = self.grid[:-1], self.grid[1:]
        self._width = self.high - self.low
        self._base = np.full(len(self.low), -np.inf)
        self._slope = np.zeros(len(self.low))

    def __len__(self) -> int:
        return len(self.low)

    def containing(self, z: float) -> int:
        return min(int(np.searchsorted(self.high, z)), len(self) - 1)

    def bounds(self, budget: float) -> Floats:
        """A lower bound on ``budget·z + G(z)`` in each cell."""
        return self._least(self._base, self._slope, budget)

    def least_of(self, curve: Curve, budget: float) -> Floats:
        """The least of ``budget·z + curve`` in each cell, for a curve that is concave within each."""
        return self._least(*self._chords(curve), budget)

    def raise_to_curve(self, curve: Curve, budget: float) -> None:
        self._keep_better(*self._chords(curve), budget)

    def raise_range(self, first: int, last: int, bound: float, budget: float) -> None:
        """Takes ``budget·z + G(z) ≥ bound`` for the cells from ``first`` to ``last``.

        Where G falls, its value at the start of the range also bounds every cell before.
        """
        index = np.arange(len(self))
        base = np.where(
            (index <= last) & (self._falls | (index >= first)),
            bound - budget * np.maximum(self.low, self.low[first]),
            -np.inf,
        )
        self._keep_better(base, np.where(index >= first, -budget, 0.0), budget)

    def _chords(self, curve: Curve) -> tuple[Floats, Floats]:
        values = curve.on(self.grid)
        if self.points or curve.constant == -np.inf:
            return values[: len(self)], self._slope
        slopes = np.append(np.diff(values) / np.diff(self.grid), curve.slope_after(self.grid[-1]))
        return values[: len(self)], slopes[: len(self)]

    def _least(self, base: Floats, slope: Floats, budget: float) -> Floats:
        least = base + budget * self.low
        if not self.points:
            falling = (budget + slope < 0) & np.isfinite(base)
            least[falling] += (budget + slope[falling]) * self._width[falling]
        return least

    def _keep_better(self, base: Floats, slope: Floats, budget: float) -> None:
        better = self._least(base, slope, budget) > self.bounds(budget)
        self._base, self._slope = np.where(better, base, self._base), np.where(better, slope, self._slope)
