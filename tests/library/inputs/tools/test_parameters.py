"""Parameters, sides, budgets and recourse with each real tool's own objects."""

from types import SimpleNamespace

import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from ortools.linear_solver import pywraplp
from ortools.math_opt.python import mathopt

import robustmip
from tests.support.any_pulp import pulp_variable

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


class Pulp:
    def __init__(self):
        self.model = pulp.LpProblem("depot")

    def variable(self, name):
        return pulp_variable(self.model, name, 0)

    def row(self, name, row):
        self.model += row, name
        return row

    def minimize(self, cost):
        self.model += cost

    def value(self, variable, _):
        return variable.value()


class Pyomo(Pulp):
    def __init__(self):
        self.model = pyomo.ConcreteModel()

    def variable(self, name):
        self.model.add_component(name, made := pyomo.Var(bounds=(0, None)))
        return made

    def row(self, name, row):
        self.model.add_component(name, made := pyomo.Constraint(expr=row))
        return made

    def minimize(self, cost):
        self.model.cost = pyomo.Objective(expr=cost)

    def value(self, variable, _):
        return variable.value


class MathOpt:
    def __init__(self):
        self.model = mathopt.Model()
        self.minimize = self.model.minimize

    def variable(self, name):
        return self.model.add_variable(lb=0, name=name)

    def row(self, name, row):
        return self.model.add_linear_constraint(row, name=name)

    def value(self, variable, returned):
        return returned[variable]


class Pywraplp:
    def __init__(self):
        self.model = pywraplp.Solver.CreateSolver("GLOP")
        self.minimize = self.model.Minimize

    def variable(self, name):
        return self.model.NumVar(0, np.inf, name)

    def row(self, name, row):
        return self.model.Add(row, name)

    def value(self, variable, _):
        return variable.solution_value()


@pytest.fixture(params=[Pulp, Pyomo, MathOpt, Pywraplp], ids=lambda kind: kind.__name__.lower())
def tool(request):
    return request.param()


@pytest.fixture
def depot(tool):
    size, ship = tool.variable("size"), {town: tool.variable(f"ship_{town}") for town in "ab"}
    tool.minimize(3 * size + ship["a"] + 2 * ship["b"])
    room = tool.row("room", ship["a"] + ship["b"] <= size)
    meet = {town: tool.row(f"meet_{town}", ship[town] >= need) for town, need in {"a": 40, "b": 60}.items()}
    return SimpleNamespace(model=tool.model, size=size, ship=ship, room=room, meet=meet)


def stated(model, **arguments):
    return robustmip.from_model(model, gamma=1, **arguments).uncertainty.model_dump(exclude_defaults=True)


def test_objects_and_families_stand_wherever_a_name_may(depot):
    assert stated(
        depot.model,
        parameters=[
            {"name": "fuel", "up": np.float32(0.5), "costs": [(depot.ship, {"a": 1, "b": -2})], "offset": 3},
            (
                "loss",
                {"down": 1, "sides": [(depot.meet["a"], 2)], "terms": [(depot.meet, [(depot.ship, 0.1)])]},
            ),
        ],
        sides=[(depot.meet, {"relative": 0.2, "up": {"b": 5}})],
        budgets=[
            {"name": "towns", "parameters": depot.meet, "gamma": 1},
            {"parameters": ["f*"], "gamma": 0.5},
        ],
        recourse=[(depot.size, {"observes": [depot.meet["a"], "fuel"]})],
    ) == {
        "gamma": 1,
        "parameters": [
            {"name": "fuel", "up": 0.5, "costs": {"ship_a": 1, "ship_b": -2}, "offset": 3},
            {
                "name": "loss",
                "down": 1,
                "sides": {"meet_a": 2},
                "terms": {"meet_a": {"ship_a": 0.1}, "meet_b": {"ship_b": 0.1}},
            },
        ],
        "sides": [{"name": "meet_a", "relative": 0.2}, {"name": "meet_b", "relative": 0.2, "up": 5}],
        "budgets": [
            {"name": "towns", "parameters": ["meet_a", "meet_b"], "gamma": 1},
            {"parameters": ["f*"], "gamma": 0.5},
        ],
        "recourse": [{"name": "size", "observes": ["meet_a", "fuel"]}],
    }


