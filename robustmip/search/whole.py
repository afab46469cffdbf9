"""One MILP for all values of every z: the textbook model within the ranges of z, with cliques and cuts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.backends.lp import Lp
from robustmip.backends.protocol import Style
from robustmip.formulations.cliques import clique_labels
from robustmip.formulations.intervals import interval_milp
from robustmip.formulations.polymatroid import violated_rows
from robustmip.formulations.ranges import z_ranges
from robustmip.model.milp import Floats, Milp
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.search.evidence import odds
from robustmip.search.nodes import NodeQueue
from robustmip.search.turns import Pause
from robustmip.solver.attempts import second_opinion
from robustmip.solver.run import Run, log
from robustmip.solver.trivial_plans import offer_roundings

_CUT_ROUNDS = 30
_CUT_SHARE = 0.1
_STALLED = 1e-6
_SMALL = 1000
_ODDS = (1 / 4, 8)
"""The least and the most that it takes the odds against it to be. They limit what wrong evidence costs."""
_LIGHT_ALONE = 8.0
"""Seconds."""
_LIGHT_TURNS = 8
"""For each one of the reserve's, after that."""


class Whole:
    """With ``nodes``, it leaves out the values of z and of the variables that those have ruled out."""

    name = "one MILP"
    _style: Style = "cut"

    def __init__(self, run: Run, nodes: NodeQueue | None, *, first: bool) -> None:
        self._run, self._nodes, self._first = run, nodes, first
        self._odds = _ODDS[0]

    @property
    def workers(self) -> list[Callable[[Pause], None]]:
        """With threads and a free choice, one of them races the rest on the other solver."""
        run = self._run
        if run.options.backend != "auto":
            return [partial(self._solve, run, run.threads)]
        best = self._best_backend()
        rivals = [partial(self._solve, run.on(second_opinion(best)), 1)] if run.threads > 1 else []
        return [partial(self._solve, run.on(best), run.threads - len(rivals)), *rivals]

    def outlook(self, spent: float) -> float:
        """A tree's bound says little about when it will close. The time that it has taken says more."""
        return self._odds * spent

    def _best_backend(self) -> str:
        """SCIP's quick nodes suit a small integer model with cuts in its rows. All else needs HiGHS."""
        model = self._run.model
        small = model.milp.integer.all() and model.milp.num_columns < _SMALL
        return "scip" if small and model.has_uncertain_rows else "highs"

    def _solve(self, run: Run, threads: int, pause: Pause) -> None:
        model, sets, nodes = run.model, run.model.sets, self._nodes
        low, high = z_ranges(model.milp, sets)
        start = run.state.plan.point if run.state.plan else None
        record, within = run.state.prove, model.milp
        if nodes is not None:
            if (rest := nodes.everything()) is None:
                return
            low[nodes.split.index], high[nodes.split.index] = nodes.ends(rest)
            record = partial(nodes.record, rest)
            # A start that the MILP turns down would leave the solver with no cutoff.
            start = start if start is not None and nodes.cell_of(start) in rest.cells else None
            within = _narrowed(within, nodes.narrowed(rest), start)
        milp = interval_milp(within, sets, low, high, clique_labels(model.milp, sets))
        if (in_rows := sets.matter & ~sets.in_objective & sets.only_binary & (low < high)).any():
            milp = _with_root_cuts(run, milp, sets.select(in_rows))
        if nodes is not None and not self._first:
            self._weigh(milp, nodes)
            pause()
        log.info("Solving one MILP on %s: %d columns, %d rows", run.backend, milp.num_columns, milp.num_rows)
        task = replace(run.task, style=self._style, threads=threads, start=start, on_bound=record)
        record(run.solve(milp, replace(task, on_nodes=lambda _: pause())).bound)

    def _weigh(self, milp: Milp, nodes: NodeQueue) -> None:
        """The first choice rested on the textbook LP. With cliques and ranges, this one can be far better."""
        run = self._run
        relaxed = Lp(milp).solve(run.deadline.within(run.deadline.elapsed))
        bound = relaxed.value if relaxed.status == "optimal" else -np.inf
        self._odds = float(np.clip(odds(run, bound, nodes.lp_bound), *_ODDS))


class Reserve(Whole):
    """The same with the solver's own settings, in case those of ``light`` leave out what it needs."""

    name = "one MILP with the solver's own settings"
    _style = "default"

    def __init__(self, run: Run, nodes: NodeQueue | None, light: Whole) -> None:
        super().__init__(run, nodes, first=True)
        self._light = light

    def outlook(self, spent: float) -> float:
        return self._light.outlook(_LIGHT_ALONE + _LIGHT_TURNS * spent)

    def _best_backend(self) -> str:
        return "highs"


def _narrowed(milp: Milp, narrow: Milp, start: Floats | None) -> Milp:
    """``milp`` within the bounds that its columns have in ``narrow``, and with room for ``start``."""
    lower, upper = narrow.lower[: milp.num_columns], narrow.upper[: milp.num_columns]
    if start is not None:
        lower, upper = np.minimum(lower, start), np.maximum(upper, start)
    return replace(
        milp, lower=np.where(milp.integer, lower, milp.lower), upper=np.where(milp.integer, upper, milp.upper)
    )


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
