"""Which solver and settings suit a model's MILPs. They are all alike, so one of them is the test."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from robustmip.backends.protocol import Outcome, Style
from robustmip.deadline import Deadline
from robustmip.relaxation.sweep import Sweep
from robustmip.run import Run, log
from robustmip.schema import BackendName

_SMALL_GAP = 0.08
_TRIAL_SECONDS = 1.5


@dataclass(frozen=True)
class Tactic:
    backend: BackendName
    style: Style


def is_close(run: Run, bound: float) -> bool:
    plan = run.standing.plan
    return plan is not None and plan.value - bound < _SMALL_GAP * abs(plan.value - run.model.milp.offset)


def likely_style(run: Run, bound: float) -> Style:
    """In a pure integer model whose LP is close to the plan already, cuts cost more than they save."""
    return "branch" if run.model.milp.integer.all() and is_close(run, bound) else "cut"


def split_gain(run: Run, sweep: Sweep) -> float:
    """The share of RP's LP gap that fixing z closes. The rest is the nominal problem's own."""
    if likely_style(run, run.standing.bound) == "branch":
        return 1.0
    plain = run.relaxed().bound
    if not -inf < plain < run.standing.cutoff:
        return 1.0
    return float(sweep.cells.bounds(run.model.uncertainty.budget).min() - plain) / (
        run.standing.cutoff - plain
    )


def tactics_for(run: Run) -> list[Tactic]:
    """The most likely first, and the sturdiest last."""
    likely = likely_style(run, run.standing.bound)
    if run.backend != "scip":
        return [Tactic(run.backend, likely)]
    return [
        Tactic("scip", likely),
        *[Tactic("scip", "cut")] * (likely == "branch"),
        Tactic("highs" if run.options.backend == "auto" else "scip", "default"),
    ]


def race(
    tactics: list[Tactic], deadline: Deadline, attempt: Callable[[Tactic, Deadline], Outcome]
) -> tuple[Tactic, Outcome]:
    """The first tactic to finish a short trial or, failing that, the one that gets the highest bound."""
    trials = []
    for tactic in tactics:
        outcome = attempt(tactic, deadline.share(0.25).within(_TRIAL_SECONDS))
        if outcome.complete:
            return tactic, outcome
        trials.append((tactic, outcome))
    best = max(trials, key=lambda trial: trial[1].bound)
    log.info("Going on with %s (%s)", best[0].backend, best[0].style)
    return best
