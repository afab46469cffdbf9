"""``auto``: one well-built LP or MILP, unless the evidence says that splitting z pays."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf

from robustmip.bounds.relaxations import Relaxations
from robustmip.errors import SolverError
from robustmip.formulations import textbook
from robustmip.search.evidence import may_hide_loss, splitting_pays
from robustmip.search.nodes import NodeQueue
from robustmip.search.splitting import Splitting
from robustmip.search.whole import solve_whole
from robustmip.solver.attempts import second_opinion
from robustmip.solver.run import Run, log

_SMALL = 1000


def search(run: Run, relaxations: Relaxations) -> None:
    if run.options.backend == "auto" and run.model.milp.is_lp:
        _solve_lp(run, relaxations)
        return
    nodes = NodeQueue(run, relaxations.sweep) if may_hide_loss(run, relaxations) else None
    if run.over:
        return
    free_choice = run.options.backend == "auto"
    whole = run.on(_best_for_whole(run)) if free_choice else run
    methods: list[Callable[[], None]]
    if nodes is not None and splitting_pays(run, relaxations):
        log.info("Splitting z")
        methods = [Splitting(run, nodes).work] * run.threads
    elif free_choice and run.threads > 1:
        other = run.on(second_opinion(whole.backend))
        methods = [
            partial(solve_whole, whole, nodes, threads=run.threads - 1),
            partial(solve_whole, other, nodes),
        ]
    else:
        methods = [partial(solve_whole, whole, nodes, threads=run.threads)]
    _race(run, methods)


def _best_for_whole(run: Run) -> str:
    """SCIP's quick nodes suit a small integer model with cuts in its rows. All else needs HiGHS."""
    milp = run.model.milp
    small = milp.integer.all() and milp.num_columns < _SMALL
    return "scip" if small and run.model.has_uncertain_rows else "highs"


def _race(run: Run, methods: list[Callable[[], None]]) -> None:
    """Each has a thread. They share the incumbent and the bound, and all stop once those meet."""
    if len(methods) == 1:
        methods[0]()
        return
    with ThreadPoolExecutor(len(methods)) as pool:
        try:
            failures = [future.exception() for future in [pool.submit(method) for method in methods]]
        except BaseException:
            run.state.abandon()
            raise
    for failure in filter(None, failures):
        if not isinstance(failure, SolverError) or not run.state.proven:
            raise failure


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
