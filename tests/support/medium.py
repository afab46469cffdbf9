"""Seeded models of a planner's kind, too large to be listed, and the same models in other units."""

import copy
import random

from tests.support.samples import request_of

OPEN = {"type": "continuous"}


def _money(draw, low, high):
    return round(draw.uniform(low, high), 2)


def depots(draw):
    """Open depots, and serve each town from those that are open."""
    needs = [draw.randint(8, 70) for _ in range(8)]
    variables, costs, rows = {}, {}, []
    for depot in range(5):
        flows = [f"flow{depot}_{town}" for town in range(len(needs))]
        variables |= {f"open{depot}": "binary"} | dict.fromkeys(flows, OPEN)
        costs |= {f"open{depot}": _money(draw, 150, 900)} | {name: _money(draw, 2, 18) for name in flows}
        room = round(sum(needs) * draw.uniform(0.3, 0.7))
        rows.append({"terms": dict.fromkeys(flows, 1) | {f"open{depot}": -room}, "upper": 0})
    rows += [
        {"terms": {f"flow{depot}_{town}": 1 for depot in range(5)}, "lower": need}
        for town, need in enumerate(needs)
    ]
    return variables, "minimize", costs, rows


def batches(draw):
    """When to set up and make a product, and when to keep it in stock."""
    needs = [draw.choice([0, draw.randint(10, 90), draw.randint(10, 90)]) for _ in range(11)] + [40]
    variables, costs, rows = {}, {}, []
    for week, need in enumerate(needs):
        make, keep, setup = f"make{week}", f"keep{week}", f"setup{week}"
        variables |= {make: OPEN, keep: OPEN, setup: "binary"}
        costs |= {make: _money(draw, 3, 8), keep: _money(draw, 0.2, 1.5), setup: _money(draw, 60, 400)}
        kept = {f"keep{week - 1}": 1} if week else {}
        rows.append({"terms": {make: 1, keep: -1} | kept, "lower": need, "upper": need})
        rows.append({"terms": {make: 1, setup: -sum(needs[week:])}, "upper": 0})
    return variables, "minimize", costs, rows


def fund(draw):
    """An LP: spread a fund over assets, with a cap on each sector."""
    assets = [f"asset{index}" for index in range(24)]
    variables = {name: OPEN | draw.choice([{}, {"upper": 30}]) for name in assets}
    rows = [{"terms": dict.fromkeys(assets, 1), "lower": 100, "upper": 100}]
    rows += [{"terms": dict.fromkeys(assets[sector::4], 1), "upper": 40} for sector in range(4)]
    return variables, "maximize", {name: round(draw.uniform(0.02, 0.14), 4) for name in assets}, rows


def haulage(draw):
    """Bulk goods go by road, or by barges that are hired whole."""
    needs = [draw.randint(20, 200) for _ in range(6)]
    variables, costs, rows = {}, {}, []
    for port in range(4):
        loads = [f"load{port}_{works}" for works in range(len(needs))]
        variables |= {f"barges{port}": "open integer"} | dict.fromkeys(loads, OPEN)
        costs |= {f"barges{port}": _money(draw, 50, 200)} | {name: _money(draw, 1, 15) for name in loads}
        rows.append(
            {"terms": dict.fromkeys(loads, 1) | {f"barges{port}": -35}, "upper": draw.randint(30, 90)}
        )
    for works, need in enumerate(needs):
        arriving = {f"load{port}_{works}": _money(draw, 0.9, 1) for port in range(4)}
        rows.append({"terms": arriving, "lower": need, "upper": need})
    return variables, "minimize", costs, rows


FAMILIES = [depots, batches, fund, haulage]


def medium_request(family, seed, **options):
    draw = random.Random(f"{family.__name__} {seed}")
    variables, sense, costs, rows = family(draw)
    deviations = {name: round(cost * draw.uniform(0.1, 1), 4) for name, cost in costs.items()}
    limit = {"gamma": draw.choice([0.5, 2, 3.25, 6])}
    if draw.random() < 0.3:
        weights = {name: _money(draw, 0.3, 4) for name in costs}
        limit = {"weights": weights, "budget": 0.1 * sum(weights[name] * deviations[name] for name in costs)}
    return request_of(variables, sense, costs, rows, deviations=deviations, options=options, **limit)


def restated(request, *, quantity=lambda: 1, row=lambda: 1, money=1):
    """The same problem, in which each continuous value is ``quantity()`` times as large, each row
    ``row()`` times, and the objective ``money`` times."""
    request = copy.deepcopy(request)
    problem, given = request["problem"], request["uncertainty"]
    units = {v["name"]: quantity() if v["type"] == "continuous" else 1 for v in problem["variables"]}

    def per_unit(numbers, factor):
        numbers.update({name: number * factor / units[name] for name, number in numbers.items()})

    def with_sides(part, factor):
        part.update({side: part[side] * factor for side in ("lower", "upper") if part.get(side) is not None})

    for variable in problem["variables"]:
        with_sides(variable, units[variable["name"]])
    for constraint in problem["constraints"]:
        per_unit(constraint["terms"], factor := row())
        with_sides(constraint, factor)
    per_unit(problem["objective"]["terms"], money)
    problem["objective"]["offset"] *= money
    per_unit(given["deviations"], money)
    if "budget" in given:
        given["weights"] = {name: given.get("weights", {}).get(name, 1) * units[name] for name in units}
        given["budget"] = (
            [end * money for end in given["budget"]]
            if isinstance(given["budget"], list)
            else given["budget"] * money
        )
    return request


def in_random_units(request, seed):
    """Also gives the unit of money. Half of the time all quantities share theirs, as in a real model."""
    draw = random.Random(seed)

    def unit():
        return 10 ** draw.uniform(-4, 9)

    shared, money = unit(), 10 ** draw.uniform(-4, 7)
    if draw.random() < 0.5:
        return restated(request, quantity=lambda: shared, row=lambda: shared, money=money), money
    return restated(request, quantity=unit, row=unit, money=money), money
