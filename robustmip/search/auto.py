"""``auto``: a search over z.

1. Point LPs bound every cell of z at once, and a few quick MILPs find a good plan (``first_plan``).
2. Where splitting z gains little, one MILP over all open cells gets a second to finish the job.
3. The cell of that plan is solved exactly, which also shows what suits this model's MILPs (``candidates``).
4. The cells that stay open are grouped into intervals, narrow near the plan and wider further out.
5. Intervals are refuted as MILPs, lowest bound first. One that takes far more nodes than a cell is split.

The least bound over all cells is the global bound at any moment.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from robustmip.backends.protocol import Outcome
from robustmip.bounds.relaxations import Relaxations
from robustmip.deadline import Deadline
from robustmip.search.nodes import Interval, NodeQueue
from robustmip.search.settings import Settings, candidate_settings, race, split_gain
from robustmip.solver.run import Run

_FEWEST_NODES = 500
_NODES_PER_CELL_NODE = 4
_SMALL_GAIN = 0.4
_NO_GAIN = 0.1
_WHOLE_SECONDS = 1.0
_TIME_SHARE = 0.5
"""While other intervals wait, so that each has a bound better than its LP's when time runs out."""


def search(run: Run, relaxations: Relaxations) -> None:
    nodes = NodeQueue(run, relaxations.sweep)
    if run.over:
        return
    searcher = _Searcher(run, nodes, split_gain(run, relaxations))
    searcher.try_whole()
    with ThreadPoolExecutor(run.threads) as pool:
        helpers = [pool.submit(searcher.work) for _ in range(run.threads - 1)]
        searcher.work()
        for helper in helpers:
            helper.result()


class _Searcher:
    def __init__(self, run: Run, nodes: NodeQueue, gain: float) -> None:
        self._run, self._nodes, self._gain = run, nodes, gain
        self._candidates = candidate_settings(run)
        self._settings = self._candidates[0]
        self._node_limit = _FEWEST_NODES

    def try_whole(self) -> None:
        if self._gain < _SMALL_GAIN:
            until = self._run.deadline.share(_TIME_SHARE).within(_WHOLE_SECONDS)
            self._solve(self._nodes.everything(), self._candidates[0], until, None)

    def work(self) -> None:
        """Any number of threads may do this at once. They share the plan, and so the cutoff."""
        while (interval := self._nodes.take()) is not None:
            again = False
            try:
                again = self._solve_centre(interval) if interval.is_centre else self._refute(interval)
            except BaseException:
                self._nodes.close()
                raise
            finally:
                self._nodes.give_back(interval, again=again)

    def _solve_centre(self, centre: Interval) -> bool:
        run, hopeless = self._run, self._gain < _NO_GAIN
        self._settings, outcome = race(
            self._candidates[:1] if hopeless else self._candidates,
            run.deadline,
            lambda settings, until: self._solve(centre, settings, until, None),
        )
        if hopeless and not outcome.complete and not run.over:
            # One cell is about as hard as all of them, so splitting would only repeat that work.
            self._solve(self._nodes.everything(), self._candidates[-1], run.deadline, None)
        self._node_limit = max(_FEWEST_NODES, _NODES_PER_CELL_NODE * outcome.nodes)
        return not outcome.complete

    def _refute(self, interval: Interval) -> bool:
        """Says whether the interval is worth another try."""
        deadline = self._run.deadline
        until = deadline.share(_TIME_SHARE) if self._nodes.has_waiting else deadline
        node_limit = self._node_limit if self._nodes.can_split(interval) else None
        outcome = self._solve(interval, self._settings, until, node_limit)
        if not outcome.complete:
            self._node_limit += self._node_limit // 3
        return not outcome.complete and (until.passed or node_limit is not None)

    def _solve(
        self, interval: Interval, settings: Settings, until: Deadline, node_limit: int | None
    ) -> Outcome:
        run, nodes = self._run, self._nodes
        task = replace(
            run.task,
            deadline=until,
            node_limit=node_limit,
            style=settings.style,
            no_heuristics=run.state.plan is not None and settings.style != "default",
            on_bound=lambda bound: nodes.note(interval, bound),
        )
        outcome = run.on(settings.backend).solve(nodes.milp(interval), task)
        nodes.record(interval, outcome.bound)
        return outcome
