import threading

import pytest

import robustmip
from tests.support.samples import projects, request_of

NO_TIME = {"time_limit": 1e-9}


def chosen(lower=None, upper=None, **options):
    row = {"terms": {"a": 2, "b": 2, "c": 2}, "lower": lower, "upper": upper}
    costs = {"a": 3, "b": 4, "c": 5}
    return request_of(
        dict.fromkeys(costs, "binary"), "minimize", costs, [row], relative=1, gamma=0, options=options
    )


@pytest.mark.parametrize("formulation", ["auto", "RP"])
@pytest.mark.parametrize(
    ("sides", "status", "objective"),
    [
        ({"upper": 3}, "feasible", 0),
        ({"lower": 3}, "feasible", 12),
        ({"lower": 3, "upper": 5}, "no_solution", None),
    ],
)
def test_with_no_time_the_plan_is_a_bound_of_every_variable(formulation, sides, status, objective):
    result = robustmip.solve(chosen(**sides, **NO_TIME, formulation=formulation))
    assert (result.status, result.stopped_by, result.objective) == (status, "time_limit", objective)


def test_a_frontier_with_no_time_has_that_plan_at_both_ends():
    request = projects(**NO_TIME)
    request["uncertainty"]["gamma"] = [0, 2]
    result = robustmip.frontier(request)
    assert (result.status, [(point.at, point.objective) for point in result.points]) == (
        "feasible",
        [(0, 0), (2, 0)],
    )


def test_after_one_lp_its_rounding_is_the_plan():
    cancel = threading.Event()
    result = robustmip.solve(chosen(3, 5), cancel=cancel, on_progress=lambda so_far: cancel.set())
    assert (result.status, result.values, result.diagnostics.milps) == ("feasible", {"a": 1, "b": 1}, 0)
