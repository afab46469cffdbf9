"""Rows that cut off a plan by its true worst case."""

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.backends.protocol import ScenarioRows
from robustmip.model.milp import Floats, Milp
from robustmip.solver.state import State


def scenario_rows(state: State, solutions: list[Floats], milp: Milp) -> ScenarioRows:
    """For the incumbent and ``solutions``: the objective below the cutoff, and each broken row."""
    model, plan, cutoff = state.model, state.plan, state.cutoff
    blocks, sides = [csr_array((0, model.milp.num_columns))], [np.zeros(0)]
    for point in [*([plan.point] if plan else []), *map(model.snapped, solutions)]:
        worst, broken = model.scenario(point), model.row_errors(point) > 1
        if cutoff < np.inf:
            blocks.append(csr_array(worst.cost[None, :]))
            sides.append(np.array([cutoff - worst.offset]))
        for sign, side in ((1, worst.row_upper), (-1, worst.row_lower)):
            rows = np.flatnonzero(broken & np.isfinite(side))
            blocks.append(sign * worst.matrix[rows])
            sides.append(sign * side[rows])
    return ScenarioRows(
        matrix=milp.widened(vstack(blocks, format="csr")), upper=np.concatenate(sides), cutoff=cutoff
    )
