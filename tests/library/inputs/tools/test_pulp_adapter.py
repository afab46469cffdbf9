"""Whichever release of PuLP is installed; `make test-newest` runs the newest and the oldest."""

import math

import pulp
import pytest

import robustmip
from tests.support.any_pulp import RELEASE, own_solver, pulp_row, pulp_variable

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def two_products():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    tea, jam = pulp_variable(problem, "tea", 0, 20), pulp_variable(problem, "jam", 0, 5)
    problem += 4 * tea + jam
    return problem, tea, jam


def optimum(problem, **uncertainty):
    return robustmip.solve(robustmip.from_model(problem, **uncertainty)).objective


def test_a_constraint_that_was_added_twice_stands_for_both_rows():
    problem, tea, _ = two_products()
    problem += (cap := tea <= 7)
    problem += cap
    request = robustmip.from_model(problem, constraints=[(cap, {"side": 1})], gamma=1)
    assert [entry.name for entry in request.uncertainty.constraints] == ["_C1", "_C2"]
    assert robustmip.solve(request).objective == pytest.approx(29)


def test_constraints_that_say_the_same_keep_their_own_entries():
    problem, tea, _ = two_products()
    rows = [tea <= 7 for _ in range(4)]
    for row, name in zip(rows, ("east", "west", None, None), strict=True):
        problem += row, name
    entries = [(rows[0], {"side": 1}), (pulp_row(problem, "west"), {"side": 2})]
    found = robustmip.from_model(problem, constraints=entries, gamma=1).uncertainty.constraints
    assert [(entry.name, entry.side) for entry in found] == [("east", 1), ("west", 2)]
    assert optimum(problem, constraints=[(row, {"side": 3}) for row in rows], gamma=1) == pytest.approx(21)


def test_a_variable_whose_coefficients_are_all_zero():
    problem, tea, jam = two_products()
    idle = pulp_variable(problem, "idle", 2, 9)
    problem += pulp.lpSum([tea, 0 * idle]) <= 7, "cap"
    assert optimum(
        problem,
        deviations={tea: 1, idle: 0.0},
        weights={idle: 3},
        groups=[{"variables": [tea, jam, idle], "budget": 1}],
        constraints={"cap": {"deviations": {idle: 0}}},
        options={"hint": {idle: 2}},
        gamma=1,
    ) == pytest.approx(26)
    robustmip.apply(robustmip.solve(robustmip.from_model(problem, gamma=0)), problem)
    assert (tea.value(), idle.value()) == (7, None)
    if RELEASE >= (4,):
        assert optimum(problem, deviations={idle: 1}, gamma=1) == pytest.approx(31)
    else:
        with pytest.raises(robustmip.InvalidRequest, match=r"'idle' .* leave it out"):
            optimum(problem, deviations={idle: 1}, gamma=1)


def test_nothing_of_an_earlier_solve_is_left():
    problem, tea, jam = two_products()
    problem += tea <= 7, "cap"
    problem += tea + jam >= 1, "floor"
    problem.solve(own_solver())
    assert abs(pulp_row(problem, "cap").pi) == 4
    request = robustmip.from_model(problem, constraints={"cap": {"side": 3}}, gamma=1)
    robustmip.apply(robustmip.solve(request), problem)
    cap, floor = pulp_row(problem, "cap"), pulp_row(problem, "floor")
    assert (cap.slack, floor.slack, pulp.value(problem.objective)) == pytest.approx((3, -8, 21))
    assert all(dual is None or math.isnan(dual) for dual in (cap.pi, floor.pi, tea.dj, jam.dj))


@pytest.mark.skipif(RELEASE >= (4,), reason="a problem holds no status")
def test_the_status_is_optimal_only_after_a_proof():
    problem, *_ = two_products()
    robustmip.apply(result := robustmip.solve(robustmip.from_model(problem, gamma=0)), problem)
    assert pulp.LpStatus[problem.status] == "Optimal"
    robustmip.apply(result.model_copy(update={"status": "feasible"}), problem)
    assert pulp.LpStatus[problem.status] != "Optimal"


def test_no_objective_and_an_empty_row():
    problem = pulp.LpProblem("plan")
    problem += pulp_variable(problem, "tea", 0, 3) >= 3
    problem += pulp.lpSum([]) <= 1
    robustmip.apply(robustmip.solve(robustmip.from_model(problem, gamma=0)), problem)
    assert [each.value() for each in problem.variables()] == [3]


def test_sos_is_refused():
    problem, tea, jam = two_products()
    if RELEASE >= (4,):
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "either", {tea: 1, jam: 2})
    else:
        problem.sos1["either"] = {tea: 1, jam: 2}
    with pytest.raises(robustmip.InvalidRequest, match="'either' is an SOS"):
        robustmip.from_model(problem, gamma=0)
