"""Which solver and settings suit a model's MILPs. They are all alike, so one of them is the test."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from robustmip.backends.protocol import Outcome, Style
from robustmip.bounds.relaxations import Relaxations
from robustmip.deadline import Deadline
from robustmip.solver.run import Run, log

_SMALL_GAP = 0.08
_TRIAL_SECONDS = 1.5


@dataclass(frozen=True)
class Settings:
    backend: str
    style: Style


def is_close(run: Run, bound: float) -> bool:
    plan = run.state.plan
    return plan is not None and plan.value - bound < _SMALL_GAP * abs(plan.value - run.model.milp.offset)


def likely_style(run: Run, bound: float) -> Style:
    """In a pure integer model whose LP is close to the plan already, cuts cost more than they save."""
    return "branch" if run.model.milp.integer.all() and is_close(run, bound) else "cut"


def split_gain(run: Run, relaxations: Relaxations) -> float:
    """The share of RP's LP gap that fixing z closes. The rest is the nominal problem's own."""
    if likely_style(run, run.state.bound) == "branch":
        return 1.0
    plain = relaxations.plain.solve(run.model.uncertainty.budget, run.deadline).bound
    if not -inf < plain < run.state.cutoff:
        return 1.0
    return float(relaxations.sweep.cells.bounds(run.model.uncertainty.budget).min() - plain) / (
        run.state.cutoff - plain
    )


def candidate_settings(run: Run) -> list[Settings]:
    """The most likely first, and the sturdiest last."""
    likely = likely_style(run, run.state.bound)
    if run.backend != "scip":
        return [Settings(run.backend, likely)]
    return [
        Settings("scip", likely),
        *[Settings("scip", "cut")] * (likely == "branch"),
        Settings("highs" if run.options.backend == "auto" else "scip", "default"),
    ]


def race(
    candidates: list[Settings], deadline: Deadline, attempt: Callable[[Settings, Deadline], Outcome]
) -> tuple[Settings, Outcome]:
    """The first settings to finish a short trial or, failing that, the one that gets the highest bound."""
    trials = []
    for settings in candidates:
        outcome = attempt(settings, deadline.share(0.25).within(_TRIAL_SECONDS))
        if outcome.complete:
            return settings, outcome
        trials.append((settings, outcome))
    best = max(trials, key=lambda trial: trial[1].bound)
    log.info("Going on with %s (%s)", best[0].backend, best[0].style)
    return best
