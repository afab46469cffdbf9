"""Seeded requests. The knapsacks follow section 5 of the paper."""

from typing import Any

import numpy as np

Data = dict[str, Any]


def _request(
    name: str,
    sense: str,
    costs: dict[str, int],
    deviations: list[int],
    constraints: list[Data],
    gamma: float,
    continuous: int = 0,
) -> Data:
    binaries = len(costs) - continuous
    variables = [
        {"name": key, "type": "binary"}
        if place < binaries
        else {"name": key, "type": "continuous", "upper": 1}
        for place, key in enumerate(costs)
    ]
    return {
        "name": name,
        "problem": {
            "variables": variables,
            "objective": {"sense": sense, "terms": costs},
            "constraints": constraints,
        },
        "uncertainty": {"deviations": dict(zip(costs, deviations, strict=True)), "gamma": gamma},
    }


def _draw(generator: np.random.Generator, names: list[str], top: int) -> tuple[dict[str, int], list[int]]:
    """Costs from 1 to ``top``, and deviations from 1 to twice that."""
    costs, deviations = (generator.integers(1, high + 1, len(names)).tolist() for high in (top, 2 * top))
    return dict(zip(names, costs, strict=True)), deviations


def knapsack(
    gamma: float, seed: int = 0, *, size: int = 200, continuous: int = 0, free: bool = False
) -> Data:
    """Table 2; with ``continuous`` variables in [0, 1], Table 3; ``free`` of its one row, Table 1."""
    generator = np.random.default_rng(seed)
    names = [f"x{index}" for index in range(size + continuous)]
    profits, deviations = _draw(generator, names, 1000)
    weights = generator.integers(1, 101, len(names)).tolist()
    rows = [] if free else [{"terms": dict(zip(names, weights, strict=True)), "upper": sum(weights) / 2}]
    kind = "free" if free else "mixed knapsack" if continuous else "knapsack"
    return _request(f"{kind}, r = {gamma}", "maximize", profits, deviations, rows, gamma, continuous)


def selection(gamma: float, seed: int = 0, *, size: int = 200) -> Data:
    """Pick half of the items."""
    names = [f"x{index}" for index in range(size)]
    costs, deviations = _draw(np.random.default_rng(seed), names, 100)
    row = {"terms": dict.fromkeys(names, 1), "lower": size // 2, "upper": size // 2}
    return _request(f"selection, r = {gamma}", "minimize", costs, deviations, [row], gamma)


def shortest_path(gamma: float, seed: int = 0, *, side: int = 25) -> Data:
    """Cross a square grid from corner to corner, going right or down."""
    balance: dict[tuple[int, int], dict[str, int]] = {(i, j): {} for i in range(side) for j in range(side)}
    names = []
    for i, j in balance:
        for head in ((i + 1, j), (i, j + 1)):
            if head in balance:
                names.append(name := f"{i}_{j}>{head[0]}_{head[1]}")
                balance[i, j][name], balance[head][name] = 1, -1
    supply = {(0, 0): 1, (side - 1, side - 1): -1}
    rows = [
        {"terms": terms, "lower": supply.get(node, 0), "upper": supply.get(node, 0)}
        for node, terms in balance.items()
    ]
    costs, deviations = _draw(np.random.default_rng(seed), names, 100)
    return _request(f"shortest path, r = {gamma}", "minimize", costs, deviations, rows, gamma)


def assignment(gamma: float, seed: int = 0, *, side: int = 40) -> Data:
    """Match workers to tasks, one to one."""
    grid = [[f"{worker}>{task}" for task in range(side)] for worker in range(side)]
    lines = [*grid, *zip(*grid, strict=True)]
    rows = [{"terms": dict.fromkeys(line, 1), "lower": 1, "upper": 1} for line in lines]
    costs, deviations = _draw(np.random.default_rng(seed), [name for line in grid for name in line], 100)
    return _request(f"assignment, r = {gamma}", "minimize", costs, deviations, rows, gamma)
