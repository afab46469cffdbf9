"""Checks a decision rule with no solver, on the request's own numbers, scaled by powers of two."""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from robustmip.model.milp import Floats
from robustmip.recourse.stages import Stages

_ROUNDOFF = 1e-13
"""Of the summed sizes of a row's terms."""


@dataclass(frozen=True)
class Rule:
    constant: Floats
    slopes: csr_array
    """A row for each variable of the recourse, and a column for each direction."""


def worst_cost(stages: Stages, plan: Floats, rule: Rule) -> float:
    """The most that the rule's recourse costs, or infinity if in some scenario it breaks a row or a bound.

    They may be off by no more than in the subproblem. What a variable saves by passing its bound is added.
    """
    recourse, directions, exposures = stages.recourse, stages.directions, stages.parameters.exposures
    count, plan = recourse.num_columns, plan[: stages.linking.shape[1]]
    # The rows, then the bounds, and last the cost.
    matrix = vstack([recourse.matrix, eye_array(count), csr_array(recourse.cost[None, :])], format="csr")
    lower = np.concatenate([recourse.row_lower, recourse.lower, [-inf]])
    upper = np.concatenate([recourse.row_upper, recourse.upper, [inf]])
    places = (exposures.row % len(lower), exposures.parameter)
    moved = csr_array((exposures.at(plan), places), (len(lower), len(stages.parameters)))
    slopes = matrix @ rule.slopes + moved @ directions.changes
    level = matrix @ rule.constant + np.pad(stages.linking @ plan, (0, count + 1))
    highest, lowest = level + directions.largest(slopes), level - directions.largest(-slopes)

    broken = np.maximum(np.maximum(highest - upper, lower - lowest), 0)
    sizes = abs(matrix) @ np.abs(rule.constant) + np.pad(abs(stages.linking) @ np.abs(plan), (0, count + 1))
    if not (broken <= stages.tolerance + _ROUNDOFF * sizes).all():
        return inf
    return float(highest[-1] + np.abs(recourse.cost) @ broken[recourse.num_rows : -1])
