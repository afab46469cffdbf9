"""Arguments of ``from_model`` that could be taken for something else."""

import numpy as np
import pandas
import pyomo.environ as pyomo
import pytest
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

import robustmip
from robustmip.errors import InvalidRequest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def stated(model, **arguments):
    return robustmip.from_model(model, gamma=1, **arguments).uncertainty


@pytest.fixture
def weeks():
    """A model, three orders, and the row of each."""
    model = mathopt.Model()
    orders = [model.add_variable(lb=0, name=f"order{week}") for week in range(3)]
    needs = [model.add_linear_constraint(each >= 5, name=f"need{at}") for at, each in enumerate(orders)]
    model.minimize(sum(orders))
    return model, orders, needs


def observed(weeks, variables, observes):
    model, _, needs = weeks
    found = stated(model, sides=[(needs, {"up": 1})], recourse=[(variables, {"observes": observes})])
    return [entry.observes for entry in found.recourse]


def test_a_list_for_each_variable_is_kept_apart(weeks):
    _, orders, needs = weeks
    past = [needs[:week] for week in range(3)]
    for given in (past, tuple(map(tuple, past)), iter(past), pandas.Series(past), dict(enumerate(past))):
        assert observed(weeks, orders, given) == [[], ["need0"], ["need0", "need1"]]


def test_families_in_a_list_are_still_observed_by_all(weeks):
    _, orders, needs = weeks
    assert observed(weeks, orders, [needs[:1], needs[1:]]) == [["need0", "need1", "need2"]] * 3
    assert observed(weeks, orders, [[], needs[:1]]) == [["need0"]] * 3
    assert observed(weeks, orders[0], [needs[:1], needs[:2]]) == [["need0", "need0", "need1"]]


def test_lists_that_may_be_one_for_each_variable_are_refused(weeks):
    _, orders, needs = weeks
    past = [needs[:week] for week in range(3)]
    for variables, given in [
        (orders, [[need] for need in needs]),
        (orders, past[1:]),
        (dict(zip("abc", orders, strict=True)), past),
        ([orders[:2], orders[2:]], past[:2]),
        ("order*", past),
        ("order*", {"order0": [], "order1": needs[:1]}),
    ]:
        with pytest.raises(InvalidRequest, match=r"observes: .*one for each variable"):
            observed(weeks, variables, given)


def test_an_index_that_repeats_loses_no_member(weeks):
    model, orders, needs = weeks
    table = pandas.DataFrame({"order": orders, "need": needs, "risk": [1, 2, 3]}, index=["a", "b", "a"])
    for numbers in (table.risk, [1, 2, 3], table.risk.to_numpy()):
        found = stated(model, deviations=[(table.order, numbers)])
        assert found.deviations == {"order0": 1, "order1": 2, "order2": 3}
    assert len(stated(model, deviations=[(table[["order"]], 4)]).deviations) == 3
    sides = stated(model, sides=[(table.need, {"up": table.risk})]).sides
    assert [side.up for side in sides] == [1, 2, 3]
    assert observed(weeks, table.order, {"a": [], "b": needs[:1]}) == [[], ["need0"], []]
    for family, numbers in [
        (table.order, {"a": 1}),
        (table.order, table.risk[::-1].sort_index()),
        ({"a": orders[0], "b": orders[1]}, table.risk),
    ]:
        with pytest.raises(InvalidRequest, match="the index 'a' repeats"):
            stated(model, deviations=[(family, numbers)])


def test_a_sorted_table_beside_a_list_is_warned_of(weeks):
    model, orders, _ = weeks
    table = pandas.DataFrame({"order": orders, "risk": [1, 2, 3]})[::-1]
    right = {"order0": 1, "order1": 2, "order2": 3}
    assert stated(model, deviations=[(table.order, table.risk.sort_index())]).deviations == right
    for pair, words in [
        ((table.order, list(table.risk)), "by position"),
        ((orders, table.risk), "its index"),
    ]:
        with pytest.warns(UserWarning, match=words):
            assert stated(model, deviations=[pair]).deviations == right


def test_a_member_with_two_numbers_is_refused(weeks):
    model, orders, _ = weeks
    assert stated(model, deviations=[(orders[:1] * 2, 1)]).deviations == {"order0": 1}
    with pytest.raises(InvalidRequest, match="'order0' is given twice"):
        stated(model, deviations=[(orders[:1] * 2, [1, 2])])


