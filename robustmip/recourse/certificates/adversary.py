"""A proof by one MILP, with no guessed bound (Ayoub and Poss, Comput. Manag. Sci. 13, 2016).

Write the recourse as ``min q·y`` with ``W·y ≥ r + R·u``, where u has the share of each direction in which a
parameter moves. By Farkas' lemma every scenario has a recourse that costs at most θ if and only if this is 0:

    max  π·r + g·u − λ·θ     with   g = R′π + λ·c,   W′π = λ·q,   π ≥ 0,   0 ≤ λ ≤ Λ,   −M ≤ g ≤ M

The problem is homogeneous, so any Λ and M are valid. They only set the tolerance: a value of ε says that each
scenario is within ε/M, in shares, of one whose recourse costs at most θ + ε/Λ.
Where LPs prove bounds on g at λ = Λ, they take the place of M and λ is held there, which is far tighter.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from robustmip.model.milp import Builder, Expression, Floats, Indices, Milp
from robustmip.recourse.subproblem import Subproblem

_M = 100.0
TOLERANCE = 1e-7 * _M
_FEW_FRACTIONS = 2
_FLAT, _STEEP = 1e-3, 5


@dataclass(frozen=True)
class Adversary:
    milp: Milp
    """As a minimization."""
    slopes: csr_array
    """From its solution to g for each parameter, for a unit of δ."""

    @classmethod
    def of(
        cls, subproblem: Subproblem, fractions: list[float] | None, threshold: float, size: float
    ) -> "Adversary":
        """``size`` is that of the plan's value. M/Λ is at most a few times that. The subproblem's last LP was
        a bad scenario's."""
        parameter, end = subproblem.stages.directions.parameter, subproblem.stages.directions.end
        proven = _slope_bounds(subproblem)
        if proven is not None and (steepest := np.abs(proven).max(initial=_FLAT * size)) <= _STEEP * size:
            least, most = proven * _M / steepest
        else:
            proven, steepest = (
                None,
                max(np.abs(subproblem.gradient()[parameter] * end).max(initial=0), _FLAT * size),
            )
            least, most, steepest = np.full(len(end), -_M), np.full(len(end), _M), min(steepest, size)
        duals, slopes = _duals(subproblem, threshold, _M / steepest)
        duals.lower[-1] = proven is not None
        builder, each = Builder(duals), np.arange(len(end))
        g = builder.columns(len(end), lower=least, upper=most)
        terms = (diags_array(end) @ slopes[parameter]).tocoo()
        builder.rows(len(end), (each, g, 1), (terms.row, terms.col, -terms.data), lower=0, upper=0)
        if fractions is not None and len(fractions) <= _FEW_FRACTIONS:
            _add_listed_shares(builder, subproblem, g, [1.0, *fractions], (least, most))
        else:
            _add_greedy_shares(builder, subproblem, g)
        return cls(builder.build(), slopes)

    def gradient(self, solution: Floats) -> Floats:
        return self.slopes @ solution[: self.slopes.shape[1]]


def _slope_bounds(subproblem: Subproblem) -> Floats | None:
    """The least and the most that a share of each direction can ever add to the cost, if those are finite.

    The most is the cost of going that direction for ever, by the unit: the recourse's LP with all sides at 0.
    """
    stages = subproblem.stages
    parameter, end = stages.directions.parameter, stages.directions.end
    cone = Subproblem(
        replace(stages, recourse=stages.recourse.cone()), subproblem.deadline, subproblem.effort
    )
    cone.set_plan(np.zeros(stages.linking.shape[1]))
    cone.slopes, found = subproblem.slopes, np.zeros((2, len(end)))
    for direction, side in product(range(len(end)), (0, 1)):
        scenario, sign = np.zeros(len(stages.parameters)), 2 * side - 1
        scenario[parameter[direction]] = sign * end[direction]
        found[side, direction] = sign * cone.cost(scenario)
        if np.isinf(found[side, direction]):
            return None
    return found + 1e-9 * np.abs(found).max(initial=0) * np.array([[-1], [1]])


