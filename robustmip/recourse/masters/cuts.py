"""Benders cuts: what one scenario's duals say about every plan.

For any multipliers π of the recourse's rows, ``Q(δ) ≥ c(x)·δ − π·(T·x + S(x)·δ) + a constant``. With a ray in
place of the duals, and no costs, the same sum must be at most 0 for the scenario to have a recourse.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.milp import Floats
from robustmip.recourse.stages import Stages
from robustmip.recourse.subproblem import Subproblem

_ROUNDOFF = 1e-10
_WORTH_ROUNDING = 1e-3


@dataclass(frozen=True)
class Cut:
    """``terms·x ≥ side``, over the plan's linked variables and, last, θ."""

    terms: Floats
    side: float


class Cutter:
    def __init__(self, stages: Stages, theta_unit: float) -> None:
        """The linked variables must be integer."""
        self._stages, self._unit = stages, theta_unit
        self._linking = csr_array(stages.linking.T)[stages.linked]
        self._exposed = csr_array(stages.parameters.exposures.terms.T)[stages.linked]
        fixed = np.where(stages.plan.lower == stages.plan.upper, stages.plan.lower, 0)[
            : stages.linking.shape[1]
        ]
        self._used, self._constant = stages.linking @ fixed, stages.parameters.exposures.at(fixed)
        self._sizes = abs(stages.transposed)

    def cuts(self, subproblem: Subproblem, feasible: bool, scenario: Floats) -> list[Cut]:
        """For ``scenario``, from the duals of the subproblem's last LP, which may have been for another."""
        recourse, exposures = self._stages.recourse, self._stages.parameters.exposures
        duals = subproblem.multipliers()
        duals[np.isinf(np.where(duals > 0, recourse.row_lower, recourse.row_upper))] = 0
        reduced = recourse.cost * feasible - self._stages.transposed @ duals
        reduced[np.abs(reduced) <= _ROUNDOFF * (self._sizes @ np.abs(duals))] = 0
        weights = np.append(-duals, feasible)[exposures.row] * scenario[exposures.parameter]
        side = (
            _least(duals, recourse.row_lower, recourse.row_upper)
            + _least(reduced, recourse.lower, recourse.upper)
            + float(weights @ self._constant - duals @ self._used)
        )
        terms = np.append(self._linking @ duals - self._exposed @ weights, self._unit * feasible)
        if not np.isfinite(side) or not (largest := np.abs(terms).max()):
            return []
        if feasible:
            return [Cut(terms / self._unit, side / self._unit)]
        cut = Cut(terms / largest, side / largest)
        return [*self._rounded(cut), cut]

    def _rounded(self, cut: Cut) -> list[Cut]:
        """Mixed-integer rounding: 2.4 lines across a cut in a network become 3."""
        lower = np.append(self._stages.plan.lower[self._stages.linked], 0)
        if np.isinf(lower).any():
            return []
        side = cut.side - float(cut.terms @ lower)
        if not _WORTH_ROUNDING < (part := side % 1) < 1 - _WORTH_ROUNDING:
            return []
        terms = np.floor(cut.terms) + np.minimum(cut.terms % 1, part) / part
        return [Cut(terms, float(np.ceil(side) + terms @ lower))]


def _least(prices: Floats, lower: Floats, upper: Floats) -> float:
    used = np.flatnonzero(prices)
    return float(prices[used] @ np.where(prices[used] > 0, lower[used], upper[used]))
