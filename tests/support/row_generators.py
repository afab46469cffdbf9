"""Seeded requests with uncertain rows and a certain objective."""

from typing import Any

import numpy as np

Data = dict[str, Any]


def _request(name: str, sense: str, costs: dict[str, int], rows: list[Data], gamma: float) -> Data:
    """A row with ``deviations`` is uncertain."""
    entries = []
    for index, row in enumerate(rows):
        row["name"] = f"row{index}"
        if deviations := row.pop("deviations", None):
            entries.append({"name": row["name"], "deviations": deviations, "gamma": gamma})
    variables = [{"name": variable, "type": "binary"} for variable in costs]
    problem = {"variables": variables, "objective": {"sense": sense, "terms": costs}, "constraints": rows}
    return {"name": f"{name}, gamma {gamma}", "problem": problem, "uncertainty": {"constraints": entries}}


def _whole(generator: np.random.Generator, names: list[str], low: int, high: int) -> dict[str, int]:
    return dict(zip(names, generator.integers(low, high + 1, len(names)).tolist(), strict=True))


def _overruns(generator: np.random.Generator, weights: dict[str, int]) -> dict[str, int]:
    """From a tenth of each weight to all of it."""
    return {name: max(1, round(weight * generator.uniform(0.1, 1))) for name, weight in weights.items()}


def knapsacks(size: int, count: int, gamma: float, seed: int = 0) -> Data:
    """``count`` rows, each with room for half of its nominal weights."""
    generator, names = np.random.default_rng(seed), [f"x{index}" for index in range(size)]
    rows = []
    for _ in range(count):
        weights = _whole(generator, names, 1, 100)
        rows.append(
            {
                "terms": weights,
                "upper": sum(weights.values()) // 2,
                "deviations": _overruns(generator, weights),
            }
        )
    return _request(f"knapsack {count} × {size}", "maximize", _whole(generator, names, 1, 100), rows, gamma)


def assignment(agents: int, jobs: int, gamma: float, seed: int = 0) -> Data:
    """Each job goes to one agent, whose hours for it are uncertain."""
    generator = np.random.default_rng(seed)
    grid = [[f"{job}>{agent}" for job in range(jobs)] for agent in range(agents)]
    rows: list[Data] = [
        {"terms": dict.fromkeys(job, 1), "lower": 1, "upper": 1} for job in zip(*grid, strict=True)
    ]
    for line in grid:
        hours = _whole(generator, line, 5, 25)
        rows.append(
            {
                "terms": hours,
                "upper": round(1.05 * sum(hours.values()) / agents),
                "deviations": _overruns(generator, hours),
            }
        )
    costs = _whole(generator, [name for line in grid for name in line], 10, 50)
    return _request(f"assignment {agents} × {jobs}", "minimize", costs, rows, gamma)


def covering(points: int, sites: int, gamma: float, seed: int = 0) -> Data:
    """Each point stays covered if any ``gamma`` of its sites fail."""
    generator, names = np.random.default_rng(seed), [f"site{index}" for index in range(sites)]
    near = [
        dict.fromkeys(generator.choice(names, sites // 20, replace=False).tolist(), 1) for _ in range(points)
    ]
    rows = [{"terms": terms, "lower": 1, "deviations": terms} for terms in near]
    return _request(f"covering {points} × {sites}", "minimize", _whole(generator, names, 1, 100), rows, gamma)


def facilities(sites: int, towns: int, gamma: float, seed: int = 0) -> Data:
    """Each town is served by one open site, and its demand is uncertain."""
    generator = np.random.default_rng(seed)
    needs = generator.integers(5, 36, towns).tolist()
    grid = [[f"{town}>{site}" for town in range(towns)] for site in range(sites)]
    rows: list[Data] = [
        {"terms": dict.fromkeys(town, 1), "lower": 1, "upper": 1} for town in zip(*grid, strict=True)
    ]
    costs = _whole(generator, [name for line in grid for name in line], 10, 100)
    for site, line in enumerate(grid):
        opened, loads = f"open{site}", dict(zip(line, needs, strict=True))
        costs[opened], room = (
            int(generator.integers(300, 700)),
            round(sum(needs) * generator.uniform(2.5, 4.5) / sites),
        )
        rows.append({"terms": loads | {opened: -room}, "upper": 0, "deviations": _overruns(generator, loads)})
        rows += [{"terms": {name: 1, opened: -1}, "upper": 0} for name in line]
    return _request(f"facilities {sites} × {towns}", "minimize", costs, rows, gamma)
