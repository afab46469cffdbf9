import numpy as np
import pytest

from robustmip.model.units.sizes import implied_bounds, likely_sizes
from tests.support import oracle
from tests.support.medium import FAMILIES, medium_request
from tests.support.samples import BOUNDED_INTEGER, model_of, random_request, request_of


def test_implied_bounds_keep_every_plan():
    tightened = 0
    for seed in range(100):
        request = random_request(seed, BOUNDED_INTEGER)
        milp, plans = model_of(request).milp, oracle.feasible_points(request)
        lower, upper = implied_bounds(milp)
        assert (lower <= plans).all() and (plans <= upper).all()
        tightened += len(plans) and (upper - lower < milp.upper - milp.lower).any()
    assert tightened > 20


@pytest.mark.parametrize("family", FAMILIES)
def test_sizes_follow_a_change_of_units(family):
    milp, generator = model_of(medium_request(family, 0)).milp, np.random.default_rng(0)
    units = np.where(milp.integer, 1, 10 ** generator.uniform(-9, 4, milp.num_columns))
    other = milp.in_units(units).with_scaled_rows(10 ** generator.uniform(-4, 9, milp.num_rows))
    assert likely_sizes(other) * units == pytest.approx(likely_sizes(milp))


def test_a_variable_that_the_rows_hold_at_0_is_not_taken_for_a_tiny_one():
    rows = [{"terms": {"idle": 1, "busy": 1}, "upper": 40}]
    variables = {"idle": "open continuous", "busy": {"type": "continuous", "lower": 40}}
    milp = model_of(request_of(variables, "minimize", {}, rows, gamma=0)).milp
    assert likely_sizes(milp) == pytest.approx([40, 40])
