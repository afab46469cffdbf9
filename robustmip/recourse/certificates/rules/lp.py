"""The best rule on a support, together with the plan's free variables, as one LP.

Row i's *exposure* to direction j is ``e_ij = A_i·Y_j + E_ij(x)``. The worst case of ``e_i·u`` is written by
its dual, as in the Bertsimas–Sim counterpart, with μ for each budget b and p for each parameter k:

    min  the plan's own cost + θ + penalty·Σ s
    A_i·y⁰ + T_i·x + Σ_b Γ_b·μ_ib + Σ_k p_ik ≤ b_i + s_i
    e_ij ≤ p_ik + Σ_{b ∋ k} μ_ib          for each direction j of k;   e_ij = 0 in an equality

Three things keep it small. An exposure is written only if a slope or a parameter reaches it. A budget gets a
μ only where it can bind. And a row that is not *watched* has to hold only at u = 0, until a rule breaks it.
The slack s gives the LP duals while the support is too small for any rule. A rule that uses it proves
nothing.
"""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from scipy.sparse import csr_array

from robustmip.backends.effort import Effort, size_of
from robustmip.backends.lp import AT_LOWER, AT_ZERO, BASIC, Lp, LpMethod, LpStatus
from robustmip.deadline import Deadline
from robustmip.model.milp import Builder, Entries, Flags, Floats, Indices
from robustmip.recourse.certificates.rules.check import Rule
from robustmip.recourse.certificates.rules.family import Family
from robustmip.recourse.certificates.rules.rows import Rows
from robustmip.recourse.subproblem import OutOfTime

_KINDS = 8
"""A column's or a row's name is its number among those of its kind, times this, plus its kind."""
_ACCURACY = 1e-9
"""A row's worst case sums many of this LP's rows, and the sum must pass the check."""
_BUILDING = (150_000, 30)
"""The effort of building this LP and reading its solution, in numbers: at least, and for each of its own."""


@dataclass(frozen=True)
class Basis:
    """By name, so that it carries over to an LP with other slopes or integers."""

    column_names: Indices
    columns: Indices
    row_names: Indices
    rows: Indices


@dataclass(frozen=True, kw_only=True)
class Solution:
    value: float
    plan: Floats
    """x."""
    rule: Rule
    exposures: csr_array
    """e, by row and direction."""
    uses_slack: bool
    support: Indices
    in_use: Indices
    """The part of the support that is basic."""
    prices: Floats
    """The dual π of each row, which is at least 0 in an inequality."""
    allowances: csr_array
    """μ, by row and budget: up to this much, an exposure costs its row nothing."""
    exposure_prices: csr_array
    """The dual of each exposure that is written, by row and direction, with its zeros stored."""
    basis: Basis

    def on(self, support: Indices) -> "Solution":
        """The same, after slopes that it does not use were dropped."""
        return replace(self, support=support)


