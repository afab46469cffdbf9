"""Warnings about what a request leaves certain or fixed, perhaps against its author's will."""

import numpy as np

from robustmip.errors import quote_some
from robustmip.model.normal.parametric import ParametricModel
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.deviations import SIDE
from robustmip.model.stated.parameters import OBJECTIVE, Parameters
from robustmip.schema import FrontierUncertainty, Uncertainty

GAMMA_IS_IDLE = (
    "Gamma no longer matters: only sides are uncertain, and a fixed plan must meet each row's worst side, as "
    "if all came at once. If some decisions can wait until the sides are known, list them in recourse, and "
    "the rows in sides."
)
_EXACT_MAY_DO_BETTER = (
    "This is the best among affine rules. All recourse sees all parameters, so the policy exact applies too, "
    "and may do better."
)


def certainty_warnings(model: RobustModel, given: Uncertainty | FrontierUncertainty) -> list[str]:
    nominal, found = model.nominal, []
    parameters = model.parameters if isinstance(model, ParametricModel) else None
    if given.relative:
        priced = np.flatnonzero((nominal.milp.lower < 0) & (nominal.milp.cost != 0))
        if skipped := [name for name in (nominal.names[at] for at in priced) if name not in given.deviations]:
            found.append(
                "Left certain, since relative skips variables that may be negative: "
                f"{quote_some(skipped)}. List them in deviations."
            )
    if parameters is not None:
        found += parameter_warnings(parameters)
    elif not len(model.deviations.size) and _expects_trouble(given):
        found.append(
            "Nothing is uncertain, so this is the nominal problem: no coefficient has a deviation above 0."
        )
    if isinstance(model, ParametricModel) and model.rules is not None:
        if all(
            len(model.rules.stated.observed(entry)) == len(model.parameters)
            for entry in range(len(given.recourse))
        ):
            found.append(_EXACT_MAY_DO_BETTER)
    elif _only_sides_and_all_at_once(model, parameters, given):
        found.append(GAMMA_IS_IDLE)
    return found


def parameter_warnings(parameters: Parameters) -> list[str]:
    idle = np.setdiff1d(np.arange(len(parameters)), parameters.exposures.parameter)
    if not len(idle):
        return []
    return [
        "Left certain, since these parameters have no range or no effect: "
        f"{quote_some([parameters.names[at] for at in idle])}. Where a side is 0, give up or down."
    ]


def _only_sides_and_all_at_once(
    model: RobustModel, parameters: Parameters | None, given: Uncertainty | FrontierUncertainty
) -> bool:
    """Whether only sides are uncertain, in several rows, and the top-level gamma pays for each in full."""
    deviations, gamma = (
        model.deviations,
        given.ends[1] if isinstance(given, FrontierUncertainty) else given.gamma,
    )
    if (
        gamma is None
        or (deviations.variable != SIDE).any()
        or not deviations.takes_top_level[deviations.owner].all()
    ):
        return False
    count, in_one_row = len(deviations.size), 1
    if parameters is not None and len(exposures := parameters.exposures):
        if exposures.varies.any() or (exposures.row == OBJECTIVE).any():
            return False
        count, in_one_row = count + len(np.unique(exposures.parameter)), np.bincount(exposures.row).max()
    return count > in_one_row and gamma >= in_one_row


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
