"""The intervals of z that are still to refute, and the bounds proven so far. Threads share one queue."""

import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from robustmip.bounds.sweep import Sweep
from robustmip.model.milp import Flags, Floats, Indices, Milp
from robustmip.search.fixing import Penalties
from robustmip.search.grouping import halves, intervals_around, possible_cells
from robustmip.solver.run import Run, log

_NOTE_EVERY = 0.2
_PARTS = 6
"""Of an interval, each with an LP of its own: reduced costs fix little far from their z."""


@dataclass(frozen=True)
class Interval:
    cells: Indices
    """Rising. Its MILP also covers any closed cells between them."""
    is_centre: bool = False


class NodeQueue:
    def __init__(self, run: Run, sweep: Sweep) -> None:
        self._run, self._sweep, self._cells = run, sweep, sweep.cells
        self.split = sweep.split.at(run.model)
        self._uncertainty, self._budget = self.split.uncertainty, self.split.price
        self._possible = possible_cells(self.split, self._cells)
        self._changed = threading.Condition()
        self._centre: int | None = None
        self._waiting: list[Indices] | None = None
        self._running = 0
        self._closed = False
        self._noted_at = 0.0
        self._pruned_at = np.nan
        self._prune()
        self.lp_bound = float(self._bounds().min())
        """The least over all cells, before any MILP of this search."""

    def count(self) -> int:
        """Of the intervals that are running or waiting."""
        with self._changed:
            is_open = self._open()
            waiting = self._grouped() if self._waiting is None else self._waiting
            return max(self._running, self._centre is None) + sum(
                bool(is_open[cells].any()) for cells in waiting
            )

    def is_open(self, interval: Interval) -> bool:
        with self._changed:
            return bool(self._open()[interval.cells].any())

    def everything(self) -> Interval | None:
        """All open cells, if there are any."""
        with self._changed:
            cells = np.flatnonzero(self._open())
        return Interval(cells) if len(cells) else None

    def cell_of(self, point: Floats) -> int:
        return self._cells.containing(self._uncertainty.worst_case(point).threshold)

    def ends(self, interval: Interval) -> tuple[float, float]:
        return self._cells.low[interval.cells[0]], self._cells.high[interval.cells[-1]]

    def can_split(self, interval: Interval) -> bool:
        return len(halves(self._uncertainty, self._cells, interval.cells)) > 1

    def take(self) -> Interval | None:
        """The centre first, then the open interval with the lowest bound. None when the search is over."""
        with self._changed:
            while not self._run.over and not self._closed:
                if (interval := self._next()) is not None:
                    self._running += 1
                    return interval
                if not self._running:
                    break
                self._changed.wait()
            return None

    def give_back(self, interval: Interval, *, again: bool) -> None:
        """With ``again`` its halves go back on the queue."""
        with self._changed:
            self._running -= 1
            if again:
                self._queue().extend(halves(self._uncertainty, self._cells, interval.cells))
            self._changed.notify_all()

    def close(self) -> None:
        """Hands out nothing more."""
        self._closed = True

    def milp(self, interval: Interval) -> Milp:
        """The interval's MILP, without the values that cannot be part of a better plan."""
        (low, high), within = self.ends(interval), self.narrowed(interval)
        log.debug("z from %g to %g: %d free columns", low, high, (within.lower < within.upper).sum())
        return self.split.between(low, high, within, self._sweep.cliques if low < high else None)

    def narrowed(self, interval: Interval) -> Milp:
        """The split's MILP within the bounds that a better plan keeps if its z is in the interval."""
        covered = np.arange(interval.cells[0], interval.cells[-1] + 1)
        parts = [self._worth_trying(cells) for cells in np.array_split(covered, min(_PARTS, len(covered)))]
        return replace(
            self.split.milp,
            lower=np.min([part.lower for part in parts], axis=0),
            upper=np.max([part.upper for part in parts], axis=0),
        )

    def record(self, interval: Interval, bound: float) -> None:
        with self._changed:
            self._cells.raise_range(interval.cells[0], interval.cells[-1], bound, self._budget)
            self._run.state.prove(self._bounds().min())

    def note(self, interval: Interval, bound: float) -> None:
        """Records a running solver's bound, now and then."""
        if (now := time.monotonic()) >= self._noted_at + _NOTE_EVERY:
            self._noted_at = now
            self.record(interval, bound)

    def _worth_trying(self, cells: Indices) -> Milp:
        run, middle = self._run, cells[len(cells) // 2]
        with self._changed:
            probe = self._sweep.probe(middle, self._budget, run.deadline) if run.state.plan else None
        if probe is None:
            return self.split.milp
        room = run.state.cutoff - self._cells.least_of(probe.below, self._budget)[cells].min()
        return Penalties.of(self.split, probe, *self.ends(Interval(cells))).within(room)

    def _bounds(self) -> Floats:
        return np.where(self._possible, self._cells.bounds(self._budget), np.inf)

    def _open(self) -> Flags:
        return self._bounds() < self._run.state.target

    def _prune(self) -> None:
        state = self._run.state
        if state.target != self._pruned_at:
            self._sweep.prune(self._budget, self._possible, state, self._run.deadline)
            self._pruned_at = state.target
            state.prove(self._bounds().min())

    def _next(self) -> Interval | None:
        self._prune()
        bounds, is_open, plan = self._bounds(), self._open(), self._run.state.plan
        if not is_open.any():
            return None
        if self._centre is None:
            self._centre = int(np.argmin(bounds))
            if plan is not None:
                own = self.cell_of(plan.point)
                self._centre = own if is_open[own] else self._centre
            return Interval(np.array([self._centre]), is_centre=True)
        waiting = self._queue()
        waiting[:] = [cells[is_open[cells]] for cells in waiting if is_open[cells].any()]
        waiting.sort(key=lambda cells: -bounds[cells].min())
        return Interval(waiting.pop()) if waiting else None

    def _queue(self) -> list[Indices]:
        """Grouped as late as possible, when the fewest cells are open."""
        if self._waiting is None:
            self._waiting = self._grouped()
        return self._waiting

    def _grouped(self) -> list[Indices]:
        centre = int(np.argmin(self._bounds())) if self._centre is None else self._centre
        return intervals_around(self._uncertainty, self._cells, self._open(), centre, self._run.threads)
