"""What a rule must meet, with one right-hand side to a row:

    A·y + T·x + E(x)·u ≤ b      (or = b)

The variables' bounds are rows too, and so is ``cost ≤ θ``. Plan variables that are held are folded into b and
E. That turns many rows into bounds, such as ``output ≤ 80·on``, and the bounds make other rows redundant.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array, vstack

from robustmip.model.milp import Flags, Floats, Indices, Milp
from robustmip.model.stated.parameters import Exposures
from robustmip.recourse.stages import Directions, Stages


@dataclass(frozen=True, kw_only=True)
class Rows:
    directions: Directions
    plan: Milp
    """With the held variables fixed. x stands for the others."""
    lower: Floats
    upper: Floats
    """Of y."""
    recourse: csr_array
    linking: csr_array
    exposures: Exposures
    """E, with a direction in the place of each parameter."""
    side: Floats
    is_equality: Flags
    is_bound: Flags
    cost_row: int
    names: Indices
    """A number for each row that is the same whatever is held."""

    @classmethod
    def of(cls, stages: Stages, integers: Floats | None) -> "Rows":
        """With the plan's integer variables held at their values in ``integers``, or else let go."""
        plan, recourse = stages.plan, stages.recourse
        if integers is not None:
            values = np.rint(integers)
            lower, upper = (np.where(plan.integer, values, bound) for bound in (plan.lower, plan.upper))
            plan = replace(plan, lower=lower, upper=upper)
        free = np.flatnonzero(plan.lower < plan.upper)
        held, linking = plan.with_fixed(np.zeros(len(free))), plan.widened(stages.linking)
        exposures = _by_direction(stages, plan, held, free)
        is_plain = np.diff(linking[:, free].indptr) == 0
        is_plain[exposures.row[exposures.row < recourse.num_rows]] = False
        used = linking @ held
        recourse = replace(recourse, row_lower=recourse.row_lower - used, row_upper=recourse.row_upper - used)
        recourse = _with_rows_as_bounds(recourse, is_plain)

        count, moves = recourse.num_columns, recourse.lower < recourse.upper
        matrix = vstack([recourse.matrix, csr_array(recourse.cost[None, :]), eye_array(count)], format="csr")
        lower = np.concatenate([recourse.row_lower, [-inf], np.where(moves, recourse.lower, -inf)])
        upper = np.concatenate([recourse.row_upper, [0], np.where(moves, recourse.upper, inf)])
        names = np.flatnonzero(np.append(np.isfinite(upper), np.isfinite(lower) & (lower < upper)))
        signed = vstack([eye_array(len(upper)), -eye_array(len(upper))], format="csr")[names]
        source, copies = names % len(upper), csc_array(signed)[:, exposures.row].tocoo()
        return cls(
            directions=stages.directions,
            plan=plan,
            lower=recourse.lower,
            upper=recourse.upper,
            recourse=signed @ matrix,
            linking=signed[:, : recourse.num_rows] @ linking[:, free],
            exposures=_copied(exposures, copies.col, copies.data, row=copies.row.astype(int)),
            side=np.append(upper, -lower)[names],
            is_equality=(lower == upper)[source],
            is_bound=source > recourse.num_rows,
            cost_row=int(np.searchsorted(names, recourse.num_rows)),
            names=names,
        )

    def __len__(self) -> int:
        return len(self.side)

    @cached_property
    def moves(self) -> Flags:
        """The variables that have room for a slope."""
        return self.lower < self.upper

    @cached_property
    def by_column(self) -> csc_array:
        return csc_array(self.recourse)

    @cached_property
    def bounded(self) -> tuple[Indices, Indices, Floats]:
        """The rows that are bounds, the variable of each, and its coefficient: 1 or -1."""
        rows = np.flatnonzero(self.is_bound)
        entries = self.recourse.indptr[rows]
        return rows, self.recourse.indices[entries], self.recourse.data[entries]

    def moved(self, plan: Floats) -> csr_array:
        """E at these values of x."""
        places = (self.exposures.row, self.exposures.parameter)
        return csr_array((self.exposures.at(plan), places), (len(self), len(self.directions)))


def _by_direction(stages: Stages, plan: Milp, held: Floats, free: Indices) -> Exposures:
    """The cost's row comes after the others."""
    given = stages.parameters.exposures
    given = replace(
        given,
        row=given.row % (stages.recourse.num_rows + 1),
        terms=plan.widened(given.terms)[:, free],
        constant=given.at(held),
    )
    given = given[given.varies | (given.constant != 0)]
    copies = stages.directions.changes[given.parameter].tocoo()
    return _copied(given, copies.row, copies.data, parameter=copies.col.astype(int))


def _copied(exposures: Exposures, which: Indices, factors: Floats, **fields: Indices) -> Exposures:
    copies = exposures[which]
    terms = csr_array(diags_array(factors) @ copies.terms)
    return replace(copies, terms=terms, constant=factors * copies.constant, **fields)


def _with_rows_as_bounds(milp: Milp, is_plain: Flags) -> Milp:
    """A plain row depends on y alone. It becomes a bound if it has one variable, and loses any side that the
    bounds imply."""
    matrix, lower, upper = milp.matrix, milp.lower.copy(), milp.upper.copy()
    is_single = is_plain & (np.diff(matrix.indptr) == 1)
    entries = matrix.indptr[:-1][is_single]
    ends = np.sort(np.array([milp.row_lower, milp.row_upper])[:, is_single] / matrix.data[entries], axis=0)
    np.maximum.at(lower, matrix.indices[entries], ends[0])
    np.minimum.at(upper, matrix.indices[entries], ends[1])
    upper, rising, falling = np.maximum(lower, upper), matrix.maximum(0), matrix.minimum(0)
    least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
    return replace(
        milp,
        lower=lower,
        upper=upper,
        row_lower=np.where(is_single | (is_plain & (least >= milp.row_lower)), -inf, milp.row_lower),
        row_upper=np.where(is_single | (is_plain & (most <= milp.row_upper)), inf, milp.row_upper),
    )