def test_every_container_takes_numbers_by_index(depot):
    a, b = depot.ship.values()
    grid = np.empty((1, 2), dtype=object)
    grid[0, 0], grid[0, 1] = a, b
    for family, numbers in [
        (depot.ship, {"b": 2, "a": 1, "c": 0}),
        ([a, None, b], [1, 0, 2]),
        ((a, b), np.array([1, 2])),
        (depot.ship.values(), {0: 1, 1: 2}),
        ({"x": depot.ship}, {("x", "a"): 1, ("x", "b"): 2}),
        ({(0, "a"): a, (0, "b"): b}, {0: {"a": 1, "b": 2}}),
        (grid, [[1, 2]]),
    ]:
        assert stated(depot.model, deviations=[(family, numbers)])["deviations"] == {"ship_a": 1, "ship_b": 2}


def test_a_table_is_indexed_by_row_and_then_by_column(depot):
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame([[1, 2]], index=["x"], columns=["a", "b"])
    for pair in [({"x": depot.ship}, table), (depot.ship, table.loc["x"])]:
        assert stated(depot.model, deviations=[pair])["deviations"] == {"ship_a": 1, "ship_b": 2}


def test_ways_to_say_what_waits_and_what_it_sees(depot):
    def recourse(given):
        return stated(depot.model, sides=[{"match": "meet_*", "up": 1}], recourse=given)["recourse"]

    for given in (depot.ship, [depot.ship], depot.ship.values(), ["ship_a", {"name": depot.ship["b"]}]):
        assert recourse(given) == [{"name": "ship_a"}, {"name": "ship_b"}]
    assert recourse("ship_*") == recourse([{"match": "ship_*"}]) == [{"match": "ship_*"}]
    for observes in (lambda town: depot.meet[town], {town: [row] for town, row in depot.meet.items()}):
        seen = recourse([(depot.ship, {"observes": observes})])
        assert [each["observes"] for each in seen] == [["meet_a"], ["meet_b"]]
    assert recourse([(depot.ship, {"observes": [depot.meet]})])[0]["observes"] == ["meet_a", "meet_b"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "write",
    [
        lambda x, y: x >= y + 5,
        lambda x, y: x - y >= 5,
        lambda x, y: 5 <= x - y,  # noqa: SIM300
        lambda x, y: x - 5 >= y,
        lambda x, y: x + 2 >= y + 7,
        lambda x, y: x - y - 5 >= 0,
    ],
)
def test_up_means_more_demand_however_the_row_is_written(tool, write):
    x, y = tool.variable("x"), tool.variable("y")
    tool.minimize(x + y)
    row = tool.row("need", write(x, y))
    for given in (
        {"sides": [(row, {"up": 2})]},
        {"sides": [{"match": "*", "up": 2}]},
        {"parameters": [{"name": "need", "up": 1, "sides": [(row, 2)]}]},
    ):
        assert robustmip.solve(robustmip.from_model(tool.model, gamma=1, **given)).objective == pytest.approx(
            7
        )


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_constant_that_has_crossed_the_sign_is_shown(tool):
    x = tool.variable("x")
    tool.minimize(x)
    row = tool.row("need", 5 - x <= 0)
    with pytest.warns(UserWarning, match="'need' is held as -1 x <= -5"):
        robustmip.from_model(tool.model, sides=[(row, {"up": 2})], gamma=1)
    robustmip.from_model(tool.model, sides=[(row, {"relative": 0.4})], gamma=1)


