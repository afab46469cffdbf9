"""How ``auto``'s own time and memory grow with a knapsack's size, beside one nominal solve."""

import resource
import time
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil
from scipy.sparse import diags_array

import robustmip
from benchmarks import report
from benchmarks.peers import PEERS, textbook
from robustmip.backends import scip
from tests.support import generators

_SIZES = (2_000, 20_000, 200_000)
_NOMINAL_UP_TO = 20_000


def _measure(size: int) -> tuple[str, float, float, float]:
    """The status, all seconds, those outside the MILP solver, and the megabytes added at the peak."""
    request, solve, inside = generators.knapsack(size // 5, size=size), scip.solve, 0.0

    def timed(*arguments: Any) -> Any:
        nonlocal inside
        started = time.perf_counter()
        outcome = solve(*arguments)
        inside += time.perf_counter() - started
        return outcome

    before, started = psutil.Process().memory_info().rss, time.perf_counter()
    with patch.object(scip, "solve", timed):
        status = robustmip.solve(request).status
    seconds = time.perf_counter() - started
    return status, seconds, seconds - inside, _added_megabytes(before)


def _measure_rows(count: int) -> tuple[str, float, float]:
    """The status, seconds and megabytes for a chain of ``count`` uncertain rows of three terms each."""
    generator = np.random.default_rng(0)
    matrix = diags_array(generator.uniform(1, 9, (3, count)), offsets=[0, 1, 2], shape=(count, count + 2))
    request = robustmip.from_arrays(
        generator.uniform(1, 9, count + 2),
        matrix,
        row_lower=10,
        matrix_deviations=0.1 * matrix,
        gamma=1.5,
        options={"time_limit": 600},
    )
    before, started = psutil.Process().memory_info().rss, time.perf_counter()
    status = robustmip.solve(request).status
    return status, time.perf_counter() - started, _added_megabytes(before)


def _added_megabytes(before: int) -> float:
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before) / 1e6


def main() -> None:
    given = report.arguments(__doc__).parse_args()
    # A process of its own for each size, started before this one grows, so that each peak is its own.
    measured = [report.run_all(_measure, [size], 1)[0] for size in _SIZES]
    chains = [[f"{count:,}", *report.run_all(_measure_rows, [count], 1)[0]] for count in (10_000, 100_000)]
    report.print_table(["Uncertain rows", "Status", "`auto`, s", "Memory added, MB"], chains)
    rows = []
    for size, (status, seconds, own, memory) in zip(_SIZES, measured, strict=True):
        request = generators.knapsack(size // 5, size=size)
        nominal = [
            textbook(request, p, given.limit, nominal=True) if size <= _NOMINAL_UP_TO else "" for p in PEERS
        ]
        rows.append([f"{size:,}", status, seconds, own, f"{memory:.0f}", *nominal])
    header = ["Variables", "Status", "`auto`, s", "Outside the MILP solver, s", "Memory added, MB"]
    report.print_table([*header, *(f"Nominal on {peer}, s" for peer in PEERS)], rows)


if __name__ == "__main__":
    main()
