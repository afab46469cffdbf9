"""How ``auto``'s own time and memory grow with a knapsack's size, beside one nominal solve."""

import resource
import time
from typing import Any
from unittest.mock import patch

import psutil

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
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return status, seconds, seconds - inside, (peak - before) / 1e6


def main() -> None:
    given = report.arguments(__doc__).parse_args()
    # A process of its own for each size, started before this one grows, so that each peak is its own.
    measured = [report.run_all(_measure, [size], 1)[0] for size in _SIZES]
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
