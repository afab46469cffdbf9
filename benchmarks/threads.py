"""``auto`` on one thread and on two."""

from benchmarks import report
from benchmarks.peers import agree, ours
from robustmip.operations.preload import preload


def main() -> None:
    given = report.suite_arguments(__doc__).parse_args()
    preload()
    rows, gains = [], []
    for request in report.suite(given):
        one, two = ours(request, given.limit), ours(request, given.limit, threads=2)
        gains.append(one.seconds / two.seconds)
        rows.append([request["name"], one, two, gains[-1], agree([one, two])])
    report.print_table(["Model", "One thread, s", "Two, s", "Faster by", "Same optimum"], rows)
    print(f"Geometric mean: {report.geometric_mean(gains):.2f}")


if __name__ == "__main__":
    main()
