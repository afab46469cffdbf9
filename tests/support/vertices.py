"""Small random models with parameters, and their optima from a listing of the set's vertices.

Nothing here uses the product's code.
"""

import fnmatch
import itertools
import random
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support.samples import request_of

PLAN_KINDS = ["binary", "binary", "integer", "signed integer", "continuous", "raised continuous", "span"]
SPAN = {"type": "continuous", "lower": -2, "upper": 3}


def random_request(seed, *, recourse=False, kinds=PLAN_KINDS, **options):
    """Rich in shared effects, uneven ranges, ranged rows, equalities, and nested or fractional gammas."""
    draw = random.Random(seed)
    variables = {f"x{i}": draw.choice(kinds) for i in range(draw.randint(2, 5))}
    variables = {name: SPAN if kind == "span" else kind for name, kind in variables.items()}
    plan, later = list(variables), [f"y{i}" for i in range(draw.randint(2, 4) * recourse)]
    ranges = [(0, None), (0, None), (0, 6), (-4, 9)]
    variables |= {
        name: dict(zip(("type", "lower", "upper"), ("continuous", *draw.choice(ranges)), strict=True))
        for name in later
    }

    def amounts(names, share, choices=(-3, -1, 0.5, 1, 2, 4)):
        return {name: draw.choice(choices) for name in names if draw.random() < share}

    rows = []
    for index in range(draw.randint(2, 4)):
        terms = amounts(plan, 0.7) | amounts(later, 0.6 * (index != 1), (-1, 1, 1, 2))
        level = sum(terms.get(name, 0) for name in plan) / 2
        sides = {"lower": level - draw.choice([0, 3, 9]), "upper": level + draw.choice([3, 9, 14])}
        kept = draw.choice([["lower"], ["upper"], ["lower", "upper"]])
        if draw.random() < 0.25 and terms.keys() & later:
            sides["upper"], kept = sides["lower"], list(sides)
        rows.append({"name": f"r{index}", "terms": terms} | {side: sides[side] for side in kept})

    parameters, names = [], [row["name"] for row in rows]
    for index in range(draw.randint(1, 4)):
        up, share = draw.choice([0.3, 0.5, 1, 1]), draw.choice([0.15, 0.5])
        parameters.append(
            {
                "name": f"p{index}",
                "up": up,
                "down": draw.choice([0, 0.2, up, up]),
                "sides": amounts(names, 0.5) or {"r0": 1},
                "terms": {row: amounts(plan, share) for row in names if draw.random() < 0.3},
                "costs": amounts(plan, share, (-4, 2, 5)),
                "offset": draw.choice([0, 0, 3]),
            }
        )
    uncertainty = {"parameters": parameters, "gamma": draw.choice([0, 0.5, 1, 1, 1.5, 2, 2, 2.3, 9])}
    if draw.random() < 0.45:
        listed = [each["name"] for each in parameters]
        parts = [listed[:2], listed[2:], listed[:3] if len(listed) < 4 else listed[:1]]
        uncertainty["budgets"] = [
            {"parameters": part, "gamma": draw.choice([0.4, 1, 1, 1.2])} for part in parts if part
        ]
        if len(listed) == 3:
            del uncertainty["budgets"][1]
        if draw.random() < 0.3 and not recourse:
            uncertainty["gamma"] = None
    unsigned = [name for name in plan if variables[name] not in (SPAN, "signed integer")]
    if draw.random() < 0.35 and uncertainty["gamma"] is not None:
        uncertainty["deviations"] = amounts(unsigned, 0.7, (1, 3))
        uncertainty["constraints"] = [{"name": "r1", "deviations": amounts(unsigned, 0.7, (0.2, 0.5))}]
    if recourse:
        uncertainty["recourse"] = [{"match": "y*"}]
    sign = draw.choice([1, -1])
    costs = {
        name: sign * cost
        for name, cost in (amounts(plan, 1, (-7, -2, 3, 5.5)) | amounts(later, 1, (0, 1, 4, 9))).items()
    }
    sense = "minimize" if sign > 0 else "maximize"
    return request_of(
        variables, sense, costs, rows, offset=draw.choice([0, 20]), options=options, **uncertainty
    )


