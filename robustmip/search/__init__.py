"""``auto``: a search over z.

1. Point LPs bound every cell of z at once, and a few quick MILPs find a good plan (``first_plan``).
2. Where splitting z gains little, one MILP over all open cells gets a second to finish the job.
3. The cell of that plan is solved exactly, which also shows what suits this model's MILPs (``tactics``).
4. The cells that stay open are grouped into intervals, narrow near the plan and wider further out.
5. Intervals are refuted as MILPs, lowest bound first. One that takes far more nodes than a cell is split.

The least bound over all cells is the global bound at any moment.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from robustmip.backends.protocol import Outcome
from robustmip.deadline import Deadline
from robustmip.relaxation.sweep import Sweep
from robustmip.run import Run
from robustmip.search.agenda import Agenda, Interval
from robustmip.search.tactics import Tactic, race, split_gain, tactics_for

_FEWEST_NODES = 500
_NODES_PER_CELL_NODE = 4
_SMALL_GAIN = 0.4
_NO_GAIN = 0.1
_WHOLE_SECONDS = 1.0
_TIME_SHARE = 0.5
"""While other intervals wait, so that each has a bound better than its LP's when time runs out."""


def search(run: Run, sweep: Sweep) -> None:
    agenda = Agenda(run, sweep)
    if run.over:
        return
    searcher = _Searcher(run, agenda, split_gain(run, sweep))
    searcher.try_whole()
    with ThreadPoolExecutor(run.threads) as pool:
        helpers = [pool.submit(searcher.work) for _ in range(run.threads - 1)]
        searcher.work()
        for helper in helpers:
            helper.result()


class _Searcher:
    def __init__(self, run: Run, agenda: Agenda, gain: float) -> None:
        self._run, self._agenda, self._gain = run, agenda, gain
        self._tactics = tactics_for(run)
        self._tactic = self._tactics[0]
        self._node_limit = _FEWEST_NODES

    def try_whole(self) -> None:
        if self._gain < _SMALL_GAIN:
            until = self._run.deadline.share(_TIME_SHARE).within(_WHOLE_SECONDS)
            self._solve(self._agenda.everything(), self._tactics[0], until, None)

    def work(self) -> None:
        """Any number of threads may do this at once. They share the plan, and so the cutoff."""
        while (interval := self._agenda.take()) is not None:
            again = False
            try:
                again = self._solve_centre(interval) if interval.is_centre else self._refute(interval)
            except BaseException:
                self._agenda.close()
                raise
            finally:
                self._agenda.give_back(interval, again=again)

    def _solve_centre(self, centre: Interval) -> bool:
        run, hopeless = self._run, self._gain < _NO_GAIN
        self._tactic, outcome = race(
            self._tactics[:1] if hopeless else self._tactics,
            run.deadline,
            lambda tactic, until: self._solve(centre, tactic, until, None),
        )
        if hopeless and not outcome.complete and not run.over:
            # One cell is about as hard as all of them, so splitting would only repeat that work.
            self._solve(self._agenda.everything(), self._tactics[-1], run.deadline, None)
        self._node_limit = max(_FEWEST_NODES, _NODES_PER_CELL_NODE * outcome.nodes)
        return not outcome.complete

    def _refute(self, interval: Interval) -> bool:
        """Says whether the interval is worth another try."""
        deadline = self._run.deadline
        until = deadline.share(_TIME_SHARE) if self._agenda.has_waiting else deadline
        node_limit = self._node_limit if self._agenda.can_split(interval) else None
        outcome = self._solve(interval, self._tactic, until, node_limit)
        if not outcome.complete:
            self._node_limit += self._node_limit // 3
        return not outcome.complete and (until.passed or node_limit is not None)

    def _solve(self, interval: Interval, tactic: Tactic, until: Deadline, node_limit: int | None) -> Outcome:
        run, agenda = self._run, self._agenda
        task = replace(
            run.task,
            deadline=until,
            node_limit=node_limit,
            style=tactic.style,
            refuting=run.standing.plan is not None and tactic.style != "default",
            on_bound=lambda bound: agenda.note(interval, bound),
        )
        outcome = run.on(tactic.backend).settle(agenda.milp(interval), task)
        agenda.record(interval, outcome.bound)
        return outcome
