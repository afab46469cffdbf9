"""Branch-and-Benders-cut on the plan alone, where the recourse depends only on integer variables.

The master has no copy of the recourse: Benders cuts stand for all scenarios, and join its LP as they are
found. That LP is tiny, so a node costs about as much as one scenario. No node is thrown away for its bound,
so the search can go on if the best candidate is refuted.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np
from scipy.sparse import csr_array

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.model.milp import Flags, Floats, Milp
from robustmip.recourse.masters.cuts import Cut, Cutter
from robustmip.recourse.progress import Progress
from robustmip.recourse.scenarios.alternating import key
from robustmip.recourse.subproblem import OutOfTime

_INTEGER = 1e-9
_VIOLATION = 1e-6
_WORTH_A_CUT = 0.05
"""At a fractional point, as a share of the recourse's cost."""
_TRIED_SCENARIOS = 3
"""At a fractional point. More give a stronger bound, and fewer nodes in a second."""
_CUTS_AT_ONCE = 5
"""From the pool of those that have left the LP. More make its solves fewer, and each slower."""
_PLUNGE = 0.5
"""A child is taken next while its bound is within this share of the gap."""
_OVERTIME = 2
"""How many more allowances a turn may take to finish its plunge."""


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    parent: "_Node | None" = field(default=None, compare=False)
    column: int = field(default=0, compare=False)
    """Among the integer ones."""
    limit: float = field(default=0.0, compare=False)
    is_upper: bool = field(default=False, compare=False)
    distance: float = field(default=0.0, compare=False)
    """From the parent's solution to ``limit``; 0 once that has been learnt from."""


