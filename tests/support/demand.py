"""Requests with uncertain demand."""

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
