"""LP-bound diagnostics: each formulation's bound, without building its model."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from robustmip.bounds.hull import hull_bound
from robustmip.bounds.plain import PlainLp
from robustmip.deadline import Deadline
from robustmip.formulations import FORMULATIONS, Strength
from robustmip.model import RobustModel
from robustmip.relaxation.sweep import Sweep
from robustmip.schema import LpBound, Options
from robustmip.standing import gap

_REASONS = {"time_limit": "The time limit came first.", "cancelled": "The job was cancelled first."}


@dataclass(frozen=True)
class _Found:
    value: float | None = None
    seconds: float = 0.0
    reason: str | None = "The job ended before it was computed."


def wanted_names(model: RobustModel, options: Options) -> list[str]:
    applicable = [name for name, formulation in FORMULATIONS.items() if formulation.applies(model)]
    if options.lp_bounds == "all":
        return applicable
    if options.lp_bounds is not None:
        return list(dict.fromkeys(options.lp_bounds))
    solved = "RP4" if options.formulation == "auto" else options.formulation
    is_mixed = not model.uncertainty.only_binary and solved != "RP"
    plain = "RPM" if is_mixed or solved.startswith("RPM") else "RP"
    return [name for name in dict.fromkeys([plain, solved]) if name in applicable]


class LpBounds:
    """The bounds that a request asks for. Formulations of one strength share one computation."""

    def __init__(self, model: RobustModel, options: Options) -> None:
        self._model = model
        self._names = wanted_names(model, options)
        strengths = {FORMULATIONS[name].strength for name in self._names}
        cheapest_first: tuple[Strength, ...] = ("copies", "plain", "hull")
        self._found = {strength: _Found() for strength in cheapest_first if strength in strengths}

    def compute(self, sweep: Sweep, plain_lp: PlainLp, deadline: Deadline) -> None:
        """Finds those that are still missing, as far as ``deadline`` allows."""
        model, budget = self._model, self._model.uncertainty.budget

        def hull() -> float | None:
            sweep.minimize(budget, deadline)
            return hull_bound(model, sweep.cells.grid[np.argmin(sweep.ceilings(budget))], deadline)

        def plain() -> float | None:
            relaxed = plain_lp.solve(budget, deadline)
            return relaxed.bound if relaxed.status == "optimal" else None

        methods: dict[Strength, Callable[[], float | None]] = {
            "copies": lambda: sweep.minimize(budget, deadline),
            "plain": plain,
            "hull": hull,
        }
        for strength, before in self._found.items():
            if before.value is not None:
                continue
            start = time.monotonic()
            value = None if sweep.infeasible or deadline.passed else methods[strength]()
            if value is not None:
                reason = None
            elif sweep.infeasible:
                reason = "The LP is infeasible."
            else:
                reason = _REASONS.get(deadline.reason or "", "The LP is too large or too badly scaled.")
            seconds = sweep.seconds if strength == "copies" else time.monotonic() - start
            self._found[strength] = _Found(value, seconds, reason)

    @property
    def plain(self) -> float:
        """RP's bound if it was found: every formulation's LP is at least as strong."""
        value = self._found.get("plain", _Found()).value
        return -np.inf if value is None else value

    def give_up(self, reason: str) -> None:
        self._found = dict.fromkeys(self._found, _Found(reason=reason))

    def report(self, objective: float | None) -> dict[str, LpBound]:
        def entry(found: _Found) -> LpBound:
            value = None if found.value is None else self._model.reported(found.value)
            return LpBound(
                value=value,
                gap=None if value is None or objective is None else gap(value, objective),
                seconds=round(found.seconds, 6),
                reason=found.reason,
            )

        return {name: entry(self._found[FORMULATIONS[name].strength]) for name in self._names}
