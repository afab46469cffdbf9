"""The feasibility, worst case and risk of a user's own plan."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np

from robustmip.errors import InvalidRequest
from robustmip.model.feasibility import TOLERANCE, excess
from robustmip.model.milp import Floats
from robustmip.model.nominal import NominalProblem
from robustmip.model.robust import RobustModel
from robustmip.schema import EvaluateRequest, Evaluation, Simulation, Violation
from robustmip.schema.parsing import parse

_PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_MAX_DRAWS = 1_000_000_000
_DRAWS_AT_ONCE = 2_000_000


def evaluate(request: EvaluateRequest | Mapping[str, Any]) -> Evaluation:
    """Checks the plan in ``values`` against ``problem``, and finds its worst case in ``uncertainty``."""
    request = parse(EvaluateRequest, request)
    model = RobustModel.of(NominalProblem.of(request.problem), request.uncertainty)
    plan = model.nominal.vector(request.values, ("values",))
    violations = list(_violations(model, plan))
    objective = model.reported(model.value(plan))
    return Evaluation(
        feasible=not violations,
        violations=violations,
        objective=objective,
        nominal_objective=model.nominal_objective(plan),
        worst_case=model.worst_deviations(plan),
        simulation=_simulate(model, plan, objective, request) if request.samples else None,
    )


def _violations(model: RobustModel, plan: Floats) -> Iterator[Violation]:
    nominal, milp = model.nominal, model.nominal.milp
    activity = milp.matrix @ plan
    over_rows = excess(activity, milp.row_lower, milp.row_upper)
    # A plan that was typed or printed has about six digits.
    for row in np.flatnonzero(model.checker.row_errors(plan, accuracy=TOLERANCE) > 1).tolist():
        sides = milp.row_lower[row], milp.row_upper[row]
        yield _violation("constraint", nominal.row_names[row], row, activity[row], sides, over_rows[row])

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


def _simulate(model: RobustModel, plan: Floats, objective: float, request: EvaluateRequest) -> Simulation:
    exposure = model.deviations * plan
    exposure = exposure[exposure != 0]
    samples = request.samples
    if samples * len(exposure) > _MAX_DRAWS:
        detail = (
            f"this plan uses {len(exposure):,} uncertain variables, so it can take at most "
            f"{_MAX_DRAWS // len(exposure):,} samples"
        )
        raise InvalidRequest.at("too_many_samples", "/samples", detail)
    generator = np.random.default_rng(request.seed)
    batch = max(1, _DRAWS_AT_ONCE // max(1, len(exposure)))
    batches = (min(batch, samples - done) for done in range(0, samples, batch))
    losses = np.concatenate([generator.random((count, len(exposure))) @ exposure for count in batches])
    sign = model.nominal.sign
    outcomes = model.nominal_objective(plan) + sign * losses
    quantiles = np.quantile(outcomes, _PROBABILITIES).tolist()
    return Simulation(
        samples=samples,
        seed=request.seed,
        mean=outcomes.mean(),
        standard_deviation=outcomes.std(),
        quantiles=dict(zip(map(str, _PROBABILITIES), quantiles, strict=True)),
        exceedance=np.mean(sign * (outcomes - objective) > 1e-12 * abs(objective)),
    )
