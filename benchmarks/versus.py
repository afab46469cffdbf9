"""``auto`` beside the textbook model on HiGHS, on one suite."""

import re

from benchmarks import report
from benchmarks.peers import GAP, Timing, agree, ours, textbook
from tests.support.generators import Data

_Row = tuple[str, Timing, Timing, bool]


def _measure(case: tuple[Data, float]) -> _Row:
    """The two run back to back, so that a drift in the machine's speed cancels out."""
    request, limit = case
    own, peer = ours(request, limit), textbook(request, "HiGHS", limit)
    sign = 1 if request["problem"]["objective"]["sense"] == "minimize" else -1
    as_good = peer.objective is None or (
        own.objective is not None
        and sign * (own.objective - peer.objective) <= GAP * abs(peer.objective)
        and own.gap <= peer.gap + GAP
    )
    return request["name"], own, peer, as_good


def _summary(title: str, rows: list[_Row], shift: float, slack: float) -> list[object]:
    own, peer = (
        report.geometric_mean((each.seconds for each in part), shift)
        for part in zip(*((row[1], row[2]) for row in rows), strict=True)
    )
    slow = [name for name, own, peer, _ in rows if own.seconds > 1.5 * peer.seconds + slack]
    stopped = [as_good for _, own, _, as_good in rows if not own.proven]
    proven = f"{sum(row[1].proven for row in rows)}, {sum(row[2].proven for row in rows)}"
    return [
        title,
        len(rows),
        proven,
        own,
        peer,
        peer / own,
        ", ".join(slow),
        f"{sum(stopped)} of {len(stopped)}",
    ]


def main() -> None:
    parser = report.suite_arguments(__doc__)
    parser.add_argument("--shift", type=float, default=1, help="of the geometric means, in seconds")
    parser.add_argument(
        "--slack", type=float, default=0.5, help="seconds beyond 1.5 times the peer that count as slow"
    )
    parser.add_argument(
        "--apart", help="a regular expression on names, whose models are also summed up apart"
    )
    given = parser.parse_args()
    rows = report.run_all(_measure, [(request, given.limit) for request in report.suite(given)], given.jobs)
    report.print_table(["Model", "`auto`, s", "Peer, s"], (row[:3] for row in rows))
    parts = {"All": rows}
    if given.apart:
        parts["Matching"] = [row for row in rows if re.search(given.apart, row[0])]
        parts["The others"] = [row for row in rows if not re.search(given.apart, row[0])]
    report.print_table(
        [
            "",
            "Models",
            "Proven: `auto`, peer",
            "`auto`, s",
            "Peer, s",
            "Faster by",
            "Slow",
            "As good at a time-out",
        ],
        (_summary(title, part, given.shift, given.slack) for title, part in parts.items() if part),
    )
    print(
        "Proven answers that disagree:",
        ", ".join(row[0] for row in rows if not agree([row[1], row[2]])) or "none",
    )


if __name__ == "__main__":
    main()
