"""A good plan, quickly: alternate between the best z for a plan and a quick plan for that z."""

from dataclasses import replace

import numpy as np

from robustmip.bounds.point_lp import PointSolution
from robustmip.bounds.relaxations import Relaxations
from robustmip.bounds.split import Split
from robustmip.search.evidence import likely_style, splitting_odds
from robustmip.search.fixing import Penalties
from robustmip.solver.run import Run
from robustmip.solver.trivial_plans import offer_roundings

_PROBES = 10
_ROUNDS = 3
_TIME_SHARE = 0.2
_NODES = 50
_HOPELESS = 1 / 4
_CORE_COLUMNS = 30
_CORE_COLUMNS_PER_ROW = 2


def find_first_plan(run: Run, relaxations: Relaxations, *, proving: bool) -> None:
    """With ``proving``, which is for ``auto``, the LP bounds found on the way count as the job's."""
    state, sweep = run.state, relaxations.sweep
    split = sweep.split.at(run.model)
    rounded = False

    def take(probe: PointSolution) -> None:
        nonlocal rounded
        if proving:
            state.prove(sweep.cells.bounds(split.price).min())
        state.offer(probe.point)
        if not rounded:
            offer_roundings(state, probe.point)
        rounded = True

    sweep.minimize(split.price, run.deadline, take, most_probes=_PROBES)
    run = replace(run, deadline=run.deadline.share(_TIME_SHARE))
    index = int(np.argmin(sweep.ceilings(split.price)))
    for _ in range(_ROUNDS):
        probe = sweep.probe(index, split.price, run.deadline)
        if probe is None or not _improve(run, split, probe) or state.plan is None:
            return
        threshold = split.uncertainty.worst_case(state.plan.point).threshold
        tried, index = index, int(np.argmin(np.abs(sweep.cells.grid - threshold)))
        if index == tried or (proving and _is_for_one_milp(run, relaxations)):
            return


def _is_for_one_milp(run: Run, relaxations: Relaxations) -> bool:
    """Whether splitting would not go first even with half the gap. One MILP finds its own plans."""
    return not relaxations.split_has_paid and splitting_odds(run, relaxations) < _HOPELESS


def _improve(run: Run, split: Split, probe: PointSolution) -> bool:
    """Searches briefly among the variables that the LP is least sure of, and says if the plan improved."""
    model, state, z, before = run.model, run.state, probe.z, run.state.plan
    bound = probe.below.on(np.array([z]))[0] + split.price * z
    state.offer(probe.point)
    if bound >= state.target:
        return False
    penalties = Penalties.of(split, probe, z, z)
    size = _CORE_COLUMNS + _CORE_COLUMNS_PER_ROW * model.milp.num_rows
    needed = state.cutoff - bound
    while True:
        room = min(penalties.room_for(size), needed)
        style = "branch" if state.plan is None else likely_style(run, bound)
        run.explore(
            split.between(z, z, penalties.within(room)),
            replace(run.task, node_limit=_NODES, style=style),
        )
        if state.plan is not None or room >= needed or run.deadline.passed:
            return state.plan is not before
        size *= 4