class RuleLp:
    def __init__(self, rows: Rows, family: Family, support: Indices, watched: Flags, penalty: float) -> None:
        self._rows, self._family, self._support = rows, family, support
        plan, directions = rows.plan.without_fixed(), rows.directions
        plan_rows = np.flatnonzero(np.diff(plan.matrix.indptr))
        self._builder = Builder(plan.with_only_rows(plan_rows))
        self._names = [np.flatnonzero(rows.plan.lower < rows.plan.upper) * _KINDS]
        self._constants = self._columns(1, np.arange(len(rows.lower)), lower=rows.lower, upper=rows.upper)
        self._slopes = self._columns(2, support, lower=-inf)
        theta = self._columns(3, np.zeros(1, dtype=int), cost=1, lower=-inf)

        exposures, constants = self._exposures(watched)
        row, direction = self._written
        self._kept = np.union1d(np.flatnonzero(~rows.is_bound), row)
        recourse, linking = rows.recourse[self._kept].tocoo(), rows.linking[self._kept].tocoo()
        terms: list[Entries] = [
            (recourse.row, self._constants[recourse.col], recourse.data),
            (linking.row, linking.col, linking.data),
            (np.searchsorted(self._kept, rows.cost_row), theta, -1),
        ]
        over, under = (
            np.flatnonzero(self._kept != rows.cost_row),
            np.flatnonzero(rows.is_equality[self._kept]),
        )
        soft, signs = np.append(over, under), np.repeat([-1, 1], [len(over), len(under)])
        self._slack = self._columns(4, 2 * rows.names[self._kept[soft]] + (signs > 0), cost=penalty)
        terms.append((soft, self._slack, signs))
        self._add_worst_cases(terms, exposures)

        for entries, which, sides in (
            (terms, self._kept, rows.side[self._kept]),
            (exposures, row, -constants),
        ):
            lower = np.where(rows.is_equality[which], sides, -inf)
            self._builder.rows(len(which), *entries, lower=lower, upper=sides)
        self.milp = self._builder.build()
        names = (plan_rows, rows.names[self._kept], rows.names[row] * len(directions) + direction)
        self._row_names = np.concatenate([each * _KINDS + kind for kind, each in enumerate(names)])
        self._column_names = np.concatenate(self._names)

    def _columns(
        self,
        kind: int,
        names: Indices,
        *,
        cost: float = 0,
        lower: Floats | float = 0,
        upper: Floats | float = inf,
    ) -> Indices:
        self._names.append(names * _KINDS + kind)
        return self._builder.columns(len(names), cost=cost, lower=lower, upper=upper)

    def _exposures(self, watched: Flags) -> tuple[list[Entries], Floats]:
        """The terms and the constant of each exposure that is written."""
        rows, count = self._rows, len(self._rows.directions)
        variable, leader = np.divmod(self._support, count)
        tied = self._family.ties[leader].tocoo()
        acts = rows.by_column[:, variable[tied.row]].tocoo()
        row, direction = acts.row.astype(int), tied.col[acts.col]
        kept = self._is_written(row, direction, watched)
        row, slope, amount = row[kept], tied.row[acts.col[kept]], (acts.data * tied.data[acts.col])[kept]
        given = rows.exposures[self._is_written(rows.exposures.row, rows.exposures.parameter, watched)]
        keys = np.append(row * count + direction[kept], given.row * count + given.parameter)
        keys, each = np.unique(keys, return_inverse=True)
        self._written = keys // count, keys % count
        of_slopes, of_given, terms = each[: len(row)], each[len(row) :], given.terms.tocoo()
        entries: list[Entries] = [
            (of_slopes, self._slopes[slope], amount),
            (of_given[terms.row], terms.col, terms.data),
        ]
        return entries, np.bincount(of_given, given.constant, len(keys)).astype(float)

    def _is_written(self, row: Indices, direction: Indices, watched: Flags) -> Flags:
        """An equality that holds for a leader holds for the direction that is tied to it."""
        is_implied = self._rows.is_equality[row] & (self._family.leader[direction] != direction)
        return watched[row] & ~is_implied

    def _add_worst_cases(self, terms: list[Entries], exposures: list[Entries]) -> None:
        """Adds p and μ to the rows, and to their exposures."""
        rows, budgets = self._rows, self._rows.directions.budgets
        parameters, count = len(budgets.home), len(budgets.gamma)
        written = np.flatnonzero(~rows.is_equality[self._written[0]])
        row, direction = (part[written] for part in self._written)
        keys, each = np.unique(row * parameters + rows.directions.parameter[direction], return_inverse=True)
        row, parameter = np.divmod(keys, parameters)
        p = self._columns(5, rows.names[row] * parameters + parameter)
        terms.append((np.searchsorted(self._kept, row), p, 1))
        exposures.append((written, p[each], -1))
        self._mu = np.zeros((3, 0), dtype=int)
        """The row, the budget and the column of each."""
        for inside, budget in budgets.levels(parameter):
            keys, group, members = np.unique(
                row[inside] * count + budget, return_inverse=True, return_counts=True
            )
            binds = members > budgets.gamma[keys % count]
            own_row, own_budget = np.divmod(keys[binds], count)
            mu = self._columns(6, rows.names[own_row] * count + own_budget)
            terms.append((np.searchsorted(self._kept, own_row), mu, budgets.gamma[own_budget]))
            of_p = np.full(len(p), -1)
            of_p[inside[binds[group]]] = mu[(np.cumsum(binds) - 1)[group[binds[group]]]]
            exposures.append((written[of_p[each] >= 0], of_p[each][of_p[each] >= 0], -1))
            self._mu = np.hstack([self._mu, [own_row, own_budget, mu]])

    def solve(
        self, start: Basis | None, method: LpMethod, deadline: Deadline, effort: Effort
    ) -> Solution | LpStatus:
        """The status, if there is no optimum."""
        milp, rows = self.milp, self._rows
        effort.add_numbers(_BUILDING[0] + _BUILDING[1] * size_of(milp))
        lp = Lp(milp, method=method, effort=effort)
        lp.set_tolerance(_ACCURACY)
        if start is not None:
            idle = np.where(np.isinf(milp.lower), AT_ZERO, AT_LOWER)
            lp.set_basis(
                _carried(start.column_names, start.columns, self._column_names, idle),
                _carried(start.row_names, start.rows, self._row_names, BASIC),
            )
        if (found := lp.solve(deadline)).status == "stopped":
            raise OutOfTime
        if found.status != "optimal":
            return found.status
        point, (columns, of_rows), shape = found.point, lp.basis(), (len(rows), len(rows.directions))
        first, second = (
            milp.num_rows - len(self._written[0]) - len(self._kept),
            milp.num_rows - len(self._written[0]),
        )
        prices, (bounds, variable, sign) = np.zeros(len(rows)), rows.bounded
        prices[self._kept] = -found.duals[first:second]
        reduced = (milp.cost - found.duals @ milp.matrix)[self._constants]
        prices[bounds] += np.maximum(-sign * reduced[variable], 0)
        slopes, plan = self._family.matrix(self._support, point[self._slopes]), point[: len(self._names[0])]
        allowances = csr_array(
            (point[self._mu[2]], self._mu[:2]), (len(rows), len(rows.directions.budgets.gamma))
        )
        allowances.data[allowances.data < _ACCURACY] = 0
        allowances.eliminate_zeros()
        return Solution(
            value=found.value,
            plan=plan,
            rule=Rule(point[self._constants], slopes),
            exposures=rows.recourse @ slopes + rows.moved(plan),
            support=self._support,
            uses_slack=bool(point[self._slack].max(initial=0) > _ACCURACY),
            in_use=self._support[columns[self._slopes] == BASIC],
            prices=np.where(rows.is_equality, prices, np.maximum(prices, 0)),
            allowances=allowances,
            exposure_prices=csr_array((-found.duals[second:], self._written), shape),
            basis=Basis(self._column_names, columns, self._row_names, of_rows),
        )


def _carried(old_names: Indices, old: Indices, names: Indices, default: Indices | int) -> Indices:
    order = np.argsort(old_names)
    places = order[np.minimum(np.searchsorted(old_names, names, sorter=order), len(order) - 1)]
    return np.where(old_names[places] == names, old[places], default)