def test_a_table_may_keep_its_index_as_a_column_too(weeks):
    table = pandas.DataFrame({"variable": ["order1"], "deviation": [2]})
    for given in (table.set_index("variable", drop=False), table.set_axis(["first"])):
        assert stated(weeks[0], deviations=given).deviations == {"order1": 2}


def test_a_removed_member_is_passed_over_and_a_removed_variable_is_named(weeks):
    gurobipy = pytest.importorskip("gurobipy")
    other = gurobipy.Model()
    array = other.addMVar(3, obj=1, name="order")
    other.update()
    other.remove(array.tolist()[0])
    weeks[0].delete_variable(weeks[1][0])
    for model, family, gone in [(other, array, array.tolist()[0]), (weeks[0], weeks[1], weeks[1][0])]:
        assert len(stated(model, deviations=[(family, 1)]).deviations) == 2
        with pytest.raises(InvalidRequest, match="was removed"):
            stated(model, deviations=[(gone, 1)])
        with pytest.warns(UserWarning, match="uses no member"):
            stated(model, deviations=[([gone], 1)])


def test_a_crossed_range_is_refused_by_name():
    gurobipy = pytest.importorskip("gurobipy")
    model, other = gurobipy.Model(), cp_model.CpModel()
    model.addRange(model.addVar(), 7, 3, "band")
    other.add_linear_constraint(other.new_int_var(0, 9, "x"), 7, 3).with_name("band")
    for each in (model, other):
        with pytest.raises(InvalidRequest, match=r"above.*'band'|'band'.*above"):
            robustmip.solve(robustmip.from_model(each, gamma=0))


def plant(model, units=None):
    """Makes 10 a week, at 3 each."""
    tonne, euro = (units.tonne, units.joule) if units else (None, None)
    model.demand = pyomo.Param([1, 2], initialize=10, mutable=True, units=tonne)
    model.price = pyomo.Param(initialize=3, mutable=True, units=euro / tonne if units else None)
    model.make = pyomo.Var([1, 2], units=tonne)
    model.meet = pyomo.Constraint([1, 2], rule=lambda own, week: own.make[week] >= own.demand[week])
    return model


def with_cost(model):
    model.cost = pyomo.Objective(rule=lambda own: own.price * (own.make[1] + own.make[2]))
    return model


def test_units_are_converted_to_the_models():
    pytest.importorskip("pint")
    units = pyomo.units
    model = with_cost(plant(pyomo.ConcreteModel(), units))
    model.spread = pyomo.Param([1, 2], initialize={1: 250, 2: 500}, units=units.kg)
    found = stated(
        model,
        parameters=[(model.demand, {"up": model.spread, "relative": 10 * units.percent})],
        sides=[(model.meet[1], {"down": 2000 * units.kg})],
        deviations=[(model.make[1], 0.004 * units.joule / units.kg), (model.make[2], model.price)],
    )
    assert [(each.up, each.down) for each in found.parameters] == [(0.25, 1), (0.5, 1)]
    assert (found.sides[0].down, found.deviations) == (2, pytest.approx({"make[1]": 4, "make[2]": 3}))
    with pytest.raises(InvalidRequest, match=r"/0/up: its unit is m, which does not convert"):
        stated(model, parameters=[(model.demand[1], {"up": 5 * units.m})])
    bare = with_cost(plant(pyomo.ConcreteModel()))
    with pytest.warns(UserWarning, match="500 kg at .* is taken as 500"):
        stated(bare, parameters=[(bare.demand, {"up": 500 * units.kg})])


def test_a_share_above_1_is_warned_of_in_the_result_too():
    model = with_cost(plant(pyomo.ConcreteModel()))
    with pytest.warns(UserWarning, match="20 means 2,000%") as raised:
        request = robustmip.from_model(model, parameters=[(model.price, {"relative": 20})], gamma=1)
    assert raised[0].filename == __file__
    assert robustmip.solve(request).warnings == request.warnings == [str(raised[0].message)]


def test_a_part_of_another_model_is_called_that():
    abstract = with_cost(plant(pyomo.AbstractModel()))
    model, twin = abstract.create_instance(), abstract.create_instance()
    for other, words in [(abstract, "abstract model"), (twin, "another model")]:
        for given in (
            {"parameters": [(other.demand, {"up": 1})]},
            {"parameters": [(other.price, {"up": 1})]},
            {"deviations": [(other.make, 1)]},
            {"constraints": [(other.meet, {"side": 1})]},
            {"sides": [(other.meet, {"up": 1})]},
            {"recourse": [other.make]},
            {"budgets": [{"parameters": [other.demand], "gamma": 1}]},
        ):
            with pytest.raises(InvalidRequest, match=words):
                stated(model, **given)
    with pytest.raises(InvalidRequest, match="abstract model"):
        stated(model, deviations=[(model.make, abstract.demand)])
    assert len(stated(model, deviations=[(model.make, twin.demand)]).deviations) == 2


