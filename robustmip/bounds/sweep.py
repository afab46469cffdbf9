"""Solves as few point LPs as it takes to know every cell's LP bound where that matters."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from robustmip.bounds.cells import Cells
from robustmip.bounds.point_lp import PointLp, PointSolution
from robustmip.bounds.row_lp import RowLp
from robustmip.bounds.split import Split
from robustmip.deadline import Deadline
from robustmip.formulations.cliques import clique_labels
from robustmip.model.milp import Flags, Floats, Indices
from robustmip.solver.state import State

_PRECISION = 1e-10
_KEPT_NUMBERS = 500_000
_GREEDY_PROBES = 10
_STALLED = 0.97
_MAX_STALLS = 3


class Sweep:
    """The least LP bound over all cells is RP4's, where that applies."""

    def __init__(self, split: Split) -> None:
        self.split = split
        self.cells = Cells(split.uncertainty, falls=split.row is None)
        """With everything that is proven, by these LPs or by MILPs."""
        self.infeasible = False
        self.seconds = 0.0
        """Spent in ``minimize``."""
        self._lp = PointLp(split, split.uncertainty.binary) if split.row is None else RowLp(split)
        self._floor = np.full(len(self.cells.grid), -np.inf)
        self._ceiling = np.full(len(self.cells.grid), np.inf)
        """On the grid, the LP's value of G lies between these two."""
        self._probed = np.zeros(len(self.cells.grid), dtype=bool)
        self._recent: dict[int, PointSolution] = {}
        self._most_recent = max(1, _KEPT_NUMBERS // split.milp.num_columns)

    @cached_property
    def cliques(self) -> Indices:
        return clique_labels(self.split.milp, self.split.alone)

    def probe(self, index: int, budget: float, deadline: Deadline) -> PointSolution | None:
        """Solves the LP at a point of the grid, and learns from it. None if that was not possible."""
        cells = self.cells
        if index not in self._recent:
            found = self._lp.solve(cells.grid[index], deadline)
            self._probed[index] |= found != "stopped"
            if not isinstance(found, PointSolution):
                if found == "infeasible" and not self._recent:
                    self.infeasible = True
                    cells.raise_range(0, len(cells) - 1, np.inf, budget)
                return None
            if len(self._recent) >= self._most_recent:
                del self._recent[next(iter(self._recent))]
            self._recent[index] = found
            self._floor = np.maximum(self._floor, found.below.on(cells.grid))
            self._ceiling = np.minimum(self._ceiling, found.above(cells.grid))
            cells.raise_to_curve(found.below, budget)
        elif not cells.points:
            # A segment keeps only the line that was best at the budget of the time.
            cells.raise_to_curve(self._recent[index].below, budget)
        return self._recent[index]

    def ceilings(self, budget: float) -> Floats:
        """On the grid, values that the LP bound cannot pass."""
        return self._ceiling + budget * self.cells.grid

    def minimize(
        self,
        budget: float,
        deadline: Deadline,
        on_probe: Callable[[PointSolution], object] = lambda probe: None,
        most_probes: float = np.inf,
    ) -> float | None:
        """The least LP bound on the grid, or None if it could not be found."""
        while not self.infeasible:
            floors, least = self._floor + budget * self.cells.grid, self.ceilings(budget).min()
            index = int(np.argmin(floors)) if self._recent else len(floors) // 2
            known = self._probed | np.isclose(floors, least, rtol=_PRECISION, atol=0) | (floors > least)
            if known[index]:
                return float(floors[index]) if np.isfinite(floors[index]) else None
            if deadline.passed or self._probed.sum() >= most_probes:
                return None
            if self._probed.sum() > _GREEDY_PROBES:
                # A probe's bound reaches far to its left, so cover the open stretch from its right end.
                index += int(np.argmax(np.append(known[index + 1 :], True)))
            start = time.monotonic()
            probe = self.probe(index, budget, deadline)
            self.seconds += time.monotonic() - start
            if probe:
                on_probe(probe)
        return None

    def prune(self, budget: float, among: Flags, state: State, deadline: Deadline) -> None:
        """Closes cells whose LP bound proves the plan, for as long as each LP closes a fair share."""
        cells = self.cells
        if among.sum() > 1:
            self.minimize(budget, deadline, lambda probe: state.offer(probe.point))
        ends = np.searchsorted(cells.grid, [cells.low, cells.high]).clip(max=len(cells.grid) - 1)
        left, stalls = np.inf, 0
        while not self.infeasible and not deadline.passed:
            bounds, target = cells.bounds(budget), state.target
            is_open = among & (bounds < target)
            stalls = stalls + 1 if is_open.sum() > _STALLED * left else 0
            left = is_open.sum()
            hopeful = is_open & (self.ceilings(budget)[ends] >= target).all(axis=0)
            candidates = np.flatnonzero(hopeful & ~self._probed[ends].all(axis=0))
            if not len(candidates) or stalls > _MAX_STALLS:
                return
            low, high = ends[:, candidates[np.argmin(bounds[candidates])]]
            self.probe(high if self._probed[low] else low, budget, deadline)
