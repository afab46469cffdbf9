"""A proof that goes through the set's vertices, and skips those that the recourse found so far covers.

Start from a scenario with the recourse y, and give each way j in which a parameter can still move a
*response*: a change of y for each share of j. If y plus the responses of some ways meets every row and costs
little enough, that vertex needs no LP. Responses come in two kinds:

- *Near*, from the best recourse with j alone at its end. They add up unless they need the same slack, so they
  suit parameters that act apart, such as the hours of a day.
- *Far*, from the best recourse with j taken past its end, by all of the budget that is left. A vertex is an
  average of such points, so these always add up. They suit parameters that compete for one capacity.

Each node of the tree takes one more way, the most suspect first, until the ways that are left are covered.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from robustmip.model.milp import Floats, Indices
from robustmip.recourse.climb import Peak
from robustmip.recourse.reply import Reply

_SLACK = 1e-7
"""The LP solver's own tolerance."""
_SAME_SHARE = 1e-9
_HUGE = 1e30
"""For the cost of a point with no recourse, since 0·∞ is no number."""
_MOST_NUMBERS = 20_000_000


@dataclass(frozen=True)
class _Cover:
    """Responses for some ways. At given shares their sum breaks no row if ``level + uses @ shares ≤ 0``.

    The last line is no row but the cost. Rows that no shares can break are left out.
    """

    uses: Floats
    level: Floats

    def after(self, way: int, share: float) -> "_Cover":
        return _Cover(self.uses, self.level + share * self.uses[:, way])

    def ceilings(self, ways: Indices, left: float, least: float) -> Floats:
        """For each way, the most that a vertex costs in which it has a share of ``least`` or more, and all of
        ``ways`` have at most ``left``. It is infinite if the responses may break a row."""
        uses = np.maximum(self.uses[:, ways], 0)
        largest, places = np.sort(uses, axis=1)[:, ::-1], np.arange(len(ways))
        of_all, of_others = (
            largest @ np.minimum(np.maximum(total - places, 0), 1) for total in (left, left - least)
        )
        most = self.level[:, None] + np.minimum(of_all[:, None], of_others[:, None] + least * uses)
        return np.where((most[:-1] > 0).any(axis=0), inf, most[-1])


@dataclass(frozen=True)
class _Node:
    scenario: Floats
    shares: Floats
    """Of each parameter."""
    left: float
    """The most that further shares add up to."""
    covers: list[_Cover]
    weight: float
    """About which share of all vertices is at or below this node."""


