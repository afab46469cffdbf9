"""Restates a model in units that suit solvers' absolute tolerances.

Every factor is a power of two, so no digit changes, and numbers that already suit stay as they are.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from robustmip.model.feasibility import Checker, largest_in_rows, smallest_in_rows
from robustmip.model.milp import Flags, Floats, Milp, scaled_columns
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.normal.robust import RobustModel, coefficient_sizes
from robustmip.model.spans import DOUBTFUL, LARGE_VALUE, Spans
from robustmip.model.units import specks
from robustmip.model.units.sizes import likely_sizes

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
_SMALL_COST = 2.0**-4
"""Of the median. An LP's few tiny costs must not push its objective into the billions."""
_RATES = (1.0, 1e5)
_LARGE_OBJECTIVE = 1e7
_OBJECTIVE_PER_SIZE = 100
"""A reduced cost may be off by 1e-7. Times a variable's size, that is then 1e-9 of the objective."""


def rescaled(model: RobustModel, point: Floats | None = None, *, per_column: bool = True) -> RobustModel:
    """The same plans in other units. ``model`` is in the request's, and so is ``point``, an LP's solution.

    Without ``per_column`` nothing is guessed: continuous variables share one unit, which suits ``point``.
    """
    sizes, added = likely_sizes(model.milp_for_sizes, point), model.added
    sizes[added.sizes] = sizes[added.signed]
    clean, clean_sets = specks.without_terms(model.milp, model.sets, sizes)
    clean = specks.without_sides(clean, sizes) if specks.has_tiny_amounts(clean) else clean
    restated = partial(_restated, model, clean, clean_sets, point)
    own, shared = _column_units(clean, sizes) if per_column else None, _one_unit(clean, point)
    if own is not None and _best_scaled(clean, [own, shared], point) is own:
        return restated(own, sizes)
    tidy = np.where(clean.integer, sizes, np.clip(sizes, TIDY_SIZES[0] * shared, TIDY_SIZES[1] * shared))
    scaled = restated(shared, tidy if point is None else np.maximum(tidy, np.abs(point)))
    if own is not None and scaled.spans.is_faint and not (other := restated(own, sizes)).spans.is_faint:
        return other
    return scaled


def _restated(
    model: RobustModel,
    clean: Milp,
    clean_sets: BudgetSets,
    point: Floats | None,
    columns: Floats,
    sizes: Floats,
) -> RobustModel:
    """With these units for the columns. ``clean`` and ``clean_sets`` are the model's without specks."""
    columns[model.added.sizes] = columns[model.added.signed]
    sizes = sizes / columns
    clean, clean_sets = clean.in_units(columns), clean_sets.in_units(columns)
    milp, sets = model.milp.in_units(columns), model.sets.in_units(columns)
    rows = _row_factors(coefficient_sizes(clean, clean_sets), milp.integer, sizes)
    twins = (sets.upper_row >= 0) & (sets.lower_row >= 0)
    rows[sets.lower_row[twins]] = rows[sets.upper_row[twins]]

    costs = _cost_factor(clean, clean_sets, sizes)
    if point is not None and (objective := model.magnitude(point)):
        least = _OBJECTIVE_PER_SIZE * sizes.max()
        costs = _power_of_two(np.clip(costs, least / objective, max(least, _LARGE_OBJECTIVE) / objective))
    # A set's loss is in the units of its row, or of the objective.
    rates = _rate_factors(clean_sets, sizes)
    budgets = np.append(rows, costs)[np.maximum(sets.upper_row, sets.lower_row)] / rates
    milp = replace(milp.with_scaled_rows(rows), cost=milp.cost * costs, offset=float(milp.offset * costs))
    sets = replace(sets, rate=sets.rate * rates[sets.owner], capacity=sets.capacity * budgets[sets.owner])
    checker = Checker(milp, coefficient_sizes(milp, sets), units=columns, at_most=model.checker.slack * rows)
    scaled = replace(
        model,
        unit=float(1 / costs),
        budget_units=1 / budgets,
        column_units=columns,
        row_factors=rows,
        sizes=sizes,
        milp=milp,
        sets=sets,
        checker=checker,
        spans=Spans.of(clean, clean_sets).with_sides(clean, rows[: model.nominal.milp.num_rows]),
    )
    return scaled.with_budgets(sets.budget * budgets)


