"""Right answers from the request's own numbers, with none of the product's code or reformulations."""

import itertools
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp


def names_of(request):
    return [variable["name"] for variable in request["problem"]["variables"]]


def sign_of(request):
    return 1 if request["problem"]["objective"]["sense"] == "minimize" else -1


def raw_set(request):
    """The deviations, their weights and the budget, as exact fractions."""
    given = request["uncertainty"]
    sizes = {name: Fraction(size) for name, size in given["deviations"].items() if size}
    if "gamma" in given:
        return sizes, {name: 1 / size for name, size in sizes.items()}, Fraction(given["gamma"])
    weights = {name: Fraction(given.get("weights", {}).get(name, 1)) for name in sizes}
    return sizes, weights, Fraction(given["budget"])


def scenarios(request):
    """Every vertex of the uncertainty set, one a row: all deviations at an end but at most one."""
    sizes, weights, budget = raw_set(request)
    found = []
    for ends in itertools.product((0, 1), repeat=len(sizes)):
        corner = {name: size * end for (name, size), end in zip(sizes.items(), ends, strict=True)}
        left = budget - sum(weights[name] * taken for name, taken in corner.items())
        if left >= 0:
            found.append(corner)
        found += [
            corner | {name: left / weights[name]}
            for name in sizes
            if weights[name] and not corner[name] and 0 < left / weights[name] < sizes[name]
        ]
    return np.array([[float(scenario.get(name, 0)) for name in names_of(request)] for scenario in found])


def _side(part, key, default):
    return default if part.get(key) is None else part[key]


def arrays(request):
    problem, names = request["problem"], names_of(request)
    variables, rows = problem["variables"], problem.get("constraints", [])
    return {
        "cost": np.array([sign_of(request) * problem["objective"]["terms"].get(name, 0) for name in names]),
        "lower": np.array([_side({"lower": 0} | variable, "lower", -inf) for variable in variables]),
        "upper": np.array([_side(v, "upper", 1 if v["type"] == "binary" else inf) for v in variables]),
        "integer": np.array([variable["type"] != "continuous" for variable in variables]),
        "matrix": np.array([[row["terms"].get(name, 0) for name in names] for row in rows]).reshape(
            -1, len(names)
        ),
        "row_lower": np.array([_side(row, "lower", -inf) for row in rows]),
        "row_upper": np.array([_side(row, "upper", inf) for row in rows]),
    }


def feasible_points(request):
    """Every plan of a model whose variables are all integer and bounded."""
    model = arrays(request)
    ranges = (
        range(int(low), int(high) + 1) for low, high in zip(model["lower"], model["upper"], strict=True)
    )
    points = np.array(list(itertools.product(*ranges)), dtype=float)
    activity, slack = points @ model["matrix"].T, 1e-14 * (abs(points) @ abs(model["matrix"]).T)
    return points[
        ((activity >= model["row_lower"] - slack) & (activity <= model["row_upper"] + slack)).all(axis=1)
    ]


def worst_values(request, points):
    """As a minimization, with the offset."""
    offset = sign_of(request) * request["problem"]["objective"].get("offset", 0)
    return offset + points @ arrays(request)["cost"] + (points @ scenarios(request).T).max(axis=1)


def optimum(request):
    """The optimum in the request's sense, or "infeasible", or "unbounded"."""
    model = arrays(request)
    if model["integer"].all() and np.isfinite([model["lower"], model["upper"]]).all():
        points = feasible_points(request)
        return sign_of(request) * worst_values(request, points).min() if len(points) else "infeasible"
    # One row for each scenario. A ray shows as an optimum that grows with the box around the variables.
    near, far = (_boxed_optimum(request, model, box) for box in (1e3, 1e4))
    if near is None:
        return "infeasible"
    if far < near - 1e-3:
        return "unbounded"
    return sign_of(request) * near + request["problem"]["objective"].get("offset", 0)


def _boxed_optimum(request, model, box):
    costs = model["cost"] + scenarios(request)
    rows = [LinearConstraint(np.c_[costs, -np.ones(len(costs))], ub=0)]
    if len(model["matrix"]):
        padded = np.c_[model["matrix"], np.zeros(len(model["matrix"]))]
        rows.append(LinearConstraint(padded, model["row_lower"], model["row_upper"]))
    return milp(
        np.r_[np.zeros(costs.shape[1]), 1],
        constraints=rows,
        integrality=np.r_[model["integer"], 0],
        bounds=Bounds(
            np.r_[np.maximum(model["lower"], -box), -inf], np.r_[np.minimum(model["upper"], box), inf]
        ),
        options={"mip_rel_gap": 0, "presolve": False},
    ).fun


def assert_sound_plan(request, found):
    """``found`` is a result or a frontier point: its plan is feasible, and valued by its true worst case."""
    model, names, sign = arrays(request), names_of(request), sign_of(request)
    point = np.array([found.values.get(name, 0) for name in names])
    activity = model["matrix"] @ point
    assert (model["lower"] <= point).all() and (point <= model["upper"]).all()
    assert (activity >= model["row_lower"] - 1e-6).all() and (activity <= model["row_upper"] + 1e-6).all()
    assert all(isinstance(found.values.get(name, 0), int) for name in np.array(names)[model["integer"]])
    assert found.objective == pytest.approx(sign * worst_values(request, point[None, :])[0], abs=1e-7)
    sizes, weights, budget = raw_set(request)
    assert all(0 < taken <= sizes[name] * (1 + 1e-12) for name, taken in found.worst_case.items())
    assert sum(weights[name] * taken for name, taken in found.worst_case.items()) <= budget + 1e-7
    loss = sum(taken * found.values.get(name, 0) for name, taken in found.worst_case.items())
    assert found.nominal_objective + sign * loss == pytest.approx(found.objective, abs=1e-7)


def assert_right(request, result):
    right = optimum(request)
    if isinstance(right, str):
        assert (result.status, result.objective, result.values) == (right, None, {})
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(right, rel=2e-6, abs=2e-5)
    assert result.bound == pytest.approx(right, rel=2e-6, abs=2e-5)
    assert result.gap <= 1e-6
    assert_sound_plan(request, result)
