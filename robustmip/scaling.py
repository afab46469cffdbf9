"""Brings a model's numbers into the range that solvers' absolute tolerances assume, and says when it cannot.

Every factor is a power of two, so no digit changes.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from robustmip.feasibility import largest_in_rows
from robustmip.milp import Flags, Floats, Milp
from robustmip.model import RobustModel

_LARGE_ROW = 1024
_SAFE_ROW_RATIO = 1e6
_SAFE_COST_RATIO = 1e9
_SAFE_RANGE = (1e-4, 1e9)


def rescaled(model: RobustModel) -> RobustModel:
    """The same plans, with costs, rates and each row near the range from 1 to a million."""
    milp, uncertainty = model.milp, model.uncertainty
    costs = _factor(np.concatenate([milp.cost, model.deviations]), 1, 1e6)
    rates = _factor(uncertainty.rate, 1, 1e5)
    largest = largest_in_rows(milp.matrix)
    rows = np.exp2(np.ceil(-np.log2(np.clip(largest, 1e-12, 1)))) if len(largest) else largest
    rows[largest == 0] = 1
    # A row of integers keeps its size, so that a solver's tolerance stays below one unit of it.
    rows *= np.where(_has_continuous(milp), shrinking_factors(milp.matrix), 1)
    scaled = replace(
        model,
        unit=model.unit / costs,
        budget_unit=model.budget_unit * rates / costs,
        milp=replace(milp.with_scaled_rows(rows), cost=milp.cost * costs, offset=milp.offset * costs),
        uncertainty=replace(
            uncertainty,
            rate=uncertainty.rate * rates,
            capacity=uncertainty.capacity * costs / rates,
        ),
    )
    return scaled.with_budget(uncertainty.budget * model.budget_unit)


def shrinking_factors(matrix: csr_array) -> Floats:
    """For rows whose coefficients are all large. Their duals would be below a solver's tolerance, and with
    one of the wrong sign it calls a poor solution, or an unbounded LP, optimal."""
    factors = np.ones(matrix.shape[0])
    filled = np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        smallest = np.minimum.reduceat(np.abs(matrix.data), matrix.indptr[filled])
        large = smallest > _LARGE_ROW
        factors[filled[large]] = np.exp2(-np.floor(np.log2(smallest[large])))
    return factors


def _has_continuous(milp: Milp) -> Flags:
    return abs(milp.matrix) @ ~milp.integer > 0


def _factor(numbers: Floats, low: float, high: float) -> float:
    """The power of two nearest 1 that puts ``numbers`` between ``low`` and ``high``, or centres them."""
    sizes = np.abs(numbers[numbers != 0])
    if not len(sizes):
        return 1.0
    # A number far below the largest is lost in the sum anyway, and must not push the others up.
    at_least, at_most = (
        np.log2(low / max(sizes.min(), sizes.max() * 1e-15, 1e-100)),
        np.log2(high / sizes.max()),
    )
    exponent = np.clip(0, at_least, at_most) if at_least <= at_most else (at_least + at_most) / 2
    return float(np.exp2(np.ceil(min(exponent, 400))))


def scaling_warnings(model: RobustModel) -> list[str]:
    """What is still too wide in a rescaled model for a solver's answer to be beyond doubt."""
    milp, uncertainty = model.milp, model.uncertainty
    ratios = {
        "the objective's coefficients and deviations": (
            _ratio(np.concatenate([model.nominal.milp.cost, model.deviations])),
            _SAFE_COST_RATIO,
        ),
        "the deviations or their weights": (_ratio(uncertainty.rate), _SAFE_COST_RATIO),
        "the coefficients of one constraint": (_widest_row(model), _SAFE_ROW_RATIO),
    }
    found = [
        f"{what} span a factor of {ratio:.0e}" for what, (ratio, safe) in ratios.items() if ratio >= safe
    ]

    largest = largest_in_rows(milp.matrix)
    has_continuous = _has_continuous(milp)
    sides = [side[has_continuous] / largest[has_continuous] for side in (milp.row_lower, milp.row_upper)]
    levels = np.abs(np.concatenate([milp.lower, milp.upper, *sides]))
    levels = levels[np.isfinite(levels) & (levels > 0)]
    if len(levels) and not _SAFE_RANGE[0] <= levels.min() <= levels.max() <= _SAFE_RANGE[1]:
        found.append(f"bounds put variables at sizes from {levels.min():.0e} to {levels.max():.0e}")
    return [
        f"Badly scaled model: {fault}. The plan is checked, but the solver's bound, or its finding of no "
        "plan, may be wrong. Change units, or tighten large constants."
        for fault in found
    ]


def _ratio(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return float(sizes.max() / max(sizes.min(), 1e-200)) if len(sizes) else 1.0


def _widest_row(model: RobustModel) -> float:
    matrix = model.milp.matrix
    if not matrix.nnz:
        return 1.0
    largest = np.repeat(largest_in_rows(matrix), np.diff(matrix.indptr))
    return float((largest / np.maximum(np.abs(matrix.data), 1e-200)).max())