def test_a_slice_of_indexed_components_is_one_family():
    model = pyomo.ConcreteModel()
    model.site = pyomo.Block(["n", "s"], rule=lambda block, _: plant(block))
    model.cost = pyomo.Objective(expr=sum(model.site[:].make[:]))
    demands = model.site[:].demand
    for size, ups in [
        (2, [2] * 4),
        ({"n": 1, "s": 2}, [1, 1, 2, 2]),
        ({("s", 1): 3}, [3]),
        (demands, [10] * 4),
    ]:
        assert [each.up for each in stated(model, parameters=[(demands, {"up": size})]).parameters] == ups
    found = stated(
        model,
        parameters=[(demands, {"up": 1})],
        deviations=[(model.site[:].make, {"s": 1})],
        budgets=[{"parameters": demands, "gamma": 1}],
    )
    assert (len(found.budgets[0].parameters), list(found.deviations)) == (
        4,
        ["site[s].make[1]", "site[s].make[2]"],
    )


@pytest.mark.parametrize("parameter", ["p", None])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "write",
    [lambda x, y: 2 * x >= y + 12, lambda x, y: y + 12 <= 2 * x, lambda x, y: -y >= 12 - 2 * x],
)
def test_an_interval_holds_however_pyomo_has_turned_its_row(write, sign, parameter):
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(bounds=(0, None)), pyomo.Var(bounds=(0, None))
    model.need, model.cost = pyomo.Constraint(expr=write(model.x, model.y)), pyomo.Objective(expr=model.x)
    for variable, ends, optimum in [(None, (11, 18), 9), ("x", (1.5, 2.1), 8)]:
        low, high = sorted(sign * end for end in ends)
        line = {"parameter": parameter, "constraint": "need", "variable": variable, "low": low, "high": high}
        request = robustmip.from_model(model, deviations=pandas.DataFrame([line]), gamma=1)
        assert robustmip.solve(request).objective == pytest.approx(optimum)
    line |= {"variable": None, "low": -13, "high": 20}
    with pytest.warns(UserWarning, match="the side of 'need' is taken to be 12"):
        request = robustmip.from_model(model, deviations=pandas.DataFrame([line]), gamma=1)
    assert robustmip.solve(request).objective == pytest.approx(10)


def test_apply_refuses_the_evaluation_of_another_plan(weeks):
    model, orders, needs = weeks
    request = robustmip.from_model(model, sides=[(needs, {"up": 1})], recourse=orders[1:], gamma=1)
    result = robustmip.solve(request)
    own, other = (
        robustmip.evaluate(dict(request) | {"values": {"order0": first}, "scenario": {"need1": 3}})
        for first in (6, 7)
    )
    assert list(robustmip.apply(result, model, evaluation=own).values()) == pytest.approx([6, 8, 5])
    with pytest.raises(InvalidRequest, match="evaluation is of another plan"):
        robustmip.apply(result, model, evaluation=other)
    with pytest.raises(InvalidRequest, match="evaluation is of another plan"):
        robustmip.apply(
            result, model, evaluation=other.model_copy(update={"nominal_objective": own.nominal_objective})
        )


def test_arrays_keep_no_label_mask_or_unit_that_would_be_lost():
    costs = pandas.Series([1.0, 2.0], index=["a", "b"])
    assert robustmip.from_arrays(costs, deviations=costs, gamma=1).warnings == []
    for given, words in [
        ({"deviations": costs[::-1]}, "deviations has the labels of cost in another order"),
        ({"matrix": pandas.DataFrame([[1, 2]], columns=["b", "a"]), "row_upper": 1}, "matrix has the labels"),
        ({"deviations": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"upper": pytest.importorskip("pint").Quantity(np.ones(2), "kg")}, "has the unit kilogram"),
    ]:
        with pytest.raises(InvalidRequest, match=words):
            robustmip.from_arrays(costs, gamma=1, **given)
    with pytest.warns(UserWarning, match="another order"):
        robustmip.from_arrays(pandas.Series([1, 2]), deviations=pandas.Series([1, 2])[::-1], gamma=1)
