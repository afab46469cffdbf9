"""The steps of a solve at one budget, by ``auto`` or by the named formulation."""

from dataclasses import replace

from robustmip.formulations import FORMULATIONS, plain
from robustmip.named import solve_named
from robustmip.relaxation.sweep import Sweep
from robustmip.run import Run, Work
from robustmip.search import search
from robustmip.search.first_plan import find_first_plan
from robustmip.search.tactics import is_close

_START_SHARE = 0.2


def take_hint(run: Run) -> list[str]:
    """Offers the request's hint, and returns a warning if it is of no use."""
    hint = run.options.hint
    if hint is None or run.standing.offer_hint(run.model.plan_from(hint, ("options", "hint"))):
        return []
    return ["The hint is not a feasible plan, so it was not used."]


def start(run: Run, sweep: Sweep) -> None:
    """Finds a good plan quickly."""
    if _is_one_lp(run):
        return
    if run.options.formulation != "auto":
        # Only a plan carries over: the proof, and the work that is counted, are the formulation's own.
        run = replace(run, deadline=run.deadline.share(_START_SHARE), work=Work(run.backend))
    find_first_plan(run, sweep, proving=run.options.formulation == "auto")


def prove(run: Run, sweep: Sweep) -> None:
    """Improves plan and bound until they meet, or the deadline passes."""
    if _is_one_lp(run):
        _solve_lp(run)
    elif run.options.formulation == "auto":
        search(run, sweep)
    else:
        close = is_close(run, sweep.cells.bounds(run.model.uncertainty.budget).min())
        solve_named(run, FORMULATIONS[run.options.formulation], close=close)


def _is_one_lp(run: Run) -> bool:
    return run.options.formulation == run.options.backend == "auto" and not run.model.milp.integer.any()


def _solve_lp(run: Run) -> None:
    run.work.backend = "highs"
    if (relaxed := run.relaxed()).status == "optimal":
        run.standing.offer(relaxed.point)
        run.standing.prove(relaxed.bound)
    if not run.over:
        run.standing.prove(run.settle(plain.build(run.model), run.task).bound)
