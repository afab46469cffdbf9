"""Seeded two-stage models of five kinds, each from its size, its gamma and a seed; and an inventory."""

from typing import Any

import numpy as np

Data = dict[str, Any]


class Model:
    def __init__(self) -> None:
        self.variables: list[Data] = []
        self.costs: dict[str, float] = {}
        self.rows: list[Data] = []

    def variable(self, name: str, cost: float, kind: str = "continuous", upper: float | None = None) -> str:
        self.variables.append({"name": name, "type": kind, "upper": upper})
        self.costs[name] = float(cost)
        return name

    def row(self, name: str, terms: dict[str, float], **sides: float) -> None:
        numbers = {variable: float(amount) for variable, amount in terms.items()}
        self.rows.append({"name": name, "terms": numbers} | {key: float(side) for key, side in sides.items()})

    def request(self, name: str, gamma: float, later: list[str], **uncertainty: Any) -> Data:
        objective = {"sense": "minimize", "terms": self.costs}
        return {
            "name": name,
            "problem": {"variables": self.variables, "objective": objective, "constraints": self.rows},
            "uncertainty": {"gamma": gamma, "recourse": [{"match": each} for each in later], **uncertainty},
        }


def distances(here: Any, there: Any) -> Any:
    return np.linalg.norm(here[:, None] - there[None], axis=2)


def rising(rows: list[str], amounts: Any) -> list[Data]:
    return [{"name": row, "up": float(amount)} for row, amount in zip(rows, amounts, strict=True)]


def location(size: int, gamma: float, seed: int) -> Data:
    """Open and size sites, then ship to as many towns. The ranges are those of Zeng and Zhao (2013)."""
    draw, model, each = np.random.default_rng([1, size, seed]), Model(), range(size)
    demand = draw.integers(10, 501, size)
    more, most = np.round(demand * draw.uniform(0.1, 0.5, size)), draw.integers(200, 701, size)
    most = np.ceil(most * max(1, (demand + more).sum() / most.sum()))
    for i in each:
        built = model.variable(f"size_{i}", draw.integers(10, 101))
        opened = model.variable(f"open_{i}", draw.integers(100, 1001), "binary")
        model.row(f"site_{i}", {built: 1, opened: -most[i]}, upper=0)
        shipped = {model.variable(f"ship_{i}_{j}", draw.integers(1, 1001)): 1.0 for j in each}
        model.row(f"supply_{i}", shipped | {built: -1}, upper=0)
    for j in each:
        model.row(f"demand_{j}", {f"ship_{i}_{j}": 1 for i in each}, lower=demand[j])
    sides = rising([f"demand_{j}" for j in each], more)
    return model.request(f"location-{size}-{seed}", gamma, ["ship_*"], sides=sides)


def stores(size: int, gamma: float, seed: int) -> Data:
    """Stock each store, then move stock to where the demand is."""
    draw, model, each = np.random.default_rng([2, size, seed]), Model(), range(size)
    places = draw.uniform(0, 10, (size, 2))
    far = np.round(distances(places, places), 2)
    for i in each:
        terms = {model.variable(f"stock_{i}", 20, upper=20): 1.0}
        for j in (j for j in each if j != i):
            terms |= {model.variable(f"move_{i}_{j}", far[i, j]): -1, f"move_{j}_{i}": 1}
        model.row(f"demand_{i}", terms, lower=0)
    return model.request(f"stores-{size}-{seed}", gamma, ["move_*"], sides=[{"match": "demand_*", "up": 20}])


def commitment(size: int, gamma: float, seed: int, hours: int = 24) -> Data:
    """Switch power units on for each hour, then run them, within their ramps, to meet the load."""
    draw, model = np.random.default_rng([3, size, seed]), Model()
    most = draw.integers(100, 301, size)
    for i in range(size):
        idle, fuel, start = draw.integers(300, 901), draw.integers(20, 61), draw.integers(500, 4001)
        least, ramp = np.round(most[i] * draw.uniform([0.2, 0.45], [0.35, 0.7]))
        for t in range(hours):
            on, output = (
                model.variable(f"on_{i}_{t}", idle, "binary"),
                model.variable(f"output_{i}_{t}", fuel),
            )
            started = model.variable(f"start_{i}_{t}", start, upper=1)
            model.row(f"most_{i}_{t}", {output: 1, on: -most[i]}, upper=0)
            model.row(f"least_{i}_{t}", {output: 1, on: -least}, lower=0)
            model.row(
                f"starts_{i}_{t}", {started: 1, on: -1} | ({f"on_{i}_{t - 1}": 1} if t else {}), lower=0
            )
            if t:
                model.row(f"ramp_{i}_{t}", {output: 1, f"output_{i}_{t - 1}": -1}, lower=-ramp, upper=ramp)
    shape = 0.55 - 0.2 * np.cos(2 * np.pi * np.arange(hours) / hours)
    for t, load in enumerate(np.round(most.sum() * shape * draw.uniform(0.97, 1.03, hours))):
        terms = {f"output_{i}_{t}": 1.0 for i in range(size)} | {model.variable(f"shed_{t}", 1000): 1}
        model.row(f"load_{t}", terms, lower=load, upper=load)
    sides = [{"match": "load_*", "relative": 0.15}]
    return model.request(f"commitment-{size}-{seed}", gamma, ["output_*", "shed_*"], sides=sides)


