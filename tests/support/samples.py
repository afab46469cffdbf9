"""Seeded random requests, rich in ties, zero deviations, fractional budgets and unequal weights."""

import random

from robustmip.operations.admission import admit
from robustmip.schema import Request
from robustmip.schema.parsing import parse

KINDS = {
    "binary": {"type": "binary"},
    "on": {"type": "binary", "lower": 1},
    "integer": {"type": "integer", "upper": 3},
    "raised integer": {"type": "integer", "lower": 1, "upper": 3},
    "signed integer": {"type": "integer", "lower": -2, "upper": 1},
    "open integer": {"type": "integer"},
    "continuous": {"type": "continuous", "upper": 2.5},
    "raised continuous": {"type": "continuous", "lower": 0.5, "upper": 4},
    "open continuous": {"type": "continuous"},
    "free": {"type": "continuous", "lower": None},
}
BINARY = ["binary"] * 8 + ["on", "signed integer"]
BOUNDED_INTEGER = [*BINARY[4:], "integer", "integer", "raised integer"]
INTEGER = [*BOUNDED_INTEGER, "open integer", "open integer"]
EVERYTHING = ["binary"] * 4 + list(KINDS)


def random_request(seed, kinds, *, size=None, rows=None, **options):
    draw = random.Random(seed)
    variables = [
        {"name": f"v{index}", **KINDS[draw.choice(kinds)]} for index in range(size or draw.randint(2, 7))
    ]
    names = [variable["name"] for variable in variables]
    planted = {v["name"]: max(v.get("lower") or 0, draw.randint(0, 1)) for v in variables}
    constraints = []
    for _ in range(draw.randint(1, 3) if rows is None else rows):
        terms = {name: draw.choice([-3, 0.5, 1, 2, 3, 4, 7]) for name in names if draw.random() < 0.8}
        level = sum(weight * planted[name] for name, weight in terms.items())
        sides = {
            "lower": level - draw.choice([0, 0, 0.7, 2]),
            "upper": level + draw.choice([0, 0.6, 1.5, -0.2]),
        }
        sides["lower"] = min(sides.values())
        kept = draw.choice([["lower"], ["upper"], ["lower", "upper"]])
        constraints.append({"terms": terms} | {side: sides[side] for side in kept})
    uncertain = [v["name"] for v in variables if v.get("lower", 0) is not None and v.get("lower", 0) >= 0]
    uncertainty = {
        "deviations": {name: draw.choice([0, 2, 5, 5, 7.25, 12, draw.uniform(0, 15)]) for name in uncertain}
    }
    if draw.random() < 0.5:
        uncertainty["gamma"] = draw.choice([0, 0.4, 1, 1, 1.5, 2, 2.75, 3, 20])
    else:
        uncertainty["budget"] = draw.choice([0, 3, 8.5, 14, 25, 500])
        uncertainty["weights"] = {name: draw.choice([-0.5, 0, 0.3, 1, 1, 1.5, 2, 3]) for name in uncertain}
    objective = {
        "sense": draw.choice(["minimize", "maximize"]),
        "terms": {name: draw.choice([-4, 0, 3, 6, 6, 9.5, 14, draw.uniform(-10, 15)]) for name in names},
        "offset": draw.choice([0, 0, -7.5, 100]),
    }
    problem = {"variables": variables, "objective": objective, "constraints": constraints}
    return {"problem": problem, "uncertainty": uncertainty, "options": options}


def request_of(variables, sense, costs, rows=(), *, offset=0, options=None, **uncertainty):
    """``variables`` maps each name to a key of ``KINDS`` or to its fields."""
    listed = [
        {"name": name, **(KINDS[kind] if isinstance(kind, str) else kind)} for name, kind in variables.items()
    ]
    objective = {"sense": sense, "terms": costs, "offset": offset}
    problem = {"variables": listed, "objective": objective, "constraints": list(rows)}
    return {"problem": problem, "uncertainty": uncertainty, "options": options or {}}


def projects(**options):
    """The optimum is depot and school: 17, less 3 in the worst case."""
    return request_of(
        dict.fromkeys(["bridge", "depot", "school"], "binary"),
        "maximize",
        {"bridge": 12, "depot": 9, "school": 8},
        [{"name": "crews", "terms": {"bridge": 1, "depot": 1, "school": 1}, "upper": 2}],
        deviations={"bridge": 9, "depot": 3, "school": 1},
        gamma=1,
        options=options,
    )


def market_split(**options):
    """All upper bounds are a plan, and no solver proves the best one within minutes."""
    draw = random.Random(1)
    items = [f"x{index}" for index in range(50)]
    variables, costs, rows = dict.fromkeys(items, "binary"), {}, []
    for row in range(6):
        terms = {name: draw.randint(1, 99) for name in items}
        half, miss = sum(terms.values()) // 2, f"miss{row}"
        variables[miss], costs[miss] = {"type": "integer", "upper": half + 1}, 100
        rows += [{"terms": terms | {miss: 1}, "lower": half}, {"terms": terms | {miss: -1}, "upper": half}]
    deviations = {name: draw.randint(1, 9) for name in items}
    return request_of(variables, "minimize", costs, rows, deviations=deviations, gamma=3, options=options)


def model_of(request):
    return admit(parse(Request, request))
