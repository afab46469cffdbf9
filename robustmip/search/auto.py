"""``auto``: one LP, or one MILP that takes turns with a search over z. Evidence says which goes first."""

from math import inf

from robustmip.bounds.relaxations import Relaxations
from robustmip.catalogue import BACKENDS
from robustmip.formulations import textbook
from robustmip.search.evidence import may_hide_loss, splitting_odds
from robustmip.search.nodes import NodeQueue
from robustmip.search.splitting import Splitting
from robustmip.search.turns import Method, take_turns
from robustmip.search.whole import Reserve, Whole
from robustmip.solver.run import Run


def search(run: Run, relaxations: Relaxations) -> None:
    if run.options.backend == "auto" and run.model.milp.is_lp:
        _solve_lp(run, relaxations)
        return
    nodes = NodeQueue(run, relaxations.sweep) if may_hide_loss(run, relaxations) else None
    if run.over:
        return
    split_first = nodes is not None and (relaxations.split_has_paid or splitting_odds(run, relaxations) > 1)
    relaxations.split_has_paid |= split_first
    whole = Whole(run, nodes, first=not split_first)
    methods: list[Method] = [whole]
    if nodes is not None:
        methods.insert(0 if split_first else 1, Splitting(run, nodes, first=split_first))
    if BACKENDS[run.backend].has_light_settings:
        methods.append(Reserve(run, nodes, whole))
    take_turns(run, methods)


def _solve_lp(run: Run, relaxations: Relaxations) -> None:
    run.work.backend = "highs"
    relaxed = relaxations.plain.solve(run.model.uncertainty.budget, run.deadline)
    if relaxed.status == "optimal":
        run.state.offer(relaxed.point)
        run.state.prove(relaxed.bound)
    elif relaxed.status == "infeasible" and run.state.best is None:
        run.state.prove(inf)
    if not run.over:
        run.state.prove(run.solve(textbook(run.model), run.task).bound)
