"""Grows the support round by round, with the ways of ``pricing`` in turn."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Flags, Floats, Indices
from robustmip.recourse.certificates.rules import pricing
from robustmip.recourse.certificates.rules.family import Family
from robustmip.recourse.certificates.rules.lp import Solution
from robustmip.recourse.certificates.rules.rows import Rows
from robustmip.recourse.progress import Progress
from robustmip.recourse.scenarios.alternating import random_vertices
from robustmip.recourse.subproblem import Subproblem

CYCLE = 3
"""Rounds in which each way of pricing has had its turn."""
_SCENARIOS = 8
"""The most that one round takes marginal slopes from. More find rarer slopes, at one LP each."""
_FIRST_COST = 0.3
"""At the start, the dearest variable's cost weighs this much beside an exposure. With much more, the first
slopes follow long chains, such as a store's levels, to save a little."""
_LEAST_PRICE = 1e-3
"""Of a typical cost. A row that does not bind has this price, so that responses use no more rows than they
need."""


class Growth:
    def __init__(self, progress: Progress, family: Family, costs: Floats) -> None:
        """``costs`` are the sizes of the model's."""
        self._progress, self._family, self._costs, self._effort = progress, family, costs, progress.effort
        self._round = self._next_direction = 0
        self._generator = np.random.default_rng(0)

    def first(self, rows: Rows, watched: Flags, plan: Floats, done: Indices) -> Indices:
        """Few slopes that keep the equalities, for each direction that moves one and is not ``done``.

        Where variables cannot observe everything, rows mostly carry all that has happened so far, as a stock
        does. One slope then clears many of them, so each direction that moves any row gets its slopes.
        """
        counts = rows.is_equality[rows.exposures.row] | (not self._family.observes.all())
        moving = rows.exposures.parameter[counts]
        if not len(needy := np.setdiff1d(self._family.leader[moving], done)):
            return needy
        prices = np.ones(len(rows))
        prices[rows.cost_row] = _FIRST_COST / self._costs.max()
        allowances = csr_array((len(rows), len(rows.directions.budgets.gamma)))
        responses = pricing.BestResponses(rows, self._family, watched, plan, prices, allowances, self._effort)
        found = responses.of(needy.tolist(), None, self._progress.solvers.deadline)
        return np.concatenate([needy[:0], *(slopes for _, slopes in found)])

    def more(self, rows: Rows, watched: Flags, solution: Solution, wanted: int, allowance: float) -> Indices:
        """About as many slopes as wanted, which the solution's support lacks."""
        step, self._round = self._round % CYCLE, self._round + 1
        if step == CYCLE - 1:
            return self._best_responses(rows, watched, solution, wanted, allowance)
        budgets = rows.directions.budgets
        discount = 1 if step else min(budgets.rank / len(budgets.home), 1)
        self._effort.add_numbers(len(rows.lower) * len(rows.directions))
        single = pricing.by_reduced_cost(rows, self._family, solution, discount)[:wanted]
        return single if step else np.union1d(single, self._marginal(rows, solution, wanted))

    def _marginal(self, rows: Rows, solution: Solution, wanted: int) -> Indices:
        """The shortest responses come first."""
        self._subproblem.set_plan(rows.plan.with_fixed(solution.plan))
        found, generator = solution.support[:0], self._generator
        for vertex in random_vertices(self._progress.stages.parameters, generator, _SCENARIOS):
            # Off the vertex, fewer of the subproblem's bases are degenerate.
            responses = pricing.marginal(
                rows, self._subproblem, vertex * generator.uniform(0.6, 1, len(vertex))
            )
            self._effort.add_numbers(len(responses) * len(rows))
            new = [_without(self._family.allowed(each), solution.support) for each in responses]
            ranks = np.array([len(each) for each in new]) + generator.random(len(new))
            found = np.union1d(found, _first(new, ranks, wanted - len(found)))
            if len(found) >= wanted:
                break
        return found

    def _best_responses(
        self, rows: Rows, watched: Flags, solution: Solution, wanted: int, allowance: float
    ) -> Indices:
        """Those that gain the most for each new slope come first. The next round goes on where this stops."""
        prices, until = (
            solution.prices + _LEAST_PRICE * np.median(self._costs),
            self._effort.spent + allowance,
        )
        responses = pricing.BestResponses(
            rows, self._family, watched, solution.plan, prices, solution.allowances, self._effort
        )
        leaders = np.unique(self._family.leader)
        order = iter(np.roll(leaders, -np.searchsorted(leaders, self._next_direction)).tolist())
        ranks, new = [], []
        for gain, slopes in responses.of(order, solution.exposures, self._progress.solvers.deadline):
            new.append(_without(slopes, solution.support))
            ranks.append(-gain / max(len(new[-1]), 1))
            if self._effort.spent > until:
                break
        self._next_direction = next(order, 0)
        return _first(new, np.array(ranks), wanted)

    @cached_property
    def _subproblem(self) -> Subproblem:
        return self._progress.subproblem()


def _without(slopes: Indices, support: Indices) -> Indices:
    """``support`` is sorted."""
    return slopes[np.searchsorted(support, slopes) == np.searchsorted(support, slopes, side="right")]


def _first(groups: list[Indices], ranks: Floats, wanted: int) -> Indices:
    """Whole groups by rising rank, until there are as many slopes as wanted."""
    groups = [groups[at] for at in np.argsort(ranks)]
    count = 1 + int(np.searchsorted(np.cumsum([len(each) for each in groups]), wanted))
    return np.concatenate([np.zeros(0, dtype=int), *groups[:count]])
