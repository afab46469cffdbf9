"""Exact recourse beside the usual method on five families; or the proven gap at sizes beyond that method."""

from benchmarks import report
from benchmarks.peers import Timing, agree, ours
from benchmarks.usual_recourse import usual
from tests.support import recourse_models as models
from tests.support.generators import Data

_LARGE = [
    (models.location, 30, 6),
    (models.commitment, 10, 4),
    (models.stores, 30, 6),
    (models.outages, 20, 3),
    (models.network, 30, 5),
]


def _beside(case: tuple[Data, float]) -> tuple[str, Timing, Timing]:
    request, limit = case
    return request["name"], ours(request, limit), usual(request, limit)


def _alone(case: tuple[Data, float]) -> tuple[str, float, Timing]:
    request, limit = case
    return request["name"], request["uncertainty"]["gamma"], ours(request, limit)


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2], help="0 and 10 to 12 were tuned on")
    parser.add_argument("--large", action="store_true")
    given = parser.parse_args()
    if given.large:
        large = [
            (family(size, gamma, seed), given.limit) for family, size, gamma in _LARGE for seed in given.seeds
        ]
        report.print_table(["Model", "Gamma", "Seconds"], report.run_all(_alone, large, given.jobs))
        return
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