def outages(size: int, gamma: float, seed: int) -> Data:
    """Open plants, of which some then fail, and serve twice as many customers from the others."""
    draw, model, customers = np.random.default_rng([4, size, seed]), Model(), range(2 * size)
    far = np.round(100 * distances(draw.random((size, 2)), draw.random((2 * size, 2))), 1)
    demand, parameters = draw.integers(5, 36, 2 * size), []
    for i in range(size):
        most = round(demand.sum() / size * draw.uniform(2.3, 4.3))
        opened = model.variable(f"open_{i}", draw.integers(1500, 4001), "binary")
        shipped = {model.variable(f"ship_{i}_{j}", far[i, j]): 1.0 for j in customers}
        model.row(f"supply_{i}", shipped | {opened: -most}, upper=0)
        parameters.append({"name": f"outage_{i}", "up": 1, "terms": {f"supply_{i}": {opened: most}}})
    for j in customers:
        terms = {f"ship_{i}_{j}": 1.0 for i in range(size)} | {model.variable(f"lost_{j}", 300): 1}
        model.row(f"demand_{j}", terms, lower=demand[j], upper=demand[j])
    return model.request(f"outages-{size}-{seed}", gamma, ["ship_*", "lost_*"], parameters=parameters)


def network(size: int, gamma: float, seed: int) -> Data:
    """Lay whole lines between near nodes, then route from two sources to the other nodes."""
    draw, model = np.random.default_rng([5, size, seed]), Model()
    places = draw.uniform(0, 10, (size, 2))
    far = distances(places, places)
    links = {(min(i, j), max(i, j)) for i in range(size) for j in np.argsort(far[i])[1:3].tolist()}
    links |= {(i, i + 1) for i in range(size - 1)}
    arriving: list[dict[str, float]] = [{} for _ in range(size)]
    for i, j in sorted(links):
        lines = model.variable(f"lines_{i}_{j}", max(1, round(100 * far[i, j])), "integer", 20)
        there, back = (model.variable(f"flow_{a}_{b}", round(far[i, j], 1)) for a, b in ((i, j), (j, i)))
        model.row(f"line_{i}_{j}", {there: 1, back: 1, lines: -60}, upper=0)
        arriving[i] |= {there: -1, back: 1}
        arriving[j] |= {there: 1, back: -1}
    demand = draw.integers(5, 41, size)
    for i in range(2, size):
        model.row(f"demand_{i}", arriving[i], lower=demand[i], upper=demand[i])
    sides = rising([f"demand_{i}" for i in range(2, size)], draw.integers(5, 31, size - 2))
    return model.request(f"network-{size}-{seed}", gamma, ["flow_*"], sides=sides)


def inventory(periods: int, gamma: float) -> Data:
    """Of Ben-Tal and others (2004), with one season over all periods. Orders follow the demand before
    them."""
    model, each = Model(), range(periods)
    season = 1 + 0.5 * np.sin(2 * np.pi * np.arange(periods) / periods)
    for factory, price in enumerate((1, 1.5, 2)):
        made = {model.variable(f"make_{t}_{factory}", price * season[t], upper=567): 1.0 for t in each}
        model.row(f"factory_{factory}", made, upper=13_600 * periods / 24)
    for t, sold in enumerate(np.cumsum(1000 * season)):
        made = {f"make_{s}_{factory}": 1.0 for s in range(t + 1) for factory in range(3)}
        model.row(f"stock_{t}", made, lower=sold, upper=sold + 1500)
    parameters = [
        {"name": f"demand_{t}", "up": size, "down": size, "sides": {f"stock_{s}": 1 for s in each[t:]}}
        for t, size in enumerate((200 * season).tolist())
    ]
    rules = [{"match": f"make_{t}_*", "observes": [f"demand_{s}" for s in range(t)]} for t in each]
    return model.request(f"inventory-{periods}", gamma, [], parameters=parameters, recourse=rules)


SIZES = {
    location: ((15, 5), (20, 5)),
    stores: ((12, 3), (16, 4)),
    commitment: ((3, 2), (4, 3)),
    outages: ((8, 2), (10, 2)),
    network: ((14, 3), (18, 4)),
}
"""Sizes, each with its gamma, that the usual method proves."""
