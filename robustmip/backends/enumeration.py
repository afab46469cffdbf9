"""Solves a tiny integer program by listing its points, in less time than a solver takes to start."""

import numpy as np

from robustmip.backends.protocol import Outcome, Task
from robustmip.model.feasibility import TOLERANCE
from robustmip.model.milp import Milp

_MOST_NUMBERS = 2**17


def is_tiny(milp: Milp) -> bool:
    points = np.log2(milp.upper - milp.lower + 1).sum()
    return bool(milp.integer.all() and points <= np.log2(_MOST_NUMBERS / (milp.num_rows + 1)))


def solve(milp: Milp, task: Task) -> Outcome:
    table = np.vstack([milp.cost, milp.matrix.toarray()])
    counts = (milp.upper - milp.lower + 1).astype(int)
    totals = (table @ milp.lower)[:, None]
    for column, count in zip(table.T, counts, strict=True):
        totals = (np.outer(column, np.arange(count))[:, :, None] + totals[:, None, :]).reshape(len(table), -1)
    slack = TOLERANCE + 1e-14 * np.abs(table[1:]) @ np.maximum(np.abs(milp.lower), np.abs(milp.upper))
    allowed = (totals[1:] >= (milp.row_lower - slack)[:, None]) & (
        totals[1:] <= (milp.row_upper + slack)[:, None]
    )
    values = np.where(allowed.all(axis=0), milp.offset + totals[0], np.inf)
    best = int(np.argmin(values))
    if values[best] >= task.cutoff:
        return Outcome(bound=task.cutoff, complete=True)
    steps = np.unravel_index(best, counts, order="F") if len(counts) else ()
    return Outcome(bound=float(values[best]), solution=milp.lower + steps, complete=True)
