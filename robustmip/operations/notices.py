"""Warnings about what a request leaves certain, perhaps against its author's will."""

import numpy as np

from robustmip.errors import quote
from robustmip.model.normal.robust import RobustModel
from robustmip.schema import FrontierUncertainty, Uncertainty

_MOST_NAMES = 5


def certainty_warnings(model: RobustModel, given: Uncertainty | FrontierUncertainty) -> list[str]:
    nominal, found = model.nominal, []
    if given.relative:
        priced = np.flatnonzero((nominal.milp.lower < 0) & (nominal.milp.cost != 0))
        if skipped := [name for name in (nominal.names[at] for at in priced) if name not in given.deviations]:
            more = f" and {len(skipped) - _MOST_NAMES:,} more" if len(skipped) > _MOST_NAMES else ""
            found.append(
                "Left certain, since relative skips variables that may be negative: "
                f"{', '.join(map(quote, skipped[:_MOST_NAMES]))}{more}. List them in deviations."
            )
    if not len(model.deviations.size) and _expects_trouble(given):
        found.append(
            "Nothing is uncertain, so this is the nominal problem: no coefficient has a deviation above 0."
        )
    return found


def _expects_trouble(given: Uncertainty | FrontierUncertainty) -> bool:
    """A limit of 0 asks for the nominal problem, and so does ``"deviations": {}`` with no other source."""
    if "deviations" in given.model_fields_set and not (
        given.deviations or given.relative or given.constraints
    ):
        return False
    limits = (
        getattr(part, field, None)
        for part in (given, *given.groups, *given.constraints)
        for field in ("gamma", "budget", "risk")
    )
    return any(limits)
