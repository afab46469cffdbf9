"""Vertex enumeration: a proof that goes through the set's vertices, and skips those that convexity bounds.

Each node of its tree is a scenario s, with the directions that may still be added and the budget L that is
left. Solve the subproblem with each of those directions j taken L times over, past its end. Any vertex below
the node is an average of such points and s, and Q is convex, so

    Q(s + u) ≤ Q(s) + Σ_j u_j·rise_j      with   rise_j = (Q(s + L·j) − Q(s)) / L

For example, with Q(s) = 100, L = 2 and rises of 9, 7 and 2, no vertex with the third direction costs over
111. If a scenario of 112 is known, that direction is dropped. Each child takes one of the others, the
steepest first, and inherits the bounds of the nodes above it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from robustmip.model.milp import Floats, Indices
from robustmip.recourse.scenarios.alternating import BadScenario
from robustmip.recourse.subproblem import Subproblem

_SAME_SHARE = 1e-9
_HUGE = 1e30
"""For the cost of a point with no recourse, since 0·∞ is no number."""


@dataclass(frozen=True)
class _Plane:
    """``level + rises·u`` is at least the cost of a node's scenario with the shares u added."""

    level: float
    rises: Floats

    def after(self, direction: int, share: float) -> "_Plane":
        return _Plane(self.level + share * self.rises[direction], self.rises)

    def most(self, directions: Indices, left: float, least: float) -> Floats:
        """For each direction, a bound on the vertices in which it has a share of ``least`` or more, and all
        of ``directions`` have at most ``left``."""
        rises = np.maximum(self.rises[directions], 0)
        steepest, ranks = np.sort(rises)[::-1], np.arange(len(rises))
        of_all, of_others = (steepest @ np.clip(total - ranks, 0, 1) for total in (left, left - least))
        return self.level + np.minimum(of_all, of_others + least * rises)


@dataclass(frozen=True)
class _Node:
    scenario: Floats
    shares: Floats
    """Of each parameter."""
    left: float
    """The most that further shares add up to."""
    planes: list[_Plane]
    weight: float
    """About which part of all vertices is at or below this node."""


class Enumeration:
    def __init__(
        self, subproblem: Subproblem, fractions: list[float], worst: BadScenario, margin: float
    ) -> None:
        """It proves that no scenario costs over ``margin`` more than the worst that it finds. ``fractions``
        are the shares other than 0 and 1 that a vertex may have."""
        self.worst, self._margin = worst, margin
        self.upper = worst.cost
        """On the cost of the vertices that it has been through."""
        self.is_complete = False
        self.done = 0.0
        """About which part of all vertices those are."""
        self._subproblem, self._directions, self._fractions = (
            subproblem,
            subproblem.stages.directions,
            fractions,
        )

    def steps(self) -> Iterator[None]:
        """Yields after each node."""
        budgets = self._directions.budgets
        # The outage of a plant that this plan does not open changes nothing.
        acts = abs(self._subproblem.slopes).sum(axis=0)[self._directions.parameter] > 0
        nothing = np.zeros(len(budgets.home))
        yield from self._visit(_Node(nothing, nothing, budgets.rank, [], 1.0), np.flatnonzero(acts))
        self.is_complete = True

    def _visit(self, node: _Node, directions: Indices) -> Iterator[None]:
        """Goes through the node's scenario with any shares of ``directions`` added."""
        done = self.done + node.weight
        room = self._directions.budgets.room(node.shares)[self._directions.parameter]
        directions = self._suspects(node, node.planes, directions[room[directions] > 0])
        cost = self._cost(node.scenario)
        if len(directions) and node.left <= room[directions].min() + _SAME_SHARE:
            for direction in directions.tolist():
                self._cost(self._directions.moved(node.scenario, direction, room[direction]))
        elif len(directions) and cost < inf:
            yield from self._branch(node, directions, room, cost)
        self.done = done
        yield

    def _branch(self, node: _Node, directions: Indices, room: Floats, cost: float) -> Iterator[None]:
        rises, weight = np.zeros(len(self._directions)), node.weight
        for direction in directions.tolist():
            beyond = self._subproblem.cost(self._directions.moved(node.scenario, direction, node.left))
            rises[direction] = (min(beyond, _HUGE) - cost) / node.left
            yield
        planes = [*node.planes, _Plane(cost, rises)]
        directions = directions[np.argsort(-rises[directions], kind="stable")]
        while len(directions := self._suspects(node, planes, directions)):
            direction, directions = int(directions[0]), directions[1:]
            options = [share for share in self._shares(node) if share <= room[direction] + _SAME_SHARE]
            weight -= (part := weight * min(1, node.left / (len(directions) + 1)))
            for share in options:
                shares = node.shares.copy()
                shares[self._directions.parameter[direction]] = share
                scenario = self._directions.moved(node.scenario, direction, share)
                after = [plane.after(direction, share) for plane in planes]
                yield from self._visit(
                    _Node(scenario, shares, node.left - share, after, part / len(options)), directions
                )

    def _shares(self, node: _Node) -> list[float]:
        """Those that one more direction may take, falling. A vertex has at most one fraction for each
        budget."""
        may_split = self._fractions and np.count_nonzero(node.shares % 1) < len(
            self._directions.budgets.gamma
        )
        return [1.0, *self._fractions] if may_split else [1.0]

    def _suspects(self, node: _Node, planes: list[_Plane], directions: Indices) -> Indices:
        """Without the directions whose vertices are all bounded."""
        least = min(self._shares(node)[-1], node.left)
        for plane in reversed(planes):
            most = plane.most(directions, node.left, least)
            is_bounded = most <= self.worst.cost + self._margin
            self.upper, directions = most[is_bounded].max(initial=self.upper), directions[~is_bounded]
        return directions

    def _cost(self, scenario: Floats) -> float:
        if (cost := self._subproblem.cost(scenario)) > self.worst.cost:
            self.worst, self.upper = BadScenario(cost, scenario), max(self.upper, cost)
        return cost
