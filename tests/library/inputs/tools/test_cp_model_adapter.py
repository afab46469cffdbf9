import random

import pytest
from ortools.sat.python import cp_model

import robustmip


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_that_of_cp_sat(seed):
    draw, model = random.Random(seed), cp_model.CpModel()
    x, count = [model.new_bool_var(f"x{at}") for at in range(6)], model.new_int_var(-3, 7, "count")

    def some(size):
        return [draw.choice([each, ~each]) for each in draw.choices(x, k=size)]

    model.add_bool_or(some(2)).only_enforce_if(some(seed % 3))
    model.add_bool_and(some(2)).only_enforce_if(some(seed % 3))
    model.add_implication(*some(2))
    model.add_at_most_one(some(3))
    model.add_exactly_one(some(3))
    model.add(True)
    model.add(2 * count + 3 * sum(some(3)) + 1 < 12)
    model.add(count - 2 >= -4 * some(1)[0])
    goal = sum(draw.randint(-9, 9) * each for each in [*some(6), count]) + 5
    draw.choice([model.minimize, model.maximize])(draw.choice([1, 0.25]) * goal if seed % 2 else goal)
    before, solver = str(model.proto), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    expected = pytest.approx(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None
    assert robustmip.solve(robustmip.from_model(model, gamma=0)).objective == expected
    assert str(model.proto) == before


def test_uncertainty_by_object_and_the_way_back():
    model = cp_model.CpModel()
    make, buy = model.new_int_var(0, 20, "make"), model.new_int_var(0, 20, "buy")
    need = model.add(make + buy >= 10)
    model.minimize(2 * make + 3 * buy)
    request = robustmip.from_model(model, deviations=[(make, 2)], sides=[(need, {"up": 2})], gamma=2)
    plan = robustmip.apply(robustmip.solve(request), model)
    assert (plan[make], plan[buy]) == (0, 12)
    late = {"name": "late", "up": 2, "sides": [(need, 1)]}
    assert robustmip.solve(robustmip.from_model(model, parameters=[late], gamma=1)).objective == 24
    with pytest.raises(robustmip.InvalidRequest, match="'buy' is integer, and recourse must be continuous"):
        robustmip.solve(robustmip.from_model(model, parameters=[late], recourse=[buy], gamma=1))
    with pytest.raises(robustmip.InvalidRequest, match="neither a variable"):
        robustmip.from_model(model.clone(), deviations=[(make, 2)], gamma=1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m, x, y: m.add_all_different([x, y]).with_name("odd"), "'odd' is of the kind all_diff"),
        (lambda m, x, y: m.add(y <= 1).only_enforce_if(x), "'number 0' has only_enforce_if"),
        (lambda m, x, y: m.add(y != 2), "as from !="),
        (
            lambda m, x, y: m.new_int_var_from_domain(cp_model.Domain.from_values([1, 5]), "odd"),
            "'odd' has a",
        ),
        (lambda m, x, y: m.add_assumption(x), "has assumptions"),
    ],
)
def test_what_is_not_linear_is_refused(spoil, message):
    model = cp_model.CpModel()
    spoil(model, model.new_bool_var("x"), model.new_int_var(0, 5, "y"))
    with pytest.raises(robustmip.InvalidRequest, match=message):
        robustmip.from_model(model, gamma=0)
