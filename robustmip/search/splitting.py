"""Branching on z.

1. The cell of the incumbent is solved exactly, which also shows how many nodes one z takes.
2. The cells that stay open are grouped into intervals, narrow near the incumbent and wider further out.
3. Each is solved as a MILP with the cutoff, lowest bound first. One that takes far more nodes is split.

The least bound over all cells is the global bound at any moment.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from robustmip.backends.protocol import Outcome
from robustmip.search.evidence import likely_style
from robustmip.search.nodes import Interval, NodeQueue
from robustmip.search.turns import Pause
from robustmip.solver.run import Run, log

_FEWEST_NODES = 500
_NODES_PER_CELL_NODE = 4
_QUICK_NODES = 300
_HEAD_START = 3
"""Times as long as the job has taken so far, and at least a second."""


class Splitting:
    name = "splitting z"

    def __init__(self, run: Run, nodes: NodeQueue, *, first: bool) -> None:
        self._run, self._nodes = run, nodes
        self._style = likely_style(run, run.state.bound)
        self._node_limit = _FEWEST_NODES
        self._head_start = run.deadline.within(max(1.0, _HEAD_START * run.deadline.elapsed))
        self._is_quick = first
        self._closed = 0
        self._last_seen = (0, 0.0)
        """How many intervals were closed, and the seconds spent when that count was first seen."""

    @property
    def workers(self) -> list[Callable[[Pause], None]]:
        """They share the incumbent, and so the cutoff."""
        return [self._work] * self._run.threads

    def outlook(self, spent: float) -> float:
        """The interval at hand takes as long again, and each other one the mean so far. As the first
        choice it has a head start, which ends early if an interval takes many nodes."""
        if self._closed > self._last_seen[0]:
            self._last_seen = self._closed, spent
        if self._is_quick and not self._head_start.passed:
            return 0.0
        return spent - self._last_seen[1] + (self._nodes.count() - 1) * spent / (self._closed + 1)

    def _work(self, pause: Pause) -> None:
        while (interval := self._nodes.take()) is not None:
            if interval.is_centre:
                log.info("Splitting z")
            again = False
            try:
                again = self._process(interval, pause)
            except BaseException:
                self._nodes.close()
                raise
            finally:
                self._nodes.give_back(interval, again=again)
            pause()

    def _process(self, interval: Interval, pause: Pause) -> bool:
        """Says whether the interval is to be tried again, in halves."""
        node_limit = self._node_limit if self._nodes.can_split(interval) else None
        while (outcome := self._solve(interval, node_limit, pause)) is None:
            if self._run.over or not self._nodes.is_open(interval):
                return False
        if interval.is_centre:
            self._node_limit = max(_FEWEST_NODES, _NODES_PER_CELL_NODE * outcome.nodes)
        elif not outcome.complete:
            self._node_limit += self._node_limit // 3
        self._closed += outcome.complete
        return not outcome.complete and node_limit is not None

    def _solve(self, interval: Interval, node_limit: int | None, pause: Pause) -> Outcome | None:
        """None if another method has found a better plan meanwhile, which makes for a smaller MILP."""
        run, nodes, usual = self._run, self._nodes, self._run.task
        outdated = False

        def on_nodes(count: int) -> None:
            nonlocal outdated
            self._is_quick &= count < _QUICK_NODES
            plan = run.state.plan
            pause()
            outdated |= run.state.plan is not plan

        task = replace(
            usual,
            node_limit=node_limit,
            style=self._style,
            no_heuristics=run.state.plan is not None,
            target=lambda: -inf if outdated else usual.target(),
            on_bound=lambda bound: nodes.note(interval, bound),
            on_nodes=on_nodes,
        )
        outcome = run.solve(nodes.milp(interval), task)
        nodes.record(interval, outcome.bound)
        self._is_quick &= outcome.complete
        return None if outdated else outcome
