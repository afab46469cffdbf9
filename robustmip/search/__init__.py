"""``auto``: a search over z."""

import numpy as np

from robustmip.relaxation.sweep import Sweep
from robustmip.run import Run
from robustmip.search.fixing import penalties, tightened
from robustmip.search.interval import interval_milp


def find_first_plan(run: Run, sweep: Sweep) -> None:
    budget = run.model.uncertainty.budget
    sweep.minimize(budget, run.deadline, lambda probe: run.standing.offer(probe.point))
    if run.deadline.passed or sweep.infeasible:
        return
    z = sweep.cells.grid[np.argmin(sweep.ceilings(budget))]
    run.solve(interval_milp(run.model, z, z), node_limit=1)


def search(run: Run, sweep: Sweep) -> None:
    model, cells, standing, budget = run.model, sweep.cells, run.standing, run.model.uncertainty.budget
    done = np.zeros(len(cells), dtype=bool)
    while not run.over:
        sweep.prune(budget, standing.enough, run.deadline)
        bounds = cells.bounds(budget)
        standing.prove(bounds.min())
        k = int(np.argmin(np.where(done, np.inf, bounds)))
        if run.over or done[k] or bounds[k] >= standing.enough:
            return
        within = model.milp
        if standing.plan and (probe := sweep.probe(k, budget, run.deadline)):
            room = standing.cutoff - cells.least_of(probe.below, budget)[k]
            within = tightened(within, *penalties(model, probe, cells.low[k], cells.high[k]), max(room, 0))
        cutoff = standing.cutoff
        outcome = run.settle(interval_milp(model, cells.low[k], cells.high[k], within))
        cells.raise_range(k, k, min(cutoff, outcome.bound), budget)
        done[k] = True
    standing.prove(cells.bounds(budget).min())
