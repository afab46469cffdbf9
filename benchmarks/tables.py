"""Tables 1 to 3 of the paper: each formulation's LP gap, nodes, cuts and seconds, by r."""

import statistics
from typing import Any

import robustmip
from benchmarks import report
from robustmip.schema import Result
from tests.support import generators
from tests.support.generators import Data

_SHORTEST = {"formulation": "RP2", "separation": "shortest"}
_TABLES: dict[int, tuple[dict[str, Any], dict[str, Data]]] = {
    1: ({"free": True}, {"RP": {}, "RP1": {}, "RP2 shortest": _SHORTEST, "RP2": {}, "RP3": {}}),
    2: ({}, {"RP": {}, "RP1": {}, "RP2": {}, "RP3": {}, "RP4": {}}),
    3: ({"continuous": 50}, {"RPM": {}, "RPM1": {}, "RPM2": {}, "RPM3": {}}),
}
_BOUNDS = {1: ["RP"], 2: ["RP", "RP3", "RP4"], 3: ["RPM", "RPM3"]}
_GAP_SEEDS = 4


def _solve(request: Data) -> Result:
    return robustmip.solve(request)


def _gaps(number: int, r: int) -> list[str]:
    """In percent, to the proven optimum, as the mean of four instances like the paper's."""
    requests = (generators.knapsack(r, seed, **_TABLES[number][0]) for seed in range(_GAP_SEEDS))
    found = [
        _solve(request | {"options": {"lp_bounds": _BOUNDS[number]}}).diagnostics for request in requests
    ]
    return [
        f"{100 * statistics.mean(d.lp_bounds[name].gap or 0 for d in found):.1f}" for name in _BOUNDS[number]
    ]


def _cell(result: Result) -> str:
    work = result.diagnostics
    left = "no bound" if result.gap is None else f"{100 * result.gap:.2g}%"
    ending = f"{work.seconds:.1f} s" if result.status == "optimal" else f"*{left}*"
    return f"{ending}, {work.nodes}" + (f", {work.cuts}" if work.cuts else "")


def main() -> None:
    parser = report.arguments(__doc__, limit=30)
    parser.add_argument("--tables", type=int, nargs="+", default=list(_TABLES), choices=list(_TABLES))
    parser.add_argument("--r", type=int, nargs="+", default=list(range(10, 101, 10)))
    parser.add_argument("--backend", default="scip")
    given = parser.parse_args()
    for number in given.tables:
        shape, columns = _TABLES[number]
        common = {"time_limit": given.limit, "backend": given.backend}
        requests = [
            generators.knapsack(r, **shape) | {"options": common | {"formulation": name} | options}
            for r in given.r
            for name, options in columns.items()
        ]
        results = iter(report.run_all(_solve, requests, given.jobs))
        print(f"Table {number}: seconds (or the gap left after {given.limit:g} s), nodes, cuts\n")
        report.print_table(
            ["r", *(f"{name} gap" for name in _BOUNDS[number]), *columns],
            [[r, *_gaps(number, r), *(_cell(next(results)) for _ in columns)] for r in given.r],
        )


if __name__ == "__main__":
    main()
