"""``auto`` beside the textbook model on HiGHS, or both on Gurobi, on one suite."""

import re
from functools import partial
from typing import NamedTuple

from benchmarks import report
from benchmarks.peers import GAP, Timing, agree, ours, textbook
from robustmip import InvalidRequest, backends
from tests.support.generators import Data


class _Row(NamedTuple):
    name: str
    own: Timing
    peer: Timing
    nominal: Timing
    """The peer's solver on the model without its uncertainty, which is about the least that is possible."""
    as_good: bool


def _measure(request: Data, *, limit: float, backend: str, solver: str) -> _Row | None:
    """The two run back to back, so that a drift in the machine's speed cancels out.

    None if either of them passes the size that the solver's licence allows.
    """
    backends.require(backend)
    try:
        peer, own = textbook(request, solver, limit), ours(request, limit, backend=backend)
    except InvalidRequest as error:
        if error.code != "backend_size_limit":
            raise
        return None
    sign = 1 if request["problem"]["objective"]["sense"] == "minimize" else -1
    as_good = peer.objective is None or (
        own.objective is not None
        and sign * (own.objective - peer.objective) <= GAP * abs(peer.objective)
        and own.gap <= peer.gap + GAP
    )
    return _Row(request["name"], own, peer, textbook(request, solver, limit, nominal=True), as_good)


def _summary(title: str, rows: list[_Row], shift: float, slack: float) -> list[object]:
    own, peer, nominal = (
        report.geometric_mean((each.seconds for each in part), shift)
        for part in zip(*((row.own, row.peer, row.nominal) for row in rows), strict=True)
    )
    slow = [row.name for row in rows if row.own.seconds > 1.5 * row.peer.seconds + slack]
    stopped = [row.as_good for row in rows if not row.own.proven]
    proven = f"{sum(row.own.proven for row in rows)}, {sum(row.peer.proven for row in rows)}"
    return [
        title,
        len(rows),
        proven,
        own,
        peer,
        peer / own,
        own / nominal,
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
    parser.add_argument(
        "--gurobi", action="store_true", help="run both on Gurobi, and skip models over its licence's size"
    )
    given = parser.parse_args()
    backend, solver = ("gurobi", "Gurobi") if given.gurobi else ("auto", "HiGHS")
    requests, measure = (
        report.suite(given),
        partial(_measure, limit=given.limit, backend=backend, solver=solver),
    )
    measured = report.run_all(measure, requests, given.jobs)
    rows = [row for row in measured if row]
    if skipped := [request["name"] for request, row in zip(requests, measured, strict=True) if not row]:
        print("Over the licence's size:", ", ".join(skipped))
    report.print_table(["Model", "`auto`, s", "Peer, s", "Nominal, s"], (row[:4] for row in rows))
    parts = {"All": rows}
    if given.apart:
        parts["Matching"] = [row for row in rows if re.search(given.apart, row.name)]
        parts["The others"] = [row for row in rows if not re.search(given.apart, row.name)]
    report.print_table(
        [
            "",
            "Models",
            "Proven: `auto`, peer",
            "`auto`, s",
            "Peer, s",
            "Faster by",
            "In nominal solves",
            "Slow",
            "As good at a time-out",
        ],
        (_summary(title, part, given.shift, given.slack) for title, part in parts.items() if part),
    )
    print(
        "Proven answers that disagree:",
        ", ".join(row.name for row in rows if not agree([row.own, row.peer])) or "none",
    )


if __name__ == "__main__":
    main()