class Listing:
    def __init__(self, reply: Reply, fractions: list[float], worst: Peak, margin: float) -> None:
        """It proves that no scenario costs over ``margin`` more than the worst that it finds."""
        self.worst, self._margin = worst, margin
        self.ceiling = worst.cost
        """On the cost of the vertices that it has been through."""
        self.done = 0.0
        """About which share of all vertices those are."""
        self._reply, self._budgets, self._fractions = reply, reply.stages.parameters.budgets, fractions
        self._parameter, self._end = reply.stages.ways
        milp = reply.milp
        self._rows = vstack([milp.matrix, eye_array(milp.num_columns)], format="csr")
        self._lower, self._upper = (
            np.append(milp.row_lower, milp.lower),
            np.append(milp.row_upper, milp.upper),
        )

    def steps(self) -> Iterator[None]:
        """Yields after each node. The proof is complete when it ends."""
        nothing = np.zeros(len(self._budgets.home))
        return self._visit(_Node(nothing, nothing, self._budgets.rank, [], 1.0), np.arange(len(self._end)))

    def _visit(self, node: _Node, ways: Indices) -> Iterator[None]:
        """Goes through the node's scenario with any shares of ``ways`` added."""
        done, room = self.done + node.weight, self._budgets.room(node.shares)[self._parameter]
        ways = self._suspects(node, node.covers, ways[room[ways] > 0])
        cost = self._cost(node.scenario)
        if len(ways) and node.left <= room[ways].min() + _SAME_SHARE:
            for way in ways.tolist():
                self._cost(self._moved(node, way, room[way]))
        elif len(ways) and cost < inf:
            yield from self._branch(node, ways, room, cost)
        self.done = done
        yield

    def _branch(self, node: _Node, ways: Indices, room: Floats, cost: float) -> Iterator[None]:
        recourse = self._reply.recourse()
        own = [self._far_cover(node, ways, cost)]
        ways = self._suspects(node, own, ways)
        if 0 < len(ways) * len(self._lower) <= _MOST_NUMBERS:
            own.append(self._near_cover(node, ways, room, cost, recourse))
        yield
        ways, covers = ways[np.lexsort([-cover.uses[-1, ways] for cover in reversed(own)])], node.covers + own
        weight = node.weight
        while len(ways := self._suspects(node, covers, ways)):
            way, ways = int(ways[0]), ways[1:]
            options = [share for share in self._shares(node) if share <= room[way] + _SAME_SHARE]
            weight -= (part := weight * min(1, node.left / (len(ways) + 1)))
            for share in options:
                shares = node.shares.copy()
                shares[self._parameter[way]] = share
                after = [cover.after(way, share) for cover in covers]
                child = _Node(
                    self._moved(node, way, share), shares, node.left - share, after, part / len(options)
                )
                yield from self._visit(child, ways)

    def _shares(self, node: _Node) -> list[float]:
        """Those that one more way may take, falling. A vertex has at most one fraction for each budget."""
        may_split = self._fractions and np.count_nonzero(node.shares % 1) < len(self._budgets.gamma)
        return [1.0, *self._fractions] if may_split else [1.0]

    def _suspects(self, node: _Node, covers: list[_Cover], ways: Indices) -> Indices:
        """Without the ways whose vertices are all covered."""
        least = min(self._shares(node)[-1], node.left)
        for cover in reversed(covers):
            if len(ways):
                ceilings = cover.ceilings(ways, node.left, least)
                covered = ceilings <= self.worst.cost + self._margin
                self.ceiling, ways = ceilings[covered].max(initial=self.ceiling), ways[~covered]
        return ways

    def _moved(self, node: _Node, way: int, share: float) -> Floats:
        scenario = node.scenario.copy()
        scenario[self._parameter[way]] = share * self._end[way]
        return scenario

    def _cost(self, scenario: Floats) -> float:
        if (cost := self._reply.cost(scenario)) > self.worst.cost:
            self.worst, self.ceiling = Peak(cost, scenario), max(self.ceiling, cost)
        return cost

    def _far_cover(self, node: _Node, ways: Indices, cost: float) -> _Cover:
        costs = [self._reply.cost(self._moved(node, way, node.left)) for way in ways.tolist()]
        uses = np.zeros((1, len(self._end)))
        uses[0, ways] = (np.minimum(costs, _HUGE) - cost) / node.left
        return _Cover(uses, np.array([cost]))

    def _near_cover(self, node: _Node, ways: Indices, room: Floats, cost: float, recourse: Floats) -> _Cover:
        costs, replies = np.zeros(len(ways)), np.tile(recourse, (len(ways), 1))
        for place, way in enumerate(ways.tolist()):
            costs[place] = min(self._cost(self._moved(node, way, room[way])), _HUGE)
            if costs[place] < _HUGE:
                replies[place] = self._reply.recourse()
        changes, level = self._rows @ ((replies - recourse).T / room[ways]), self._rows @ recourse
        slopes = self._reply.slopes[:-1]
        moves = slopes[:, self._parameter[ways]]
        changes[: slopes.shape[0]] += (
            moves.toarray() if isinstance(moves, csr_array) else moves
        ) * self._end[ways]
        level[: slopes.shape[0]] += slopes @ node.scenario

        changes = np.vstack([changes, -changes])
        level = np.minimum(np.append(level - self._upper, self._lower - level), 0) - _SLACK
        kept = np.flatnonzero(level + np.maximum(changes, 0).sum(axis=1) > 0)
        uses = np.zeros((len(kept) + 1, len(self._end)))
        uses[:, ways] = np.vstack([changes[kept], (costs - cost) / room[ways]])
        return _Cover(uses, np.append(level[kept], cost))
