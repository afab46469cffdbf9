"""Parameters beside the same deviations, and how time and memory grow with their number."""

import resource
import time
from pathlib import Path

import numpy as np
import psutil

import robustmip
from benchmarks import library, report
from benchmarks.peers import Timing, agree, ours
from robustmip.operations.admission import admit
from tests.support.generators import Data
from worker.child import collection_paused

_COUNTS = (1_000, 10_000)
_EFFECTS = 5
_REPEATS = 5


def as_parameters(request: Data) -> Data | None:
    """The same request with one parameter for each deviation, if it has just one set, and that under a
    gamma."""
    given = request["uncertainty"]
    entries = given.get("constraints", [])
    if len(entries) + bool(given.get("deviations")) != 1 or (own := (entries or [given])[0]).get("budget"):
        return None
    parameters = [
        {"name": name, "up": size, "down": size}
        | ({"terms": {own["name"]: {name: 1}}} if entries else {"costs": {name: 1}})
        for name, size in own["deviations"].items()
    ]
    return request | {
        "uncertainty": {"gamma": own.get("gamma", given.get("gamma")), "parameters": parameters}
    }


def _both_ways(case: tuple[Data, Data, float]) -> tuple[str, Timing, Timing, float, bool]:
    """Each is the fastest of a few runs, since these take a fraction of a second."""
    runs = [[ours(request, case[2]) for request in case[:2]] for _ in range(_REPEATS)]
    old, new = (min(each, key=lambda timing: timing.seconds) for each in zip(*runs, strict=True))
    return case[0]["name"], old, new, new.seconds / old.seconds, agree([old, new])


def _sourcing(count: int) -> Data:
    """Each product has two sources. Each parameter is a price in five of their costs, and a demand."""
    draw, names = np.random.default_rng(0), [f"buy_{index}" for index in range(2 * count)]
    rows = [
        {
            "name": f"need_{index}",
            "terms": dict.fromkeys(names[2 * index : 2 * index + 2], 1.0),
            "lower": 10.0,
        }
        for index in range(count)
    ]
    parameters = [
        {
            "name": f"market_{index}",
            "up": 1.0,
            "sides": {f"need_{index}": 2.0},
            "costs": {
                names[at]: draw.uniform(0, 2) for at in draw.integers(0, len(names), _EFFECTS).tolist()
            },
        }
        for index in range(count)
    ]
    objective = {
        "sense": "minimize",
        "terms": dict(zip(names, draw.uniform(5, 6, len(names)).tolist(), strict=True)),
    }
    variables = [{"name": name, "type": "continuous"} for name in names]
    problem = {"variables": variables, "objective": objective, "constraints": rows}
    return {"problem": problem, "uncertainty": {"gamma": count / 20, "parameters": parameters}}


def _grown(count: int) -> tuple[str, float, float, str, float, str]:
    plain, before, started = _sourcing(count), psutil.Process().memory_info().rss, time.perf_counter()
    with collection_paused():  # As in the service.
        request = robustmip.Request(**plain)
        read = time.perf_counter()
        admit(request)
        built = time.perf_counter()
    status = robustmip.solve(request).status
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before) / 1e6
    return f"{count:,}", read - started, built - read, status, time.perf_counter() - built, f"{megabytes:.0f}"


def main() -> None:
    given = report.arguments(__doc__).parse_args()
    # A process of its own for each size, started before this one grows, so that each peak is its own.
    grown = [report.run_all(_grown, [count], 1)[0] for count in _COUNTS]
    report.print_table(
        ["Parameters", "Reading, s", "Building, s", "Status", "Solve, s", "Memory added, MB"], grown
    )
    requests = [request for suite in (library.structured, library.one_row) for request in suite(Path(), 1)]
    cases = [(old, new, given.limit) for old in requests if (new := as_parameters(old))]
    rows = report.run_all(_both_ways, cases, given.jobs)
    report.print_table(["Model", "Deviations, s", "Parameters, s", "Ratio", "Same optimum"], rows)
    ratios = [row[3] for row in rows]
    print(f"Geometric mean {report.geometric_mean(ratios):.3g}, largest {max(ratios):.3g}")


if __name__ == "__main__":
    main()
