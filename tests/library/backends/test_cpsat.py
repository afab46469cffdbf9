"""CP-SAT proves what it has to round."""

import random

import pytest

import robustmip
from robustmip.backends.cpsat import solver
from tests.support import oracle
from tests.support.samples import BOUNDED_INTEGER, random_request, request_of


@pytest.mark.parametrize("formulation", ["auto", "RP", "RPM2", "RPM3"])
def test_weights_with_two_decimals(formulation):
    for seed in range(8):
        draw, names = random.Random(seed), ["a", "b", "c"]

        def cents(low, high, draw=draw, names=names):
            return {name: round(draw.uniform(low, high), 2) for name in names}

        request = request_of(
            dict.fromkeys(names, "open integer"),
            "maximize",
            cents(12, 25),
            [{"terms": {name: 1}, "upper": draw.randint(2, 15)} for name in names],
            deviations=cents(2, 11),
            weights=cents(1, 18),
            budget=round(draw.uniform(2, 30), 2),
            options={"backend": "cpsat", "formulation": formulation, "relative_gap": 0},
        )
        result = robustmip.solve(request)
        oracle.assert_right(request, result)
        assert (result.gap, result.warnings) == (0, [])


def test_y_and_z_have_few_values_however_many_digits_the_deviations_have(monkeypatch):
    """At a corner of a frontier they trade one for one, and CP-SAT then visits every value."""
    real, widths = solver.solve, []

    def watched(milp, task, **more):
        widths.append((milp.upper - milp.lower).max())
        return real(milp, task, **more)

    monkeypatch.setattr(solver, "solve", watched)
    for seed in range(6):
        request = random_request(seed, BOUNDED_INTEGER, backend="cpsat", formulation="RP")
        sizes = request["uncertainty"]["deviations"]
        request["uncertainty"] = {
            "deviations": {name: 3**0.5 + size for name, size in sizes.items()},
            "gamma": [0, 4],
        }
        assert robustmip.frontier(request).status in ("optimal", "infeasible")
    assert 2**16 < max(widths) <= 2**18 + 1


def test_plans_that_differ_by_less_than_the_rounding_are_told_apart():
    names = [f"x{index}" for index in range(6)]
    for seed in range(5):
        draw = random.Random(seed)
        request = request_of(
            dict.fromkeys(names, "binary"),
            "minimize",
            dict.fromkeys(names, 1),
            [{"terms": dict.fromkeys(names, 1), "lower": 3}],
            deviations={name: 7 + 2e-5 * draw.random() for name in names},
            gamma=2,
            options={"backend": "cpsat", "formulation": "RP", "relative_gap": 0},
        )
        result = robustmip.solve(request)
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(oracle.optimum(request), rel=2e-9),
        )


def test_large_integers_whose_losses_all_tie_at_the_optimum():
    draw, names = random.Random(0), [f"x{index}" for index in range(10)]
    profits = {name: round(draw.uniform(40, 60), 2) for name in names}
    request = request_of(
        dict.fromkeys(names, "open integer"),
        "maximize",
        profits,
        [{"terms": {name: draw.randint(5, 7) for name in names}, "upper": 40_000_000}],
        relative=0.9,
        gamma=2.5,
    )
    found = robustmip.solve(request | {"options": {"backend": "cpsat"}})
    assert (found.status, found.objective) == (
        "optimal",
        pytest.approx(robustmip.solve(request).objective, rel=2e-6),
    )
