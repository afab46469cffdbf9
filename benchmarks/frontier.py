"""One frontier over gamma from 0 to 100 beside 101 separate solves, on the paper's knapsacks."""

import time

import numpy as np

import robustmip
from benchmarks import report
from robustmip.operations.preload import preload
from tests.support import generators

_GAMMAS = range(101)


def _portfolio() -> tuple[int, float]:
    """150 assets whose risk rises with their return, after Bertsimas and Sim (2004)."""
    rank = np.arange(1, 151)
    request = robustmip.from_arrays(
        0.15 + rank * 0.05 / 150,
        np.ones((1, 150)),
        row_lower=1,
        row_upper=1,
        sense="maximize",
        deviations=0.05 / 450 * np.sqrt(2 * rank * 150 * 151),
        gamma=(0, 150),
    )
    curve = robustmip.frontier(request)
    assert curve.status == "optimal"
    return len(curve.points), curve.diagnostics.seconds


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    preload()
    rows = []
    for continuous in (0, 50):
        together = apart = error = 0.0
        corners = 0
        for seed in range(given.seeds):
            requests = [generators.knapsack(gamma, seed, continuous=continuous) for gamma in _GAMMAS]
            whole = requests[0] | {"uncertainty": requests[0]["uncertainty"] | {"gamma": [0, 100]}}
            started = time.perf_counter()
            curve = robustmip.frontier(whole | {"options": {"time_limit": given.limit}})
            between = time.perf_counter()
            optima = np.array([robustmip.solve(request).objective for request in requests], dtype=float)
            together, apart = together + between - started, apart + time.perf_counter() - between
            assert curve.status == "optimal"
            traced = np.interp(_GAMMAS, [p.at for p in curve.points], [p.objective for p in curve.points])
            error, corners = max(error, np.abs(traced / optima - 1).max()), corners + len(curve.points)
        means = (total / given.seeds for total in (corners, together, apart))
        rows.append(
            ["Mixed knapsack" if continuous else "Knapsack", *means, together / apart, f"{error:.0e}"]
        )
    rows.append(["Portfolio LP", *_portfolio(), "", "", ""])
    report.print_table(
        ["Model", "Corners", "Frontier, s", "101 solves, s", "Ratio", "Largest difference"], rows
    )


if __name__ == "__main__":
    main()