def _best_scaled(milp: Milp, choices: list[Floats], point: Floats | None) -> Floats:
    """The first choice of units, unless its numbers are in doubt and further apart than another's."""

    def trouble(units: Floats) -> float:
        spans, values = Spans.of(milp.in_units(units)), np.ones(1)
        if point is not None and (used := ~milp.integer & (point != 0)).any():
            values = np.abs(point / units)[used]
        beyond = (spans.row / DOUBTFUL.row, spans.cost / DOUBTFUL.cost, values.max() / LARGE_VALUE)
        return max(*beyond, _LEAST_SIZE / np.median(values), 1)

    if all((units == choices[0]).all() for units in choices):
        return choices[0]
    return min(choices, key=trouble)


def _one_unit(milp: Milp, point: Floats | None) -> Floats:
    values = np.zeros(0) if point is None else np.abs(point[~milp.integer & (point != 0)])
    return np.where(milp.integer, 1.0, _shared_unit(values) if len(values) else 1.0)


def _shared_unit(sizes: Floats) -> float:
    typical = np.exp2(np.median(np.log2(sizes)))
    return 1.0 if TIDY_SIZES[0] <= typical <= TIDY_SIZES[1] else float(_power_of_two(typical / _TARGET_SIZE))


def _column_units(milp: Milp, sizes: Floats) -> Floats:
    """Continuous columns share a unit where they can, which keeps a network's coefficients at 1."""
    units, (low, high) = np.ones(milp.num_columns), TIDY_SIZES
    if milp.integer.all():
        return units
    sizes = sizes[~milp.integer]
    shared = _shared_unit(sizes)
    fits = (low / _OUTLIER <= sizes / shared) & (sizes / shared <= high * _OUTLIER)
    units[~milp.integer] = np.where(fits, shared, _power_of_two(sizes / _TARGET_SIZE))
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


def _row_factors(matrix: csr_array, integer: Flags, sizes: Floats) -> Floats:
    """Large rows have duals below a solver's tolerance, and small ones are all tolerance.

    A row of integers shrinks no more than it must, so that the tolerance stays below one unit of it.
    """
    continuous = largest_in_rows(scaled_columns(matrix, ~integer))
    mixed = np.where(continuous > _LARGE_COEFFICIENT, continuous, np.minimum(continuous, 1))
    excess = largest_in_rows(scaled_columns(matrix, sizes)) / _LARGE_TERM
    shrunk = np.maximum(np.minimum(excess, smallest_in_rows(matrix)), 1)
    whole = np.minimum(shrunk, largest_in_rows(matrix))
    divisors = np.where(continuous > 0, mixed, np.where(whole > 0, whole, 1))
    return np.exp2(-np.floor(np.log2(np.maximum(divisors, 1e-30))))


def _cost_factor(milp: Milp, sets: BudgetSets, sizes: Floats) -> Floats:
    money = np.abs([milp.cost, sets.as_costs(sets.rate * sets.capacity, milp.num_columns)])
    if not money.any():
        return np.ones(())
    # A number far below the largest is lost in the sum anyway, and must not push the others up.
    smallest = max(money[money > 0].min(), money.max() * 1e-15)
    if not milp.integer.all():
        smallest = max(smallest, np.median(money[money > 0]) * _SMALL_COST)
    return _factor(smallest, (money * np.maximum(sizes, 1)).max(), *_COSTS)


def _rate_factors(sets: BudgetSets, sizes: Floats) -> Floats:
    """In a row, rates scaled far up would leave y and z with coefficients far below the row's own."""
    largest, smallest = sets.max(sets.rate, 1), -sets.max(-sets.rate, -1)
    smallest = np.maximum(smallest, largest * np.where(sets.in_objective, 1e-15, 1))
    return _factor(smallest, sets.max(sets.rate * np.maximum(sizes[sets.columns], 1), 1), *_RATES)


def _factor(smallest: ArrayLike, largest: ArrayLike, low: float, high: float) -> Floats:
    """The power of two nearest 1 that puts both between ``low`` and ``high``, or centres them."""
    at_least, at_most = low / np.maximum(smallest, 1e-100), high / np.maximum(largest, 1e-100)
    fitting = np.minimum(np.maximum(at_least, 1), at_most)
    return _power_of_two(np.where(at_least <= at_most, fitting, np.sqrt(at_least * at_most)))


def _power_of_two(numbers: ArrayLike) -> Floats:
    return np.exp2(np.ceil(np.minimum(np.log2(numbers), 400)))
