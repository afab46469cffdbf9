"""Each refusal names a cure, and the cure works."""

import pyomo.environ as pyomo
import pytest
from pyomo.gdp import Disjunction

import robustmip


@pytest.fixture
def model():
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(bounds=(0, 3)), pyomo.Var(bounds=(0, 9))
    model.goal = pyomo.Objective(expr=model.y - model.x)
    return model


def refusal(model):
    with pytest.raises(robustmip.InvalidRequest) as caught:
        robustmip.from_model(model, gamma=0)
    return caught.value.detail


def optimum(model):
    return robustmip.solve(robustmip.from_model(model, gamma=0)).objective


def test_a_disjunction(model):
    model.either = Disjunction(expr=[[model.x <= 1], [model.y >= 5]])
    assert 'TransformationFactory("gdp.bigm").apply_to(model)' in refusal(model)
    pyomo.TransformationFactory("gdp.bigm").apply_to(model)
    assert optimum(model) == pytest.approx(-1)


def test_a_piecewise_term(model):
    curve = {"pw_pts": [0, 1, 2, 3], "f_rule": [1, 3, 0, 4], "pw_constr_type": "EQ"}
    for part in (pyomo.Piecewise(model.y, model.x, **curve), pyomo.Constraint(expr=abs(model.x - 1) <= 1)):
        model.curve = part
        assert 'pw_repn="INC"' in refusal(model)
        del model.curve
    model.curve = pyomo.Piecewise(model.y, model.x, pw_repn="INC", **curve)
    assert optimum(model) == pytest.approx(-2)


def test_two_objectives(model):
    model.other = pyomo.Objective(expr=model.x)
    assert "deactivate()" in refusal(model)
    model.other.deactivate()
    assert optimum(model) == -3


def test_no_data_yet():
    model = pyomo.AbstractModel()
    model.towns = pyomo.Set()
    model.price, model.x = pyomo.Param(model.towns, mutable=True), pyomo.Var(model.towns, bounds=(1, 2))
    model.goal = pyomo.Objective(rule=lambda m: sum(m.price[town] * m.x[town] for town in m.towns))
    assert "abstract, and has no data yet" in refusal(model)
    assert "no data yet: the Set 'towns' is empty" in refusal(model.create_instance())
    data = {"towns": {None: ["a"]}}
    assert "'price[a]' has no data yet" in refusal(model.create_instance({None: data}))
    assert optimum(model.create_instance({None: data | {"price": {"a": 4}}})) == 4
