"""One MILP for all values of every z: the textbook model within the ranges of z, with cliques and cuts."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.backends.lp import Lp
from robustmip.formulations.cliques import clique_labels
from robustmip.formulations.intervals import interval_milp
from robustmip.formulations.polymatroid import violated_rows
from robustmip.formulations.ranges import z_ranges
from robustmip.model.milp import Floats, Milp
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.search.nodes import NodeQueue
from robustmip.solver.run import Run, log
from robustmip.solver.trivial_plans import offer_roundings

_CUT_ROUNDS = 30
_CUT_SHARE = 0.1
_STALLED = 1e-6


def solve_whole(run: Run, nodes: NodeQueue | None, *, threads: int = 1) -> None:
    """With ``nodes``, their set's z is held to the cells that are still open."""
    model, sets = run.model, run.model.sets
    low, high = z_ranges(model.milp, sets)
    record = run.state.prove
    if nodes is not None:
        if (rest := nodes.everything()) is None:
            return
        low[nodes.split.index], high[nodes.split.index] = nodes.ends(rest)
        record = lambda bound: nodes.record(rest, bound)  # noqa: E731
    milp = interval_milp(model.milp, sets, low, high, clique_labels(model.milp, sets))
    if (in_rows := sets.matter & ~sets.in_objective & sets.only_binary & (low < high)).any():
        milp = _with_root_cuts(run, milp, sets.select(in_rows))
    log.info("Solving one MILP on %s: %d columns, %d rows", run.backend, milp.num_columns, milp.num_rows)
    start = run.state.plan.point if run.state.plan else None
    task = replace(run.task, style="cut", threads=threads, start=start, on_bound=record)
    record(run.solve(milp, task).bound)


def _with_root_cuts(run: Run, milp: Milp, sets: BudgetSets) -> Milp:
    """Separates until the bound stalls, and keeps the cuts that bind."""
    lp, deadline = Lp(milp, presolve=False), run.deadline.share(_CUT_SHARE)
    blocks: list[csr_array] = []
    sides: list[Floats] = []
    before, with_cuts = -np.inf, milp
    while (solution := lp.solve(deadline)).status == "optimal":
        offer_roundings(run.state, solution.point)
        if blocks:
            binding = solution.duals[milp.num_rows :] != 0
            with_cuts = milp.with_rows(
                vstack(blocks, format="csr")[binding], -np.inf, np.concatenate(sides)[binding]
            )
        cuts, upper = violated_rows(run.model.milp, sets, solution.point)
        if (
            not len(upper)
            or len(blocks) >= _CUT_ROUNDS
            or solution.value - before < _STALLED * abs(solution.value)
        ):
            break
        lp.add_rows(milp.widened(cuts), -np.inf, upper)
        blocks.append(cuts)
        sides.append(upper)
        before = solution.value
    return with_cuts
