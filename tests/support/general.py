"""Seeded requests with uncertain rows, groups and signed variables, and their answers from the raw sets."""

import random
from fnmatch import fnmatchcase
from fractions import Fraction
from math import comb, floor, inf

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, brentq, milp

from tests.support import oracle
from tests.support.samples import random_request

SIDE = "the side"


def general_request(seed, kinds, *, size=None, **options):
    draw = random.Random(f"general {seed}")
    request = random_request(seed, kinds, size=size or draw.randint(3, 6), **options)
    names, rows, given = oracle.names_of(request), request["problem"]["constraints"], request["uncertainty"]
    given["deviations"] = {name: draw.choice([0, 2, 5, 7.25]) for name in names if draw.random() < 0.7}
    if draw.random() < 0.3:
        given["deviations"] = {}

    def limit():
        risk = {"risk": draw.choice([0.1, 0.3, 0.45])}
        return draw.choice([{"gamma": draw.choice([0, 0.5, 1, 1, 1.5, 2, 9])}] * 3 + [{"budget": 1.7}, risk])

    if draw.random() < 0.4:
        order = draw.sample(names, len(names))
        given["groups"] = [{"variables": order[:2], **limit()}, {"variables": order[2:4], **limit()}]
    given["constraints"] = []
    for index, row in enumerate(rows):
        row["name"], room = f"row {index}", draw.choice([1, 2, 4])
        row.update(
            {side: row[side] + way * room for side, way in (("lower", -1), ("upper", 1)) if side in row}
        )
        entry = {"name": row["name"]} if draw.random() < 0.8 else {"match": "row*"}
        entry["deviations"] = {
            name: draw.choice([0, 0.5, 1, 1, 2, draw.random()]) for name in names if draw.random() < 0.6
        }
        entry |= draw.choice([{}, {}, {"relative": 0.25}]) | draw.choice([{}, {}, {"side": 0.75}])
        entry |= {} if "gamma" in given and draw.random() < 0.25 else limit()
        if "budget" in entry:
            entry["weights"] = {name: draw.choice([-0.5, 0, 0.3, 1, 1.5, 3]) for name in names}
        if draw.random() < 0.8:
            given["constraints"].append(entry)
    return request


def risk_bound(count, gamma):
    heads = (gamma + count) / 2
    tail = sum(comb(count, more) for more in range(floor(heads) + 1, count + 1))
    return 0 if gamma >= count else ((1 - heads % 1) * comb(count, floor(heads)) + tail) / 2**count


def _gamma_for(count, risk):
    if risk_bound(count, 0) <= risk or risk < 2.0**-count:
        return 0 if risk_bound(count, 0) <= risk else count
    return brentq(lambda gamma: risk_bound(count, gamma) - risk, 0, count - 1e-12, xtol=1e-14)


def _vertices(request, sizes, limit, weights):
    """A line for each vertex of the set, over the variables and the side."""
    sizes = {name: size for name, size in sizes.items() if size}
    if "risk" in limit:
        limit = {"gamma": _gamma_for(len(sizes), limit["risk"])}
    own = {key: Fraction(limit[key]) for key in ("gamma", "budget") if key in limit} or {"gamma": 0}
    variables = [{"name": name} for name in (*oracle.names_of(request), SIDE)]
    return oracle.scenarios(
        {"problem": {"variables": variables}, "uncertainty": own | {"deviations": sizes, "weights": weights}}
    )


def raw_sets(request):
    """The vertices of each of the objective's sets, and of each uncertain row by its index."""
    given, weights = request["uncertainty"], request["uncertainty"].get("weights", {})
    groups, sizes = given.get("groups", []), given.get("deviations", {})
    loose = {name: size for name, size in sizes.items() if all(name not in g["variables"] for g in groups)}
    objective = [_vertices(request, loose, given, weights)]
    objective += [
        _vertices(request, {n: sizes.get(n, 0) for n in g["variables"]}, g, weights) for g in groups
    ]
    rows = {}
    for index, row in enumerate(request["problem"]["constraints"]):
        entries = [entry for entry in given["constraints"] if entry.get("name") == row["name"]]
        entries += [
            entry for entry in given["constraints"] if fnmatchcase(row["name"], entry.get("match", ""))
        ]
        for entry in entries[:1]:
            sizes = {name: entry.get("relative", 0) * abs(term) for name, term in row["terms"].items()}
            sizes |= entry.get("deviations", {}) | {SIDE: entry.get("side", 0)}
            if any(sizes.values()):
                limit = entry if entry.keys() & {"gamma", "budget", "risk"} else given
                rows[index] = _vertices(request, sizes, limit, entry.get("weights", {}))
    return objective, rows


