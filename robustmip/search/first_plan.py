"""A good plan, quickly: alternate between the best z for a plan and a quick plan for that z."""

from dataclasses import replace

import numpy as np

from robustmip.bounds.point_lp import PointSolution
from robustmip.bounds.sweep import Sweep
from robustmip.search.fixing import Penalties
from robustmip.search.interval import interval_milp
from robustmip.search.settings import likely_style
from robustmip.solver.run import Run
from robustmip.solver.trivial_plans import offer_roundings

_PROBES = 10
_ROUNDS = 3
_NODES = 50
_CORE_COLUMNS = 30
_CORE_COLUMNS_PER_ROW = 2


def find_first_plan(run: Run, sweep: Sweep, *, proving: bool) -> None:
    """With ``proving``, the LP bounds found on the way count as the job's."""
    state, uncertainty = run.state, run.model.uncertainty

    def take(probe: PointSolution) -> None:
        if proving:
            state.prove(sweep.cells.bounds(uncertainty.budget).min())
        state.offer(probe.point)
        offer_roundings(state, probe.point)

    sweep.minimize(uncertainty.budget, run.deadline, take, most_probes=_PROBES)
    index = int(np.argmin(sweep.ceilings(uncertainty.budget)))
    for _ in range(_ROUNDS):
        probe = sweep.probe(index, uncertainty.budget, run.deadline)
        if probe is None or not _improve(run, probe) or state.plan is None:
            return
        threshold = uncertainty.worst_case(state.plan.point).threshold
        tried, index = index, int(np.argmin(np.abs(sweep.cells.grid - threshold)))
        if index == tried:
            return


def _improve(run: Run, probe: PointSolution) -> bool:
    """Searches briefly among the variables that the LP is least sure of, and says if the plan improved."""
    model, state, z, before = run.model, run.state, probe.z, run.state.plan
    bound = probe.below.on(np.array([z]))[0] + model.uncertainty.budget * z
    state.offer(probe.point)
    if bound >= state.target:
        return False
    penalties = Penalties.of(model, probe, z, z)
    size = _CORE_COLUMNS + _CORE_COLUMNS_PER_ROW * model.milp.num_rows
    needed = state.cutoff - bound
    while True:
        room = min(penalties.room_for(size), needed)
        style = "branch" if state.plan is None else likely_style(run, bound)
        run.explore(
            interval_milp(model, z, z, penalties.within(room)),
            replace(run.task, node_limit=_NODES, style=style),
        )
        if state.plan is not None or room >= needed or run.deadline.passed:
            return state.plan is not before
        size *= 4
