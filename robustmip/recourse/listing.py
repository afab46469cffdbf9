"""A proof that goes through the set's vertices, and skips those that the recourse found so far covers.

Each node of its tree is a scenario, with the ways in which parameters can still move. It finds ``covers`` for
those, and then each child takes one more way, the most suspect first, until the ways that are left are
covered.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from robustmip.model.milp import Floats, Indices
from robustmip.recourse.climb import Peak
from robustmip.recourse.covers import Cover, Covering, Start
from robustmip.recourse.reply import Reply

_SAME_SHARE = 1e-9
_MOST_NUMBERS = 20_000_000
_SAMPLE = 256
_CLEARLY = 0.7


@dataclass(frozen=True)
class _Node:
    scenario: Floats
    shares: Floats
    """Of each parameter."""
    left: float
    """The most that further shares add up to."""
    covers: list[Cover]
    weight: float
    """About which share of all vertices is at or below this node."""


class Listing:
    def __init__(self, reply: Reply, fractions: list[float], worst: Peak, margin: float) -> None:
        """It proves that no scenario costs over ``margin`` more than the worst that it finds."""
        self.worst, self._margin = worst, margin
        self.ceiling = worst.cost
        """On the cost of the vertices that it has been through."""
        self.is_complete = False
        self.done = 0.0
        """About which share of all vertices those are."""
        self._reply, self._budgets, self._fractions = reply, reply.stages.parameters.budgets, fractions
        self._parameter = reply.stages.ways[0]
        self._covering = Covering(reply)
        self._near = self._rationed = True

    def steps(self) -> Iterator[None]:
        """Yields after each node."""
        nothing = np.zeros(len(self._budgets.home))
        yield from self._visit(
            _Node(nothing, nothing, self._budgets.rank, [], 1.0), np.arange(len(self._parameter))
        )
        self.is_complete = True

    def _visit(self, node: _Node, ways: Indices) -> Iterator[None]:
        """Goes through the node's scenario with any shares of ``ways`` added."""
        done, room = self.done + node.weight, self._budgets.room(node.shares)[self._parameter]
        ways = self._suspects(node, node.covers, ways[room[ways] > 0])
        cost = self._cost(node.scenario)
        if len(ways) and node.left <= room[ways].min() + _SAME_SHARE:
            for way in ways.tolist():
                self._cost(self._covering.moved(node.scenario, way, room[way]))
        elif len(ways) and cost < inf:
            yield from self._branch(node, ways, room, cost)
        self.done = done
        yield

    def _branch(self, node: _Node, ways: Indices, room: Floats, cost: float) -> Iterator[None]:
        start, covering = Start(node.scenario, cost, self._reply.recourse(), node.left), self._covering
        own = [covering.far(start, ways)]
        ways = self._suspects(node, own, ways)
        if self._near and 0 < len(ways) * covering.size <= _MOST_NUMBERS:
            own += covering.near(start, ways, room, self._cost, ration=self._rationed and node.left > 1)
            if not node.covers:
                self._choose_kinds(node, ways, own)
        yield
        leading = own[-1] if self._rationed else own[0]
        ways = ways[np.lexsort([-cover.uses[-1, ways] for cover in (*own, leading)])]
        covers = node.covers + own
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
                    self._covering.moved(node.scenario, way, share),
                    shares,
                    node.left - share,
                    after,
                    part / len(options),
                )
                yield from self._visit(child, ways)

    def _choose_kinds(self, root: _Node, ways: Indices, covers: list[Cover]) -> None:
        """Each kind of cover costs LPs, so only those go on that do well on a sample of the vertices."""
        order = np.random.default_rng(0).random((len(ways), _SAMPLE)).argsort(axis=0)
        shares = np.clip(root.left - order, 0, 1)
        misses = [1 + cover.misses(ways, shares, self.worst.cost + self._margin) for cover in covers]
        self._rationed = misses[-1] < _CLEARLY * misses[0]
        self._near = self._rationed or misses[0] > _CLEARLY * misses[1]

    def _shares(self, node: _Node) -> list[float]:
        """Those that one more way may take, falling. A vertex has at most one fraction for each budget."""
        may_split = self._fractions and np.count_nonzero(node.shares % 1) < len(self._budgets.gamma)
        return [1.0, *self._fractions] if may_split else [1.0]

    def _suspects(self, node: _Node, covers: list[Cover], ways: Indices) -> Indices:
        """Without the ways whose vertices are all covered."""
        least = min(self._shares(node)[-1], node.left)
        for cover in reversed(covers):
            if len(ways):
                ceilings = cover.ceilings(ways, node.left, least)
                covered = ceilings <= self.worst.cost + self._margin
                self.ceiling, ways = ceilings[covered].max(initial=self.ceiling), ways[~covered]
        return ways

    def _cost(self, scenario: Floats) -> float:
        if (cost := self._reply.cost(scenario)) > self.worst.cost:
            self.worst, self.ceiling = Peak(cost, scenario), max(self.ceiling, cost)
        return cost