class Tree:
    def __init__(self, progress: Progress, base: Milp, bound: float) -> None:
        """``base`` is the master without scenarios. Its last column is θ. ``bound`` is proven by the
        scenarios of ``progress``, and keeps the LP bounded until it has cuts."""
        self.bound = bound
        self._progress, self._candidates, self._base = progress, progress.candidates, base
        self._stages, self._milp = progress.stages, base.without_fixed()
        self._cutter = Cutter(self._stages, base.cost[-1])
        free = np.flatnonzero(base.lower < base.upper)
        self._linked = np.append(np.searchsorted(free, self._stages.linked), len(free) - 1)
        self._integers = np.flatnonzero(self._milp.integer)
        self._box = np.array([self._milp.lower, self._milp.upper])[:, self._integers]
        self._cuts, self._sides = np.zeros((0, len(self._linked))), np.zeros(0)
        self._in_lp: list[int] = []
        self._stuck = inf
        """The least bound of a node whose LP failed, or whose solution no cut could move."""
        self._gains, self._counts = np.zeros((2, 2, len(self._integers)))
        self._milp = self._milp.with_rows(
            csr_array(self._milp.cost[None, :] / self._milp.cost[-1]),
            (bound - self._milp.offset) / self._milp.cost[-1],
            inf,
        )
        self._lp = Lp(self._milp, presolve=False, effort=progress.effort)
        self._scenarios = {key(each): each for each in progress.scenarios}
        self._open = [_Node(bound)]

    def take_turn(self, allowance: float, deadline: Deadline) -> bool:
        """Says whether another turn can find anything new."""
        for least in self._search(allowance):
            if least > self.bound:
                self.bound = least
                self._progress.prove_lower(least, self._scenarios.values())
        return self._has_open_nodes or self._progress.is_closed

    def explore(self, plan: Floats, allowance: float) -> None:
        """Looks for better plans that have at least as much of each integer as this one. Only the cuts
        stay."""
        saved = self._open, self._stuck, self._box
        least = plan[self._base.integer & (self._base.lower < self._base.upper)]
        self._open, self._box = [_Node(self.bound)], np.array([least, self._box[1]])
        try:
            for _ in self._search(allowance):
                pass
        finally:
            self._open, self._stuck, self._box = saved

    @property
    def _has_open_nodes(self) -> bool:
        return bool(self._open) and self._open[0].bound < self._candidates.standing.target

    def _search(self, allowance: float) -> Iterator[float]:
        """Yields the least bound after each node."""
        node, effort = None, self._progress.effort
        until = effort.spent + allowance
        while node or (self._has_open_nodes and effort.spent < until):
            node = self._process(node or heapq.heappop(self._open), until + _OVERTIME * allowance)
            yield min(self._stuck, *(each.bound for each in (node, *self._open[:1]) if each), inf)

    def _process(self, node: _Node, until: float) -> _Node | None:
        """Gives the child to go on with, if any. Once the effort reaches ``until``, the node is put back."""
        self._progress.solvers.work.nodes += 1
        lower, upper = self._bounds(node)
        self._lp.set_bounds(self._integers, lower, upper)
        rounds, standing = 0, self._candidates.standing
        while (status := self._lp.optimize(self._progress.solvers.deadline)) == "optimal":
            value, point = self._lp.value(), self._lp.point()
            # Within its tolerance, the LP may give 48.999999951 for a variable that must be 49 or more.
            point[self._integers] = np.clip(point[self._integers], lower, upper)
            apart = np.abs(point[self._integers] - np.rint(point[self._integers]))
            is_integer = apart.max() <= _INTEGER
            if value >= standing.target or self._progress.effort.spent > until:
                break
            if self._add_violated(point):
                continue
            if not is_integer and rounds and node.parent is not None:
                break
            rounds += 1
            if not self._separate(point, is_integer=is_integer, is_root=node.parent is None):
                break
        if status == "stopped":
            raise OutOfTime
        if status != "optimal":
            self._stuck = min(self._stuck, inf if status == "infeasible" else node.bound)
            return None

        value = max(value, node.bound)
        if node.distance:
            self._gains[int(node.is_upper), node.column] += (value - node.bound) / node.distance
            self._counts[int(node.is_upper), node.column] += 1
        node = replace(node, bound=value, distance=0.0)
        if value >= standing.target or self._progress.effort.spent > until:
            heapq.heappush(self._open, node)
            return None
        if is_integer:
            self._stuck = min(self._stuck, value)
            return None
        self._drop_slack_cuts(point)
        return self._branch(node, point[self._integers], apart > _INTEGER)

    def _bounds(self, node: _Node) -> tuple[Floats, Floats]:
        lower, upper = self._box.copy()
        while node.parent is not None:
            if node.is_upper:
                upper[node.column] = min(upper[node.column], node.limit)
            else:
                lower[node.column] = max(lower[node.column], node.limit)
            node = node.parent
        return lower, upper

    def _branch(self, node: _Node, values: Floats, fractional: Flags) -> _Node | None:
        """By pseudocosts, which start as the variables' own costs."""
        distances = np.array([np.ceil(values) - values, values % 1])
        gains = np.where(
            self._counts > 0, self._gains / np.maximum(self._counts, 1), abs(self._milp.cost[self._integers])
        )
        column = int(np.argmax(np.maximum(gains * distances, 1e-6).prod(axis=0) * fractional))
        up = _Node(node.bound, node, column, np.ceil(values[column]), False, distances[0, column])
        heapq.heappush(self._open, _Node(node.bound, node, column, up.limit - 1, True, distances[1, column]))
        least = self._open[0].bound
        if node.bound - least <= _PLUNGE * (self._candidates.standing.target - least):
            return up
        heapq.heappush(self._open, up)
        return None

    def _separate(self, point: Floats, *, is_integer: bool, is_root: bool) -> bool:
        """Adds a cut that the point breaks, or else offers it if it is a plan."""
        candidates, solution = self._candidates, self._base.with_fixed(point)
        theta = point[-1] * self._milp.cost[-1]
        own = self._stages.checked(solution) if is_integer else None
        above = theta + (own.plus(theta).tolerance / 2 if own else _WORTH_A_CUT * abs(theta))
        candidates.subproblem.set_plan(own.point if own else solution)
        if self._cut_off(point, candidates.scenarios[: None if is_integer else _TRIED_SCENARIOS], above):
            return True
        if own is None and not is_root:
            return False
        worst = candidates.bad_scenarios(own.point if own else solution, above)[0]
        if own is not None:
            candidates.offer(own, worst)
        return self._cut_off(point, [worst.scenario], above)

    def _cut_off(self, point: Floats, scenarios: Iterable[Floats], above: float) -> bool:
        subproblem = self._candidates.subproblem
        for scenario in scenarios:
            if (cost := subproblem.cost(scenario)) > above:
                # The same duals give a deeper cut at the vertex that is highest on their plane.
                vertex = self._stages.parameters.vertex_for(subproblem.gradient())
                if self._keep(self._cutter.cuts(subproblem, cost < inf, vertex), point):
                    self._candidates.remember(vertex)
                    self._scenarios[key(vertex)] = vertex
                    return True
        return False

    def _keep(self, cuts: list[Cut], point: Floats) -> bool:
        for cut in cuts:
            if cut.side - cut.terms @ point[self._linked] > _VIOLATION:
                self._cuts, self._sides = np.vstack([self._cuts, cut.terms]), np.append(self._sides, cut.side)
                self._add([len(self._sides) - 1])
                return True
        return False

    def _add_violated(self, point: Floats) -> bool:
        violations = self._sides - self._cuts @ point[self._linked]
        violations[self._in_lp] = 0
        violated = np.flatnonzero(violations > _VIOLATION)
        if len(violated):
            self._add(violated[np.argsort(-violations[violated])[:_CUTS_AT_ONCE]].tolist())
        return len(violated) > 0

    def _add(self, cuts: list[int]) -> None:
        self._lp.add_dense_rows(self._linked, self._cuts[cuts], self._sides[cuts])
        self._in_lp += cuts

    def _drop_slack_cuts(self, point: Floats) -> None:
        if len(self._in_lp) > 2 * len(self._linked) + 20:
            slack = self._cuts[self._in_lp] @ point[self._linked] > self._sides[self._in_lp] + _VIOLATION
            self._lp.delete_rows(self._milp.num_rows + np.flatnonzero(slack))
            self._in_lp = np.array(self._in_lp)[~slack].tolist()