def _losses(vertices, points):
    return (np.c_[np.abs(points), np.ones(len(points))] @ vertices.T).max(axis=1)


def judged(request, points):
    """For each point its value as a minimization, and its slack in each row's worst case."""
    model, (objective, rows) = oracle.arrays(request), raw_sets(request)
    offset = oracle.sign_of(request) * request["problem"]["objective"].get("offset", 0)
    activity = 1.0 * points @ model["matrix"].T
    slack = np.minimum(activity - model["row_lower"], model["row_upper"] - activity)
    for index, vertices in rows.items():
        slack[:, index] -= _losses(vertices, points)
    return offset + points @ model["cost"] + sum(_losses(vertices, points) for vertices in objective), slack


def robust_plans(request):
    """Every plan of a model of bounded integers, and its value."""
    points = oracle.feasible_points(request)
    values, slack = judged(request, points)
    holds = (slack >= -1e-9).all(axis=1)
    return points[holds], values[holds]


def optimum(request):
    """In the request's sense, or "infeasible", or "unbounded"."""
    model = oracle.arrays(request)
    if model["integer"].all() and np.isfinite([model["lower"], model["upper"]]).all():
        values = robust_plans(request)[1]
        return oracle.sign_of(request) * values.min() if len(values) else "infeasible"
    near, far = (_boxed_optimum(request, model, box) for box in (1e3, 1e4))
    if near is None or far < near - 1e-3:
        return "infeasible" if near is None else "unbounded"
    return oracle.sign_of(request) * near + request["problem"]["objective"].get("offset", 0)


def _boxed_optimum(request, model, box):
    """One row for each vertex, over x, its size, a 1, and the loss of each of the objective's sets."""
    (objective, rows), count = raw_sets(request), len(model["cost"])
    sets, eye = len(objective), np.eye(count)

    def block(on_x, vertices, on_losses=0):
        parts = (
            np.broadcast_to(on_x, (len(vertices), count)),
            vertices,
            np.broadcast_to(on_losses, (len(vertices), sets)),
        )
        return np.hstack(parts)

    blocks = [LinearConstraint(block(sign * eye, np.c_[eye, np.zeros(count)]), lb=0) for sign in (1, -1)]
    blocks += [LinearConstraint(block(0, v, -np.eye(sets)[place]), ub=0) for place, v in enumerate(objective)]
    for index, terms in enumerate(model["matrix"]):
        vertices = rows.get(index, np.zeros((1, count + 1)))
        blocks.append(LinearConstraint(block(terms, vertices), ub=model["row_upper"][index]))
        blocks.append(LinearConstraint(block(terms, -vertices), lb=model["row_lower"][index]))
    lower = np.r_[np.maximum(model["lower"], -box), np.zeros(count), 1, np.zeros(sets)]
    upper = np.r_[np.minimum(model["upper"], box), np.full(count, box), 1, np.full(sets, inf)]
    return milp(
        np.r_[model["cost"], np.zeros(count + 1), np.ones(sets)],
        constraints=blocks,
        integrality=np.r_[model["integer"], np.zeros(count + 1 + sets)],
        bounds=Bounds(lower, upper),
        options={"mip_rel_gap": 0, "presolve": False},
    ).fun


def assert_sound_plan(request, found):
    """``found`` is a result or a frontier's point: its plan holds, and each worst case is the true one."""
    names, sign = oracle.names_of(request), oracle.sign_of(request)
    (value,), (slack,) = judged(request, np.array([[found.values.get(name, 0) for name in names]]))
    assert (slack > -2e-6).all()
    assert found.objective == pytest.approx(sign * value, abs=1e-7)

    def loss(taken):
        return sum(size * abs(found.values.get(name, 0)) for name, size in taken.items())

    assert found.nominal_objective + sign * loss(found.worst_case) == pytest.approx(found.objective, abs=1e-7)
    assert [row.index for row in found.constraints] == list(raw_sets(request)[1])
    for row in found.constraints:
        assert row.slack == pytest.approx(slack[row.index], abs=1e-7)
        assert row.nominal_slack - loss(row.worst_case) - row.side == pytest.approx(row.slack, abs=1e-7)


def assert_right(request, result):
    right = optimum(request)
    if isinstance(right, str):
        assert (result.status, result.objective) == (right, None)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(right, rel=2e-6, abs=2e-5))
        assert_sound_plan(request, result)
