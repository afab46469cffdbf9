"""Branching on z.

1. The cell of the incumbent is solved exactly, which also shows how many nodes one z takes.
2. The cells that stay open are grouped into intervals, narrow near the incumbent and wider further out.
3. Each is solved as a MILP with the cutoff, lowest bound first. One that takes far more nodes is split.

The least bound over all cells is the global bound at any moment.
"""

from dataclasses import replace

from robustmip.backends.protocol import Outcome
from robustmip.deadline import Deadline
from robustmip.search.evidence import likely_style
from robustmip.search.nodes import Interval, NodeQueue
from robustmip.solver.run import Run

_FEWEST_NODES = 500
_NODES_PER_CELL_NODE = 4
_TIME_SHARE = 0.5
"""While other intervals wait, so that each has a bound better than its LP's when time runs out."""


class Splitting:
    def __init__(self, run: Run, nodes: NodeQueue) -> None:
        self._run, self._nodes = run, nodes
        self._style = likely_style(run, run.state.bound)
        self._node_limit = _FEWEST_NODES

    def work(self) -> None:
        """Any number of threads may do this at once. They share the incumbent, and so the cutoff."""
        while (interval := self._nodes.take()) is not None:
            again = False
            try:
                again = self._process(interval)
            except BaseException:
                self._nodes.close()
                raise
            finally:
                self._nodes.give_back(interval, again=again)

    def _process(self, interval: Interval) -> bool:
        """Says whether the interval is worth another try."""
        deadline = self._run.deadline
        until = deadline.share(_TIME_SHARE) if interval.is_centre or self._nodes.has_waiting else deadline
        node_limit = self._node_limit if self._nodes.can_split(interval) else None
        outcome = self._solve(interval, until, node_limit)
        if interval.is_centre:
            self._node_limit = max(_FEWEST_NODES, _NODES_PER_CELL_NODE * outcome.nodes)
        elif not outcome.complete:
            self._node_limit += self._node_limit // 3
        return not outcome.complete and (until.passed or node_limit is not None)

    def _solve(self, interval: Interval, until: Deadline, node_limit: int | None) -> Outcome:
        run, nodes = self._run, self._nodes
        task = replace(
            run.task,
            deadline=until,
            node_limit=node_limit,
            style=self._style,
            no_heuristics=run.state.plan is not None,
            on_bound=lambda bound: nodes.note(interval, bound),
        )
        outcome = run.solve(nodes.milp(interval), task)
        nodes.record(interval, outcome.bound)
        return outcome
