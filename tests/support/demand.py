"""Requests with uncertain demand."""

import random

from tests.support.samples import market_split, request_of


def stock(gamma=1, **options):
    """Stock costs 2 now and 5 later. Each of two shops sells 10, give or take 4.

    With gamma 1 the optimum stocks 24, for 48.
    """
    return request_of(
        dict.fromkeys(["stock", "rush", "ship_east", "ship_west"], "open continuous"),
        "minimize",
        {"stock": 2, "rush": 5},
        [
            {
                "name": "supply",
                "terms": {"ship_east": 1, "ship_west": 1, "stock": -1, "rush": -1},
                "upper": 0,
            },
            {"name": "demand_east", "terms": {"ship_east": 1}, "lower": 10, "upper": 10},
            {"name": "demand_west", "terms": {"ship_west": 1}, "lower": 10, "upper": 10},
        ],
        gamma=gamma,
        sides=[{"match": "demand_*", "relative": 0.4}],
        recourse=[{"match": "ship_*"}, {"name": "rush"}],
        options=options,
    )


def hard_stock(**options):
    """The same beside a market split: a plan is soon proven, and no solver proves the best within minutes."""
    request, split = stock(**options), market_split()["problem"]
    problem = request["problem"]
    problem["variables"] += [
        each | {"type": "continuous"} if each["type"] == "integer" else each for each in split["variables"]
    ]
    problem["constraints"] += split["constraints"]
    problem["objective"]["terms"] |= split["objective"]["terms"]
    return request


def depots(size=40, gamma=10, **options):
    """As many sites as towns. At its default size, even one plan's worst case takes minutes to prove."""
    draw = random.Random(1)
    sites, towns = ([complex(draw.random(), draw.random()) for _ in range(size)] for _ in range(2))
    variables, costs, rows = {}, {}, []
    for i, site in enumerate(sites):
        ships = {f"ship_{i}_{j}": round(100 * abs(site - town)) for j, town in enumerate(towns)}
        variables |= {f"open_{i}": "binary", **dict.fromkeys([f"size_{i}", *ships], "open continuous")}
        costs |= {f"open_{i}": draw.randint(500, 1500), f"size_{i}": draw.randint(10, 20), **ships}
        rows += [
            {"terms": {f"size_{i}": 1, f"open_{i}": -300}, "upper": 0},
            {"terms": dict.fromkeys(ships, 1) | {f"size_{i}": -1}, "upper": 0},
        ]
    for j in range(size):
        arriving = {f"ship_{i}_{j}": 1 for i in range(size)}
        rows.append({"name": f"demand_{j}", "terms": arriving, "lower": draw.randint(20, 100)})
    sides, recourse = [{"match": "demand_*", "relative": 0.4}], [{"match": "ship_*"}]
    return request_of(
        variables, "minimize", costs, rows, gamma=gamma, sides=sides, recourse=recourse, options=options
    )
