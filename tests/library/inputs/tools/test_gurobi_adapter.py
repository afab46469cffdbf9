import numpy as np
import pytest

import robustmip

gp = pytest.importorskip("gurobipy")


@pytest.fixture
def model():
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model("shop", env) as model:
        yield model


def test_families_and_pending_updates(model):
    x, y = model.addVars(["a", "b"], [1], vtype="B", name="x"), model.addMVar((2, 2), ub=3, name="y")
    caps = model.addConstr(y.sum(axis=1) <= 4, name="cap")
    one = model.addConstrs((x[k, 1] <= 1 for k in "ab"), name="one")
    model.setObjective(x.sum() + y.sum(), gp.GRB.MAXIMIZE)
    given = robustmip.from_model(
        model,
        deviations=[(x, {("a", 1): 0.5}), (y[0], np.array([0.1, 0.2])), (y[1, 1], 0.3)],
        constraints=[(caps[0], {"deviations": [(y, 0.25)]}), (one, {"side": 0.5})],
        gamma=1,
    ).uncertainty
    assert given.deviations == {"x[a,1]": 0.5, "y[0,0]": 0.1, "y[0,1]": 0.2, "y[1,1]": 0.3}
    assert [each.name for each in given.constraints] == ["cap[0]", "one[a]", "one[b]"]
    assert given.constraints[0].deviations == {"y[0,0]": 0.25, "y[0,1]": 0.25}
    request = robustmip.from_model(model, sides=[(caps, {"down": 1})], recourse=y, gamma=1)
    assert robustmip.solve(request).objective == pytest.approx(9)


def test_a_range_is_one_row(model):
    x = model.addVar(obj=-1, name="x")
    band = model.addRange(x + 1, 3, 9, "band")
    model.addConstr(x == [1, 20])
    model.addConstrs((k * x == [0, 30] for k in [2]), name="many")
    request = robustmip.from_model(model, constraints={band: {"side": 1}}, gamma=1)
    assert [(row.lower, row.upper) for row in request.problem.constraints] == [(2, 8), (1, 20), (0, 30)]
    assert robustmip.apply(robustmip.solve(request), model) == {x: 7}


def test_ranges_with_an_open_end_and_a_single_matrix_row(model):
    x = model.addMVar(1)
    model.addRange(x.item() + 0, 1, np.inf)
    model.addRange(x.item() + 0, -np.inf, 5)
    total = model.addConstr(x.sum() <= 4, name="total")
    request = robustmip.from_model(model, constraints=[(total, {"side": 1})], gamma=1)
    assert [(row.lower, row.upper) for row in request.problem.constraints] == [
        (1, None),
        (None, 5),
        (None, 4),
    ]
    assert request.uncertainty.constraints[0].name == "total"


def test_the_cure_for_several_objectives(model):
    x = model.addVar(ub=2, name="x")
    for at in range(2):
        model.setObjectiveN(x + 0, at)
    model.update()
    model.NumObj = 0
    model.update()
    model.setObjective(-3 * x)
    assert robustmip.from_model(model, gamma=0).problem.objective.terms == {"x": -3}


def test_the_nominal_solution_cannot_pass_for_the_plan(model):
    x = model.addMVar(2, vtype="B", obj=[-12, -9])
    model.addConstr(x.sum() <= 1)
    model.optimize()
    assert x.X.tolist() == [1, 0]
    robustmip.apply(robustmip.solve(robustmip.from_model(model, deviations=[(x, [9, 3])], gamma=1)), model)
    assert (x.Start.tolist(), model.SolCount) == ([0, 1], 0)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m, x, y: m.addConstr(x * y <= 1, "odd"), "'odd' is quadratic"),
        (lambda m, x, y: m.addConstr((x == 1) >> (y <= 0), "odd"), "'odd' is a general"),
        (lambda m, x, y: m.addConstr(y == gp.nlfunc.exp(x), "odd"), "'odd' is"),
        (lambda m, x, y: m.addNLConstr(gp.nlfunc.exp(y), "<", 2, name="odd"), "'odd' is not linear"),
        (lambda m, x, y: m.setNLObj(gp.nlfunc.exp(y)), "objective is not linear"),
        (lambda m, x, y: m.addSOS(1, [x, y]), "has an SOS"),
        (lambda m, x, y: m.addVar(1, 2, vtype="S", name="odd"), "'odd' is semi-continuous"),
        (lambda m, x, y: m.addVar(1, 2, vtype="N", name="odd"), "'odd' is semi-integer"),
        (lambda m, x, y: m.setObjective(y * y), "objective is quadratic"),
        (lambda m, x, y: m.setPWLObj(y, [0, 1, 2], [0, 1, 4]), "'y' is piecewise"),
        (lambda m, x, y: [m.setObjectiveN(z + 0, at) for at, z in enumerate((x, y))], "Keep one objective"),
        (lambda m, x, y: m.setObjectiveN(x + 0, 0, weight=-1), "setObjectiveN"),
        (lambda m, x, y: m.setAttr("NumScenarios", 2), "has scenarios"),
        (lambda m, x, y: m.setParam("LazyConstraints", 1), "from a callback"),
    ],
)
def test_what_would_be_lost_is_refused(model, spoil, message):
    spoil(model, model.addVar(vtype="B", name="x"), model.addVar(name="y"))
    with pytest.raises(robustmip.InvalidRequest, match=message):
        robustmip.from_model(model, gamma=0)
