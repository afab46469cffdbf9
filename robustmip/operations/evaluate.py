"""The feasibility, worst case and risk of a user's own plan."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np

from robustmip.guest import on_own_thread
from robustmip.model.feasibility import TOLERANCE, excess
from robustmip.model.milp import Floats
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.nominal import NominalProblem
from robustmip.operations.description import Description, chosen_gammas
from robustmip.operations.simulation import simulate
from robustmip.schema import EvaluateRequest, Evaluation, Violation
from robustmip.schema.parsing import parse


@on_own_thread
def evaluate(request: EvaluateRequest | Mapping[str, Any]) -> Evaluation:
    """Checks the plan in ``values`` against ``problem``, and finds its worst case in ``uncertainty``."""
    request = parse(EvaluateRequest, request)
    model = RobustModel.of(NominalProblem.of(request.problem), request.uncertainty)
    description = Description(model, model.plan_from(request.values, ("values",)))
    violations = [*_broken_rows(model, description), *_broken_variables(model.nominal, description.plan)]
    objective, samples = model.reported(model.value(description.point)), request.samples
    return Evaluation(
        feasible=not violations,
        violations=violations,
        objective=objective,
        chosen_gammas=chosen_gammas(model),
        simulation=simulate(model, description, objective, samples, request.seed) if samples else None,
        **description.fields(),
    )


def _broken_rows(model: RobustModel, description: Description) -> Iterator[Violation]:
    nominal, milp, rows = model.nominal, model.nominal.milp, model.deviations.row
    activity, losses = milp.matrix @ description.plan, np.zeros(milp.num_rows)
    losses[rows[rows >= 0]] = description.losses[rows >= 0]
    worst = activity + np.where(milp.row_upper - activity <= activity - milp.row_lower, losses, -losses)
    over, nominally_over = (excess(values, milp.row_lower, milp.row_upper) for values in (worst, activity))
    # A plan that was typed or printed has about six digits.
    allowed = model.checker.allowed(description.point, TOLERANCE)[: milp.num_rows]
    for row in np.flatnonzero(over > allowed).tolist():
        sides = milp.row_lower[row], milp.row_upper[row]
        found = _violation("constraint", nominal.row_names[row], row, worst[row], sides, over[row])
        yield found.model_copy(update={"only_in_worst_case": bool(nominally_over[row] <= allowed[row])})


def _broken_variables(nominal: NominalProblem, plan: Floats) -> Iterator[Violation]:
    milp = nominal.milp
    over_bounds = excess(plan, milp.lower, milp.upper)
    allowed = TOLERANCE * np.where(milp.integer, 1, np.maximum(1, np.abs(plan)))
    fraction = np.abs(plan - np.rint(plan)) * milp.integer
    for column in np.flatnonzero((over_bounds > allowed) | (fraction > TOLERANCE)).tolist():
        place = nominal.names[column], column, plan[column], (milp.lower[column], milp.upper[column])
        if over_bounds[column] > allowed[column]:
            yield _violation("bound", *place, over_bounds[column])
        if fraction[column] > TOLERANCE:
            yield _violation("integrality", *place, fraction[column])


def _violation(
    kind: Literal["constraint", "bound", "integrality"],
    name: str | None,
    index: int,
    value: float,
    sides: tuple[float, float],
    amount: float,
) -> Violation:
    lower, upper = (side if np.isfinite(side) else None for side in sides)
    return Violation(kind=kind, name=name, index=index, value=value, lower=lower, upper=upper, amount=amount)
