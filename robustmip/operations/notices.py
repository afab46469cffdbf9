"""Warnings about what a request leaves certain, perhaps against its author's will."""

import numpy as np

from robustmip.errors import quote
from robustmip.model.robust import RobustModel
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
    says_nothing = not given.model_fields_set & {"deviations", "constraints"} and given.relative is None
    if says_nothing and (given.gamma or given.budget or getattr(given, "risk", None)):
        found.append("Nothing is uncertain: the request has neither deviations nor relative.")
    return found
