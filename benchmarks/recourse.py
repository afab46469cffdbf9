"""Exact recourse beside the usual method on five families."""

from benchmarks import report
from benchmarks.peers import Timing, agree, ours
from benchmarks.usual_recourse import usual
from tests.support import recourse_models as models
from tests.support.generators import Data


def _beside(case: tuple[Data, float]) -> tuple[str, Timing, Timing]:
    request, limit = case
    return request["name"], ours(request, limit), usual(request, limit)


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2], help="0 and 10 to 12 were tuned on")
    given = parser.parse_args()
    requests = [
        family(*size, seed)
        for family, sizes in models.SIZES.items()
        for size in sizes
        for seed in given.seeds
    ]
    rows = report.run_all(_beside, [(request, given.limit) for request in requests], given.jobs)
    report.print_table(["Model", "robustmip, s", "Usual method, s"], rows)
    summary = []
    for name in (*(family.__name__ for family in models.SIZES), ""):
        part = [row for row in rows if row[0].startswith(name)]
        own, peer = (
            report.geometric_mean(row[1].seconds for row in part),
            report.geometric_mean(row[2].seconds for row in part),
        )
        proven = f"{sum(row[1].proven for row in part)}, {sum(row[2].proven for row in part)}"
        summary.append((name or "All", len(part), proven, own, peer, peer / own))
    report.print_table(
        ["Family", "Models", "Proven: ours, usual", "Ours, s", "Usual, s", "Faster by"], summary
    )
    print(
        "Proven answers that disagree:",
        ", ".join(row[0] for row in rows if not agree([row[1], row[2]])) or "none",
    )


if __name__ == "__main__":
    main()