def vertices(ends, limits):
    """``ends`` has each parameter's up and down, and ``limits`` each budget's names and gamma."""
    found = {()}
    for count in range(1, len(ends) + 1):
        for order in itertools.permutations(ends, count):
            shares = {}
            for name in order:
                left = [
                    gamma - sum(shares.get(k, 0) for k in names) for names, gamma in limits if name in names
                ]
                shares[name] = round(max(0, min([1, *left])), 12)
            ways = [[(k, shares[k] * ends[k][0]), (k, -shares[k] * ends[k][1])] for k in sorted(order)]
            found |= {tuple(pair for pair in way if pair[1]) for way in itertools.product(*ways)}
    return [dict(pairs) for pairs in sorted(found)]


def scenarios_of(request):
    given = request["uncertainty"]
    ends = {each["name"]: (each.get("up", 0), each.get("down", 0)) for each in given["parameters"]}
    limits = [(budget["parameters"], budget["gamma"]) for budget in given.get("budgets", [])]
    return vertices(ends, limits + [(ends, given["gamma"])] * (given.get("gamma") is not None))


def optimum(request, policy, *, plan=None, scenarios=None):
    """Of one MILP with every row in every scenario, or "infeasible". ``plan`` fixes the plan."""
    problem, given = request["problem"], request["uncertainty"]
    sign, rows = 1 if problem["objective"]["sense"] == "minimize" else -1, []
    boxes = {
        v["name"]: (v.get("lower", 0), v.get("upper", 1 if v["type"] == "binary" else None))
        for v in problem["variables"]
    }
    entries = {
        name: e
        for name in boxes
        for e in reversed(given.get("recourse", []))
        if fnmatch.fnmatch(name, e["match"])
    }

    def in_scenario(terms, index, scenario):
        found = defaultdict(float)
        for name, amount in terms.items():
            found[(name, index) if name in entries and policy == "exact" else name] += amount
            for k in (
                entries[name].get("observes", scenario) if name in entries and policy == "affine" else ()
            ):
                found[name, k] += amount * scenario.get(k, 0)
        return found

    def with_deviations(terms, deviations, way):
        for taken in vertices(
            {name: (size, 0) for name, size in deviations.items()}, [(deviations, given["gamma"])]
        ):
            yield terms | {name: terms.get(name, 0) + way * size for name, size in taken.items()}

    own = {entry["name"]: entry["deviations"] for entry in given.get("constraints", [])}
    for index, scenario in enumerate(scenarios_of(request) if scenarios is None else scenarios):
        moving = [(each, scenario.get(each["name"], 0)) for each in given["parameters"]]
        for row in problem["constraints"]:
            terms = in_scenario(row["terms"], index, scenario)
            shift = sum(each.get("sides", {}).get(row["name"], 0) * change for each, change in moving)
            for each, change in moving:
                for name, amount in each.get("terms", {}).get(row["name"], {}).items():
                    terms[name] += amount * change
            for way, side in ((1, "upper"), (-1, "lower")):
                for worst in with_deviations(terms, own.get(row["name"], {}), way) if side in row else ():
                    rows.append(({name: way * a for name, a in worst.items()}, way * (row[side] + shift)))
        for name in entries:
            for way, side in zip((-1, 1), boxes[name], strict=True):
                if side is not None:
                    rows.append((in_scenario({name: way}, index, scenario), way * side))
        costs = in_scenario(
            {name: sign * c for name, c in problem["objective"]["terms"].items()}, index, scenario
        )
        for each, change in moving:
            for name, amount in each.get("costs", {}).items():
                costs[name] += sign * amount * change
        offset = problem["objective"].get("offset", 0) + sum(
            each.get("offset", 0) * change for each, change in moving
        )
        rows += [
            (worst | {None: -1}, -sign * offset)
            for worst in with_deviations(costs, given.get("deviations", {}), 1)
        ]

    boxes = {
        name: box if plan is None else (plan.get(name, 0),) * 2
        for name, box in boxes.items()
        if name not in entries
    }
    columns = list(dict.fromkeys([None, *boxes, *(name for terms, _ in rows for name in terms)]))
    lower, upper = np.array([boxes.get(name, (None, None)) for name in columns], dtype=float).T
    whole = {v["name"] for v in problem["variables"] if v["type"] != "continuous"}
    found = milp(
        np.eye(len(columns))[0],
        constraints=LinearConstraint(
            [[terms.get(c, 0) for c in columns] for terms, _ in rows], ub=[side for _, side in rows]
        ),
        bounds=Bounds(np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)),
        integrality=[name in whole for name in columns],
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return "infeasible" if found.status == 2 else sign * found.fun
