"""The steps of a solve at one budget, by ``auto`` or by the named formulation."""

from dataclasses import replace

from robustmip.bounds.relaxations import Relaxations
from robustmip.formulations import textbook
from robustmip.search.auto import search
from robustmip.search.first_plan import find_first_plan
from robustmip.search.named import solve_named
from robustmip.search.settings import is_close
from robustmip.solver.run import Run
from robustmip.solver.work import Work

_START_SHARE = 0.2


def take_hint(run: Run) -> list[str]:
    """Offers the request's hint, and returns a warning if it is of no use."""
    hint = run.options.hint
    if hint is None or run.state.offer_hint(run.model.plan_from(hint, ("options", "hint"))):
        return []
    return ["The hint is not a feasible plan, so it was not used."]


def start(run: Run, relaxations: Relaxations) -> None:
    """Finds a good plan quickly."""
    if _is_one_lp(run):
        return
    if run.options.formulation != "auto":
        # Only a plan carries over: the proof, and the work that is counted, are the formulation's own.
        run = replace(run, deadline=run.deadline.share(_START_SHARE), work=Work(run.backend))
    find_first_plan(run, relaxations.sweep, proving=run.options.formulation == "auto")


def prove(run: Run, relaxations: Relaxations) -> None:
    """Improves plan and bound until they meet, or the deadline passes."""
    if _is_one_lp(run):
        _solve_lp(run, relaxations)
    elif run.options.formulation == "auto":
        search(run, relaxations)
    else:
        close = is_close(run, relaxations.sweep.cells.bounds(run.model.uncertainty.budget).min())
        solve_named(run, close=close)


def _is_one_lp(run: Run) -> bool:
    return run.options.formulation == run.options.backend == "auto" and not run.model.milp.integer.any()


def _solve_lp(run: Run, relaxations: Relaxations) -> None:
    run.work.backend = "highs"
    if (relaxed := relaxations.plain.solve(run.model.uncertainty.budget, run.deadline)).status == "optimal":
        run.state.offer(relaxed.point)
        run.state.prove(relaxed.bound)
    if not run.over:
        run.state.prove(run.solve(textbook(run.model), run.task).bound)
