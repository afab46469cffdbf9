"""Recourse for many vertices from a few LPs.

Start from a scenario with the recourse y, and give each way j in which a parameter can still move a
*response*: a change of y for each share of j. If y plus the responses of some ways meets every row and costs
little enough, that vertex needs no LP. Responses come in three kinds:

- *Far*, from the best recourse with j taken past its end, by all of the budget that is left. A vertex is an
  average of such points, so these always add up. They suit parameters that compete for one capacity.
- *Near*, from the best recourse with j alone at its end. They add up unless they need the same slack, so they
  suit parameters that act apart, such as the hours of a day.
- *Rationed*: the same, but each gets only its part of any slack that several need.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse import eye_array, vstack

from robustmip.model.milp import Floats, Indices
from robustmip.recourse.reply import Reply

_HUGE = 1e30
"""For the cost of a point with no recourse, since 0·∞ is no number."""
_RATIONING_ROUNDS = 4


@dataclass(frozen=True)
class Cover:
    """Responses for some ways. At given shares their sum breaks no row if ``level + uses @ shares ≤ 0``.

    The last line is no row but the cost. Rows that no shares can break are left out.
    """

    uses: Floats
    level: Floats

    def after(self, way: int, share: float) -> "Cover":
        return Cover(self.uses, self.level + share * self.uses[:, way])

    def misses(self, ways: Indices, shares: Floats, threshold: float) -> int:
        """How many of these vertices, one a column, it does not cover."""
        most = self.level[:, None] + np.maximum(self.uses[:, ways], 0) @ shares
        return int(((most[:-1] > 0).any(axis=0) | (most[-1] > threshold)).sum())

    def ceilings(self, ways: Indices, left: float, least: float) -> Floats:
        """For each way, the most that a vertex costs in which it has a share of ``least`` or more, and all of
        ``ways`` have at most ``left``. It is infinite if the responses may break a row."""
        uses = np.maximum(self.uses[:, ways], 0)
        largest = np.sort(uses, axis=1)[:, ::-1]
        of_all, of_others = (largest @ _weights(total, len(ways)) for total in (left, left - least))
        most = self.level[:, None] + np.minimum(of_all[:, None], of_others[:, None] + least * uses)
        return np.where((most[:-1] > 0).any(axis=0), inf, most[-1])


@dataclass(frozen=True)
class Start:
    """A scenario with its best recourse, from which further shares add up to at most ``left``."""

    scenario: Floats
    cost: float
    recourse: Floats
    left: float


class Covering:
    def __init__(self, reply: Reply) -> None:
        self._reply, milp = reply, reply.milp
        self._tolerance = reply.stages.tolerance
        self._parameter, self._end = reply.stages.ways
        self._rows = vstack([milp.matrix, eye_array(milp.num_columns)], format="csr")
        self._limits = np.concatenate([milp.row_upper, milp.upper, -milp.row_lower, -milp.lower])
        """Of each row and variable, and then of the negative of each."""

    @property
    def size(self) -> int:
        """The numbers that a near cover takes for each way."""
        return len(self._limits)

    def moved(self, scenario: Floats, way: int, share: float) -> Floats:
        scenario = scenario.copy()
        scenario[self._parameter[way]] = share * self._end[way]
        return scenario

    def far(self, start: Start, ways: Indices) -> Cover:
        costs = [self._reply.cost(self.moved(start.scenario, way, start.left)) for way in ways.tolist()]
        uses = np.zeros((1, len(self._end)))
        uses[0, ways] = (np.minimum(costs, _HUGE) - start.cost) / start.left
        return Cover(uses, np.array([start.cost]))

    def near(
        self, start: Start, ways: Indices, room: Floats, cost: Callable[[Floats], float], *, ration: bool
    ) -> list[Cover]:
        """``room`` has the share that each way can take, and ``cost`` solves the LP of a true scenario."""
        level = self._activity(start.recourse[:, None], start.scenario[:, None])[:, 0]
        slack = np.maximum(self._limits - level, 0)
        uses = self._responses(start, ways, room, cost)
        covers, parts = [self._cover(start, ways, uses, slack)], np.ones(len(slack))
        for _ in range(_RATIONING_ROUNDS * ration):
            if not len(contested := self._contested(start, uses, slack)):
                break
            users = (uses[contested] > self._tolerance).sum(axis=1)
            parts[contested] = np.maximum(parts[contested], np.minimum(users, start.left))
            greedy = (uses[contested] > (slack / parts)[contested, None] + self._tolerance).any(axis=0)
            upper, lower = np.split(np.where(parts > 1, level + slack / parts, self._limits), 2)
            with self._reply.within(-lower, upper):
                uses[:, greedy] = self._responses(start, ways[greedy], room, self._reply.cost)
        return covers + [self._cover(start, ways, uses, slack)] * bool((parts > 1).any())

    def _responses(
        self, start: Start, ways: Indices, room: Floats, cost: Callable[[Floats], float]
    ) -> Floats:
        """What a share of each way adds to each of ``_limits``, and last to the cost."""
        scenarios = np.array([self.moved(start.scenario, way, room[way]) for way in ways.tolist()]).reshape(
            -1, len(start.scenario)
        )
        costs, changes = np.zeros(len(ways)), np.zeros((len(ways), len(start.recourse)))
        for place, scenario in enumerate(scenarios):
            costs[place] = min(cost(scenario), _HUGE)
            if costs[place] < _HUGE:
                changes[place] = self._reply.recourse() - start.recourse
        moves = (scenarios - start.scenario).T * (costs < _HUGE)
        return np.vstack([self._activity(changes.T, moves), costs - start.cost]) / room[ways]

    def _activity(self, recourse: Floats, scenarios: Floats) -> Floats:
        found, slopes = self._rows @ recourse, self._reply.slopes
        found[: slopes.shape[0] - 1] += (slopes @ scenarios)[:-1]
        return np.vstack([found, -found])

    def _contested(self, start: Start, uses: Floats, slack: Floats) -> Indices:
        """The limits that the responses can break together."""
        rows = np.flatnonzero(np.maximum(uses[:-1], 0).sum(axis=1) > slack + self._tolerance)
        largest = np.sort(np.maximum(uses[rows], 0), axis=1)[:, ::-1]
        return rows[largest @ _weights(start.left, uses.shape[1]) > slack[rows] + self._tolerance]

    def _cover(self, start: Start, ways: Indices, uses: Floats, slack: Floats) -> Cover:
        rows = self._contested(start, uses, slack)
        every = np.zeros((len(rows) + 1, len(self._end)))
        every[:, ways] = uses[np.append(rows, -1)]
        return Cover(every, np.append(-slack[rows] - self._tolerance, start.cost))


def _weights(total: float, count: int) -> Floats:
    """The shares that add up to ``total`` and give the most to the first."""
    return np.minimum(np.maximum(total - np.arange(count), 0), 1)
