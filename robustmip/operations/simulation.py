"""A plan under random scenarios, in which every deviation is uniform in its range and budgets are ignored."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from robustmip.deadline import while_awaited
from robustmip.errors import InvalidRequest
from robustmip.model.feasibility import TOLERANCE, excess
from robustmip.model.milp import Floats
from robustmip.model.normal.robust import RobustModel
from robustmip.operations.description import Description
from robustmip.schema import RowFailure, Simulation

_PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_MAX_DRAWS = 1_000_000_000
_DRAWS_AT_ONCE = 2_000_000


def simulate(model: RobustModel, plan: Description, objective: float, samples: int, seed: int) -> Simulation:
    given = model.deviations
    exposure, in_rows = given.size * plan.amounts, given.row[given.owner] >= 0
    width = max(1, int((exposure != 0).sum()), int((given.row >= 0).sum()))
    if samples * width > _MAX_DRAWS:
        detail = f"this plan uses {width:,} uncertain coefficients, "
        detail += f"so it can take at most {_MAX_DRAWS // width:,} samples"
        raise InvalidRequest.at("too_many_samples", "/samples", detail)
    generator, sign = np.random.default_rng(seed), model.nominal.sign
    costs = exposure[~in_rows & (exposure != 0)]
    losses = np.concatenate(
        [generator.random((count, len(costs))) @ costs for count in _batches(samples, width)]
    )
    outcomes = plan.nominal_objective + sign * losses
    quantiles = np.quantile(outcomes, _PROBABILITIES).tolist()
    failures, any_failure = _failures(model, plan, _batches(samples, width), generator)
    rows = given.row[given.row >= 0].tolist()
    return Simulation(
        samples=samples,
        seed=seed,
        mean=outcomes.mean(),
        standard_deviation=outcomes.std(),
        quantiles=dict(zip(map(str, _PROBABILITIES), quantiles, strict=True)),
        exceedance=np.mean(sign * (outcomes - objective) > 1e-12 * abs(objective)),
        constraints=[
            RowFailure(index=row, name=model.nominal.row_names[row], failure_rate=count / samples)
            for row, count in zip(rows, failures.tolist(), strict=True)
        ],
        failure_rate=any_failure / samples,
    )


def _batches(samples: int, width: int) -> Iterator[int]:
    batch = max(1, _DRAWS_AT_ONCE // width)
    return while_awaited(min(batch, samples - done) for done in range(0, samples, batch))


def _failures(
    model: RobustModel, plan: Description, batches: Iterator[int], generator: np.random.Generator
) -> tuple[Floats, int]:
    """In how many samples each uncertain row is broken, and any of them."""
    given, milp = model.deviations, model.nominal.milp
    rows, exposure = given.row[given.row >= 0], given.size * plan.amounts
    used = np.flatnonzero((given.row[given.owner] >= 0) & (exposure != 0))
    owner = given.owner[used] - (len(given.row) - len(rows))
    shifts = csr_array((exposure[used], (owner, np.arange(len(used)))), (len(rows), len(used)))
    activity, lower, upper = (
        part[rows] for part in (milp.matrix @ plan.plan, milp.row_lower, milp.row_upper)
    )
    allowed = model.checker.allowed(plan.point, TOLERANCE)[rows]
    each, either = np.zeros(len(rows)), 0
    for count in batches if len(rows) else ():
        drawn = activity + (shifts @ generator.uniform(-1, 1, (len(used), count))).T
        broken = excess(drawn, lower, upper) > allowed
        each, either = each + broken.sum(axis=0), either + int(broken.any(axis=1).sum())
    return each, either
