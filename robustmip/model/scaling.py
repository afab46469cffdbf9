"""Restates a model in units that suit solvers' absolute tolerances.

Every factor is a power of two, so no digit changes, and numbers that already suit stay as they are.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.feasibility import Checker, largest_in_rows, smallest_in_rows
from robustmip.model.milp import Floats, Milp
from robustmip.model.robust import RobustModel
from robustmip.model.sizes import likely_sizes

TIDY_SIZES = (2.0**-2, 2.0**12)
"""Continuous variables keep their unit if their median size is in this range."""
_OUTLIER = 2.0**4
"""One that is this far outside the range gets a unit of its own."""
_TARGET_SIZE = 2.0**9
"""At this size a solver's tolerance of 1e-6 is about the 1e-9 that the check of a plan allows."""
_FAINT = 1e-4
_LEAST_SIZE = 2.0**-12
_LARGE_COEFFICIENT = 2.0**10
_LARGE_TERM = 2.0**20
_COSTS = (1.0, 1e6)
_RATES = (1.0, 1e5)
_LARGE_OBJECTIVE = 1e7
_OBJECTIVE_PER_SIZE = 100
"""A reduced cost may be off by 1e-7. Times a variable's size, that is then 1e-9 of the objective."""


def rescaled(model: RobustModel, point: Floats | None = None) -> RobustModel:
    """The same plans in other units. ``model`` is in the request's, and so is ``point``, an LP's solution."""
    sizes = likely_sizes(model.milp, point)
    columns = _column_units(model.milp, sizes)
    sizes = sizes / columns
    milp = model.milp.in_units(columns)
    rows = _row_factors(milp, sizes)
    milp = milp.with_scaled_rows(rows)
    uncertainty = model.uncertainty.in_units(columns)

    money = np.concatenate([milp.cost, model.deviations * columns])
    costs = _factor(money, np.tile(sizes, 2), *_COSTS)
    if point is not None and (objective := model.magnitude(point)):
        least = _OBJECTIVE_PER_SIZE * sizes.max()
        costs = _power_of_two(np.clip(costs, least / objective, max(least, _LARGE_OBJECTIVE) / objective))
    rates = _factor(uncertainty.rate, sizes[uncertainty.columns], *_RATES)
    milp = replace(milp, cost=milp.cost * costs, offset=milp.offset * costs)
    scaled = replace(
        model,
        unit=1 / costs,
        budget_unit=rates / costs,
        column_units=columns,
        sizes=sizes,
        milp=milp,
        checker=Checker(milp, units=columns, at_most=model.checker.slack * rows),
        uncertainty=replace(
            uncertainty, rate=uncertainty.rate * rates, capacity=uncertainty.capacity * costs / rates
        ),
    )
    return scaled.with_budget(uncertainty.budget)


def _column_units(milp: Milp, sizes: Floats) -> Floats:
    """Continuous columns share a unit where they can, which keeps a network's coefficients at 1."""
    units, (low, high) = np.ones(milp.num_columns), TIDY_SIZES
    if milp.integer.all():
        return units
    sizes = sizes[~milp.integer]
    typical = np.exp2(np.median(np.log2(sizes)))
    shared = 1.0 if low <= typical <= high else _power_of_two(typical / _TARGET_SIZE)
    fits = (low / _OUTLIER <= sizes / shared) & (sizes / shared <= high * _OUTLIER)
    units[~milp.integer] = np.where(fits, shared, np.exp2(np.ceil(np.log2(sizes / _TARGET_SIZE))))
    return _without_faint_coefficients(milp, units, np.minimum(shared, sizes / _LEAST_SIZE))


def _without_faint_coefficients(milp: Milp, units: Floats, largest: Floats) -> Floats:
    """A tiny variable in a unit of its own would vanish from the rows that it shares with ordinary ones."""
    continuous = ~milp.integer
    if (units[continuous] >= largest).all():
        return units
    matrix = milp.in_units(units).matrix
    shares = matrix.copy()
    shares.data = matrix.data / np.repeat(largest_in_rows(matrix), np.diff(matrix.indptr))
    faintest = smallest_in_rows(csr_array(shares.T))[continuous]
    wanted = np.minimum(units[continuous] * _FAINT / np.where(faintest > 0, faintest, 1), largest)
    units[continuous] = np.maximum(units[continuous], np.exp2(np.floor(np.log2(wanted))))
    return units


def _row_factors(milp: Milp, sizes: Floats) -> Floats:
    """Large rows have duals below a solver's tolerance, and small ones are all tolerance.

    A row of integers shrinks no more than it must, so that the tolerance stays below one unit of it.
    """
    continuous = largest_in_rows(csr_array(milp.matrix * ~milp.integer))
    mixed = np.where(continuous > _LARGE_COEFFICIENT, continuous, np.minimum(continuous, 1))
    excess = largest_in_rows(csr_array(milp.matrix * sizes)) / _LARGE_TERM
    shrunk = np.maximum(np.minimum(excess, smallest_in_rows(milp.matrix)), 1)
    whole = np.minimum(shrunk, largest_in_rows(milp.matrix))
    divisors = np.where(continuous > 0, mixed, np.where(whole > 0, whole, 1))
    return np.exp2(-np.floor(np.log2(np.maximum(divisors, 1e-30))))


def _factor(numbers: Floats, sizes: Floats, low: float, high: float) -> float:
    """The power of two nearest 1 that puts ``numbers`` above ``low`` and their terms below ``high``, or
    centres them."""
    numbers, sizes = np.abs(numbers[numbers != 0]), sizes[numbers != 0]
    if not len(numbers):
        return 1.0
    # A number far below the largest is lost in the sum anyway, and must not push the others up.
    at_least = low / max(numbers.min(), numbers.max() * 1e-15, 1e-100)
    at_most = high / max((numbers * np.maximum(sizes, 1)).max(), 1e-100)
    return _power_of_two(
        np.clip(1, at_least, at_most) if at_least <= at_most else np.sqrt(at_least * at_most)
    )


def _power_of_two(number: float) -> float:
    return float(np.exp2(np.ceil(min(np.log2(number), 400))))
