"""One model in each real tool, against the same model written out as a request."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyomo
import pytest
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt

import robustmip
from tests.support.any_pulp import pulp_variable

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

THIRD = 1 / 3
BOUNDS = {
    "pick": (True, 0, 1),
    "count": (True, 0, None),
    "debt": (False, None, 3),
    "free": (False, None, None),
}


def objective(pick, count, debt, free):
    return 7 * pick + (3 + THIRD) * count - 1.25 * debt - free + 100 + THIRD


def rows(pick, count, debt, free):
    return {"room": 2 * count + 4 * pick + 1 <= 12, "floor": debt + pick >= -6.5, "tie": free + 2 * pick == 1}


PROBLEM = {
    "variables": [
        {"name": "pick", "type": "binary", "upper": 1},
        {"name": "count", "type": "integer"},
        {"name": "debt", "type": "continuous", "lower": None, "upper": 3},
        {"name": "free", "type": "continuous", "lower": None},
    ],
    "objective": {
        "sense": "maximize",
        "terms": {"pick": 7, "count": 3 + THIRD, "debt": -1.25, "free": -1},
        "offset": 100 + THIRD,
    },
    "constraints": [
        {"name": "room", "terms": {"count": 2, "pick": 4}, "upper": 11},
        {"name": "floor", "terms": {"debt": 1, "pick": 1}, "lower": -6.5},
        {"name": "tie", "terms": {"free": 1, "pick": 2}, "lower": 1, "upper": 1},
    ],
}


@dataclass
class Built:
    model: Any
    variables: dict
    rows: dict
    value_of: Any


def endless(lower, upper):
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def with_pulp():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    variables = {
        name: pulp_variable(model, name, low, high, "Integer" if whole else "Continuous")
        for name, (whole, low, high) in BOUNDS.items()
    }
    model += objective(**variables)
    for name, row in (made := rows(**variables)).items():
        model += row, name
    return Built(model, variables, made, lambda variable, _: variable.value())


def with_pyomo():
    model = pyomo.ConcreteModel()
    for name, (whole, *bounds) in BOUNDS.items():
        model.add_component(
            name, pyomo.Var(bounds=tuple(bounds), within=pyomo.Integers if whole else pyomo.Reals)
        )
    variables = {name: model.component(name) for name in BOUNDS}
    model.goal = pyomo.Objective(expr=objective(**variables), sense=pyomo.maximize)
    for name, row in (made := rows(**variables)).items():
        model.add_component(name, pyomo.Constraint(expr=row))
    return Built(model, variables, {name: model.component(name) for name in made}, lambda each, _: each.value)


def with_mathopt():
    model = mathopt.Model()
    variables = {
        name: model.add_variable(lb=endless(*bounds)[0], ub=endless(*bounds)[1], is_integer=whole, name=name)
        for name, (whole, *bounds) in BOUNDS.items()
    }
    model.maximize(objective(**variables))
    made = {name: model.add_linear_constraint(row, name=name) for name, row in rows(**variables).items()}
    return Built(model, variables, made, lambda variable, returned: returned[variable])


def with_pywraplp():
    model = pywraplp.Solver.CreateSolver("SCIP")
    variables = {name: model.Var(*endless(*bounds), whole, name) for name, (whole, *bounds) in BOUNDS.items()}
    model.Maximize(objective(**variables))
    made = {name: model.Add(row, name) for name, row in rows(**variables).items()}
    return Built(model, variables, made, lambda variable, _: variable.solution_value())


def with_model_builder():
    model = model_builder.Model()
    variables = {name: model.new_var(*endless(*ends), whole, name) for name, (whole, *ends) in BOUNDS.items()}
    model.maximize(objective(**variables))
    made = {name: model.add(row, name) for name, row in rows(**variables).items()}
    return Built(model, variables, made, lambda variable, returned: returned[variable])


def with_gurobi():
    model = pytest.importorskip("gurobipy").Model()
    variables = {
        name: model.addVar(*endless(*bounds), vtype="I" if whole else "C", name=name)
        for name, (whole, *bounds) in BOUNDS.items()
    }
    model.setObjective(objective(**variables), -1)
    made = {name: model.addConstr(row, name) for name, row in rows(**variables).items()}
    model.update()
    return Built(model, variables, made, lambda variable, returned: returned[variable])


@pytest.fixture(params=[with_pulp, with_pyomo, with_mathopt, with_pywraplp, with_model_builder, with_gurobi])
def build(request):
    return request.param


def in_order(problem):
    return sorted(problem.variables, key=lambda each: each.name), problem.objective, problem.constraints


def test_no_digit_constant_or_sense_is_lost(build):
    expected = robustmip.Request(problem=PROBLEM, uncertainty={"gamma": 0})
    assert in_order(robustmip.from_model(build().model, gamma=0).problem) == in_order(expected.problem)


def test_every_kind_of_uncertainty_by_object_or_by_name(build):
    def uncertainty(x, row):
        return {
            "deviations": [(x["pick"], np.float32(4)), (x["count"], Decimal("0.5")), (x["debt"], 0.25)],
            "weights": [(x["debt"], 2)],
            "budget": np.int64(3),
            "groups": [{"name": "sales", "variables": [x["pick"], x["count"]], "risk": 0.3}],
            "constraints": [
                {"name": row["room"], "deviations": [(x["count"], 1)], "side": 0.5, "gamma": 1.5},
                {"match": "fl*", "relative": 0.1, "gamma": 1},
            ],
            "options": {"hint": [(x["free"], 1)]},
        }

    built = build()
    request = robustmip.from_model(built.model, **uncertainty(built.variables, built.rows))
    by_name = uncertainty({name: name for name in BOUNDS}, {"room": "room"})
    assert request == robustmip.from_model(built.model, **by_name)
    assert request.options.hint == {"free": 1}
    assert request.uncertainty.model_dump(exclude_defaults=True) == {
        "deviations": {"pick": 4, "count": 0.5, "debt": 0.25},
        "weights": {"debt": 2},
        "budget": 3,
        "groups": [{"name": "sales", "variables": ["pick", "count"], "risk": 0.3}],
        "constraints": [
            {"name": "room", "deviations": {"count": 1}, "side": 0.5, "gamma": 1.5},
            {"match": "fl*", "relative": 0.1, "gamma": 1},
        ],
    }


def test_the_plan_goes_back(build):
    built = build()
    request = robustmip.from_model(
        built.model,
        deviations={"pick": 20},
        constraints=[(built.rows["room"], {"deviations": {"count": 0.5}})],
        gamma=1,
    )
    result = robustmip.solve(request)
    returned = robustmip.apply(result, built.model)
    plan = {name: built.value_of(variable, returned) for name, variable in built.variables.items()}
    assert plan == pytest.approx({"pick": 0, "count": 4, "debt": -6.5, "free": 1})
    assert result.nominal_objective == pytest.approx(objective(**plan))

    curve = robustmip.frontier(robustmip.from_model(built.model, deviations={"pick": 20}, gamma=(0, 1)))
    assert built.value_of(built.variables["pick"], robustmip.apply(curve.points[0], built.model)) == 1
    with pytest.raises(robustmip.InvalidRequest, match="one of its points"):
        robustmip.apply(curve, built.model)


def test_what_does_not_belong_is_refused(build):
    built, other = build(), build()
    pick = built.variables["pick"]
    for given, message in [
        ({"deviations": [(other.variables["pick"], 1)]}, "'pick' (is neither a variable|belongs to another)"),
        (
            {"constraints": [(other.rows["room"], {"side": 1})]},
            "'room' (is neither a constraint|belongs to another)",
        ),
        ({"constraints": [(pick, {"side": 1})]}, "'pick' is neither a constraint"),
        ({"deviations": [(pick, 1), ("pick", 2)]}, "'pick' is given twice"),
        ({"deviations": [1, 2, 3, 4]}, "give a mapping"),
        ({"deviations": [(pick, -1)]}, "/uncertainty/deviations/pick"),
    ]:
        with pytest.raises(robustmip.InvalidRequest, match=message):
            robustmip.from_model(built.model, gamma=1, **given)
    result = robustmip.solve(robustmip.from_arrays([1], lower=1, gamma=0))
    with pytest.raises(robustmip.InvalidRequest, match="no variable 'x0'"):
        robustmip.apply(result, built.model)
    infeasible = robustmip.solve(robustmip.from_arrays([1], [[1]], row_upper=-1, gamma=0))
    with pytest.raises(robustmip.InvalidRequest, match="status is infeasible"):
        robustmip.apply(infeasible, built.model)


def test_parameters_sides_and_recourse(build):
    built = build()
    x, row = built.variables, built.rows
    request = robustmip.from_model(
        built.model,
        parameters=[{"name": "ebb", "up": 1, "down": 1, "sides": [(row["tie"], 2)]}],
        sides=[(row["room"], {"down": 2})],
        recourse=[x["free"]],
        gamma=2,
    )
    result = robustmip.solve(request)
    assert result.objective == pytest.approx(objective(pick=1, count=2, debt=-7.5, free=1))
    assert built.value_of(x["free"], robustmip.apply(result, built.model)) == pytest.approx(1)


def test_deviations_from_a_table(build, tmp_path):
    built = build()
    lines = [["variable", "deviation"], ["pick", 4], ["count", THIRD]]
    (tmp_path / "d.csv").write_text("".join(f"{name},{size}\n" for name, size in lines))
    frame = pd.DataFrame(lines[1:], columns=lines[0])
    by_object = frame.assign(variable=[built.variables["pick"], built.variables["count"]])
    beside = {"gamma": 1, "constraints": [(built.rows["room"], {"side": 1})]}
    expected = robustmip.from_model(built.model, deviations=lines[1:], **beside)
    indexed = frame.set_index("variable")
    for table in (tmp_path / "d.csv", frame, by_object, indexed, indexed.rename_axis(None)):
        assert robustmip.from_model(built.model, deviations=table, **beside) == expected


def test_a_workbook_with_rows_adds_to_the_arguments(tmp_path):
    built, book = with_pulp(), pytest.importorskip("openpyxl").Workbook()
    for line in (["constraint", "variable", "deviation"], [None, "pick", 4], ["room", "count", 0.5]):
        book.active.append(line)
    book.save(path := str(tmp_path / "d.xlsx"))
    given = robustmip.from_model(built.model, deviations=path, constraints={"floor": {"side": 1}}, gamma=1)
    assert given.uncertainty.model_dump(exclude_defaults=True) == {
        "gamma": 1,
        "deviations": {"pick": 4},
        "constraints": [{"name": "room", "deviations": {"count": 0.5}}, {"name": "floor", "side": 1}],
    }
    with pytest.raises(robustmip.InvalidRequest, match="pik"):
        robustmip.from_model(built.model, deviations=pd.DataFrame({"deviation": {"pik": 1}}), gamma=1)


def test_a_slip_is_told_what_was_meant(build):
    model = build().model
    with robustmip.Client("http://127.0.0.1:1", retries=0) as client:
        for name in ("solve", "frontier", "evaluate", "export", "submit"):
            for call in filter(None, (getattr(client, name), getattr(robustmip, name, None))):
                with pytest.raises(robustmip.InvalidRequest, match=r"robustmip\.from_model\(model"):
                    call(model)
    request = robustmip.from_model(model, gamma=0)
    for call, message in [
        (lambda: robustmip.apply(model, robustmip.solve(request)), "The result comes first"),
        (lambda: robustmip.apply(request, model), "takes what solve gives"),
        (lambda: robustmip.solve("plan.mps"), r"robustmip\.read"),
        (lambda: robustmip.frontier(request), "needs a range"),
        (lambda: robustmip.evaluate(request), "needs a plan"),
        (lambda: robustmip.solve(robustmip.from_model(model, gamma=(0, 1))), "give it to frontier"),
    ]:
        with pytest.raises(robustmip.InvalidRequest, match=message):
            call()


def test_another_kind_of_model():
    with pytest.raises(robustmip.InvalidRequest, match="give a PuLP LpProblem"):
        robustmip.from_model("model.lp", gamma=1)


def indexed_pyomo():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(["a", "b c"], within=pyomo.Binary)
    model.spread = pyomo.Param(["a", "b c"], initialize={"a": 1, "b c": 2}, mutable=True)
    model.plant = pyomo.Block()
    model.plant.open = pyomo.Var(within=pyomo.Binary)
    model.plant.open.fix(1)
    model.plant.cap = pyomo.Constraint(
        [1, 2, 3], rule=lambda _, k: (0, model.x["a"] * model.plant.open + 1, k)
    )
    model.plant.cap[1].deactivate()
    model.cost = pyomo.Objective(
        expr=10 * model.plant.open - sum(3 * model.spread[i] * model.x[i] for i in model.x)
    )
    return model


def test_pyomo_families_blocks_parameters_and_fixed_variables():
    model = indexed_pyomo()
    request = robustmip.from_model(
        model,
        deviations=[(model.x, model.spread), (model.plant.open, 5)],
        constraints={model.plant.cap: {"deviations": pyomo.ComponentMap([(model.x, 0.1)])}},
        gamma=3,
    )
    assert request.uncertainty.deviations == {"x[a]": 1, "x[b c]": 2, "plant.open": 5}
    assert [entry.name for entry in request.uncertainty.constraints] == ["plant.cap[2]", "plant.cap[3]"]
    assert [(row.lower, row.terms, row.upper) for row in request.problem.constraints] == [
        (-1, {"x[a]": 1}, 1),
        (-1, {"x[a]": 1}, 2),
    ]
    assert robustmip.solve(request).objective == pytest.approx(15 - 4)
    assert model.plant.open.fixed


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyomo.Constraint(expr=m.x["a"] * m.x["b c"] <= 1), "constraint 'odd' is not linear"),
        (lambda m: pyomo.Constraint(expr=pyomo.exp(m.x["a"]) <= 2), "constraint 'odd' is not linear"),
        (lambda m: pyomo.SOSConstraint(var=m.x, sos=1), "'odd' is a SOSConstraint"),
        (lambda m: pyomo.Objective(expr=m.x["a"]), "'odd' is a second active one"),
        (lambda m: pyomo.Var(within=pyomo.Set(initialize=[1, 2, 5])), "'odd' has a domain with gaps"),
    ],
)
def test_pyomo_names_what_is_not_linear(part, message):
    model = indexed_pyomo()
    model.odd = part(model)
    with pytest.raises(robustmip.InvalidRequest, match=message):
        robustmip.from_model(model, gamma=0)
    assert model.plant.open.fixed


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m, x: m.add_quadratic_constraint(x * x <= 1, name="odd"), "'odd' is not linear"),
        (
            lambda m, x: m.add_indicator_constraint(indicator=x, implied_constraint=x <= 0, name="odd"),
            "'odd' is an",
        ),
        (lambda m, x: m.add_auxiliary_objective(priority=1, name="odd"), "'odd' is a second"),
        (lambda m, x: m.minimize(x * x), "objective is not linear"),
    ],
)
def test_mathopt_names_what_is_not_linear(spoil, message):
    built = with_mathopt()
    spoil(built.model, built.variables["pick"])
    with pytest.raises(robustmip.InvalidRequest, match=message):
        robustmip.from_model(built.model, gamma=0)


def test_missing_and_repeated_names_stay_apart():
    model = mathopt.Model()
    model.delete_variable(model.add_variable())
    x = [model.add_binary_variable(name=name) for name in ("", "x0", "y", "y")]
    model.maximize(sum(x))
    row = model.add_linear_constraint(sum(x) <= 3)
    request = robustmip.from_model(model, deviations={x[2]: 0.5}, constraints={row: {"side": 0}}, gamma=1)
    assert [variable.name for variable in request.problem.variables] == ["x0_", "x0", "y", "y (2)"]
    assert robustmip.apply(robustmip.solve(request), model) == dict(zip(x, (1, 1, 0, 1), strict=True))
    with pytest.raises(robustmip.InvalidRequest, match="more than one variable is called 'y'"):
        robustmip.from_model(model, deviations={"y": 1}, gamma=1)


def test_pywraplp_rows_that_always_hold_and_earlier_duals():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    tea = solver.NumVar(0, 20, "tea")
    solver.Maximize(4 * tea)
    caps = [solver.Add(tea <= 7), solver.Add(True), solver.Add(tea <= solver.infinity())]
    solver.Solve()
    assert caps[0].dual_value() == 4
    request = robustmip.from_model(solver, constraints=[(cap, {"side": 2}) for cap in caps], gamma=1)
    robustmip.apply(robustmip.solve(request), solver)
    assert (tea.solution_value(), solver.Objective().Value()) == (5, 20)
    assert np.isnan([caps[0].dual_value(), tea.reduced_cost()]).all()


def test_mathopt_rows_with_no_side_and_crossed_sides():
    built = with_mathopt()
    free = built.model.add_linear_constraint(expr=built.variables["pick"], name="free")
    assert not robustmip.from_model(
        built.model, constraints={free: {"side": 1}}, gamma=1
    ).uncertainty.constraints
    free.lower_bound, free.upper_bound = 2, 1
    with pytest.raises(robustmip.InvalidRequest, match=r"above upper .*constraint 'free'"):
        robustmip.solve(robustmip.from_model(built.model, gamma=0))