@pytest.mark.filterwarnings("ignore:The constraint")
def test_a_term_adds_to_the_left_less_the_right(tool):
    x, y = tool.variable("x"), tool.variable("y")
    tool.minimize(x + y)
    row = tool.row("room", x + 6 <= 3 * y)
    outage = {"name": "outage", "up": 1, "terms": [(row, [(y, 1)])]}
    result = robustmip.solve(robustmip.from_model(tool.model, parameters=[outage], gamma=1))
    assert result.objective == pytest.approx(3)


@pytest.mark.parametrize("policy", ["affine", "exact"])
def test_apply_gives_the_recourse_of_the_worst_or_of_a_given_scenario(tool, depot, policy):
    def applied(**more):
        returned = robustmip.apply(result, depot.model, **more)
        return [tool.value(each, returned) for each in (depot.size, *depot.ship.values())]

    def evaluated(**scenario):
        known = {"values": result.values, "rules": result.rules, "scenario": scenario}
        return robustmip.evaluate(dict(request) | known)

    sides = [(depot.meet, {"relative": 0.2})]
    request = robustmip.from_model(depot.model, sides=sides, recourse=[depot.ship], policy=policy, gamma=1)
    result = robustmip.solve(request)
    assert (result.policy, result.objective) == (policy, pytest.approx(3 * 112 + 40 + 2 * 72))
    size, a, b = applied()
    assert (size, 3 * size + a + 2 * b) == pytest.approx((112, result.objective))
    evaluation = evaluated(meet_a=8)
    assert applied(evaluation=evaluation) == pytest.approx([112, *evaluation.recourse.values()])
    assert evaluation.recourse["ship_a"] >= 48 - 1e-6
    with pytest.raises(robustmip.InvalidRequest, match="no recourse to apply"):
        applied(evaluation=evaluated(meet_a=500))
    with pytest.raises(robustmip.InvalidRequest, match="evaluation=evaluation"):
        robustmip.apply(evaluation, depot.model)
    unproven = {"status": "no_solution", "objective": None, "values": {}, "candidate": result.values}
    with pytest.raises(robustmip.InvalidRequest, match=r"no plan to apply.*candidate"):
        robustmip.apply(result.model_copy(update=unproven), depot.model)


def test_faults_are_named(depot):
    ship, meet = depot.ship, depot.meet
    for given, message in [
        ({"deviations": [(ship, {"c": 1})]}, r"'\[ship_a, …\]' has no index 'c'"),
        ({"deviations": [(ship, [1, 2])]}, "a list needs one number for each member"),
        ({"sides": [(meet, {})]}, "/uncertainty/sides/0: give relative, up or down"),
        ({"sides": [(meet, {"up": {"b": -1}})]}, "/uncertainty/sides/0/up: .*'meet_b'"),
        ({"sides": [(meet, {"relativ": 1})]}, "did you mean 'relative'"),
        ({"sides": [(ship, {"up": 1})]}, "constraint"),
        ({"sides": [{"match": "need*", "up": 1}]}, "no constraint has a name that fits"),
        ({"sides": meet["a"]}, "give a list of entries"),
        ({"parameters": [(depot.size, {"up": 1})]}, "no parameters of its own|no mutable Param"),
        ({"budgets": [{"parameters": [depot.room], "gamma": 1}]}, "is not uncertain"),
        ({"recourse": [meet]}, "variable"),
        ({"recourse": [(ship, {"observe": []})]}, "did you mean 'observes'"),
        ({"recourse": [(ship, {"observes": {"a": []}})]}, "nothing for the index 'b'"),
        ({"recourse": [(ship, {"observes": meet})]}, "put this dict in a list"),
        ({"recourse": [(depot.size, {"observes": list})]}, "needs a family"),
    ]:
        with pytest.raises(robustmip.InvalidRequest, match=message):
            stated(depot.model, **{"sides": [(meet, {"up": 1})], **given})