def _duals(subproblem: Subproblem, threshold: float, most: float) -> tuple[Milp, csr_array]:
    """Its columns are π for each side and bound, and λ/Λ."""
    lp, moves = subproblem.milp, csr_array(subproblem.slopes)
    rows = vstack([lp.matrix, eye_array(lp.num_columns)], format="csr")
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)
    below, above = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper) & (lower < upper))
    sides, sign = np.append(below, above), np.repeat([1.0, -1.0], [len(below), len(above)])
    is_free = np.append(lower[below] == upper[below], np.zeros(len(above) + 1, dtype=bool))
    never = np.zeros(len(is_free), dtype=bool)
    milp = Milp(
        cost=np.concatenate([-lower[below], upper[above], [most * threshold]]),
        offset=0.0,
        lower=np.where(is_free, -np.inf, 0),
        upper=np.append(np.full(len(sides), np.inf), 1),
        integer=never,
        like_z=never,
        matrix=hstack(
            [(diags_array(sign) @ rows[sides]).T, csr_array(-most * lp.cost[:, None])], format="csr"
        ),
        row_lower=np.zeros(lp.num_columns),
        row_upper=np.zeros(lp.num_columns),
    )
    in_rows = vstack([moves[:-1], csr_array((len(lower) - moves.shape[0] + 1, moves.shape[1]))], format="csr")
    return milp, csr_array(vstack([diags_array(-sign) @ in_rows[sides], most * moves[[-1]]]).T)


def _add_listed_shares(
    builder: Builder, subproblem: Subproblem, g: Indices, shares: list[float], bounds: tuple[Floats, Floats]
) -> None:
    """A binary for each direction and each share that a vertex may have, and w for its product with g."""
    budgets, direction = subproblem.stages.parameters.budgets, np.tile(np.arange(len(g)), len(shares))
    share, parameter, each = (
        np.repeat(shares, len(g)),
        subproblem.stages.directions.parameter[direction],
        np.arange(len(direction)),
    )
    least, most = (bound[direction] for bound in bounds)
    u, w = (
        builder.columns(len(direction), upper=1, integer=True),
        builder.columns(len(direction), cost=-share),
    )
    builder.rows(len(direction), (each, w, 1), (each, u, -most), upper=0)
    builder.rows(len(direction), (each, w, 1), (each, g[direction], -1), (each, u, -least), upper=-least)
    builder.rows(len(budgets.home), (parameter, u, 1), upper=1)
    entries = [(budget, u[inside], share[inside]) for inside, budget in budgets.levels(parameter)]
    builder.rows(len(budgets.gamma), *entries, upper=budgets.gamma + 1e-9)
    builder.rows(1, (0, u[share < 1], 1), upper=len(budgets.gamma))


def _add_greedy_shares(builder: Builder, subproblem: Subproblem, g: Indices) -> None:
    """The optimality conditions of ``max g·u`` over the set, with a multiplier μ for each budget and ν for
    each share's limit of 1. Some optimal multipliers add up to at most M for each direction, and then ``g·u =
    Γ·μ + Σν``."""
    budgets, parameter, count = (
        subproblem.stages.parameters.budgets,
        subproblem.stages.directions.parameter,
        len(g),
    )
    gamma, each, every = np.minimum(budgets.gamma, count), np.arange(count), np.arange(len(budgets.gamma))
    u, nu, mu = builder.columns(count, upper=1), builder.columns(count), builder.columns(len(gamma))
    is_used, is_whole, is_full = (
        builder.columns(size, upper=1, integer=True) for size in (count, count, len(gamma))
    )
    builder.add_cost(Expression(np.append(mu, nu), -np.append(gamma, np.ones(count))))
    levels = list(budgets.levels(parameter))
    spent = [(budget, u[inside], 1) for inside, budget in levels]
    price = [(each, nu, 1), (each, g, -1), *((inside, mu[budget], 1) for inside, budget in levels)]
    builder.rows(len(gamma), *spent, upper=gamma)
    builder.rows(count, *price, lower=0)
    builder.rows(count, *price, (each, is_used, 2 * _M), upper=2 * _M)
    builder.rows(count, (each, u, 1), (each, is_used, -1), upper=0)
    builder.rows(count, (each, nu, 1), (each, is_whole, -_M), upper=0)
    builder.rows(count, (each, u, 1), (each, is_whole, -1), lower=0)
    builder.rows(len(gamma), (every, mu, 1), (every, is_full, -_M), upper=0)
    builder.rows(len(gamma), *spent, (every, is_full, -gamma), lower=0)
