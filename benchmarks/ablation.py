"""``auto`` with each of its ideas turned off in turn."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks import library, report
from benchmarks.peers import ours
from robustmip.search.settings import candidate_settings
from tests.support import generators
from tests.support.generators import Data

_WITHOUT: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "The first plan": {"operations.solve.start": lambda run, sweep: None},
    "Reduced-cost fixing": {"search.fixing.Penalties.within": lambda self, room: self.milp},
    "Merging cells into intervals": {
        "search.nodes.intervals_around": lambda _set, _cells, is_open, *_: list(is_open.nonzero()[0][:, None])
    },
    "Splitting: one MILP over all open cells": {
        "search.auto._SMALL_GAIN": 9,
        "search.auto._WHOLE_SECONDS": 1e9,
        "search.auto._TIME_SHARE": 1,
    },
    "One MILP first where splitting gains little": {"search.auto._SMALL_GAIN": -9, "search._NO_GAIN": -9},
    "Other settings and HiGHS for hard cells": {
        "search.auto.candidate_settings": lambda run: candidate_settings(run)[:1]
    },
    "Light SCIP settings": {"backends.scip_settings.lighten": lambda scip, task: None},
    "Listing tiny MILPs": {"backends.enumeration.is_tiny": lambda milp: False},
    "Sifting wide LPs": {
        f"{home}.suits_sifting": lambda milp: False for home in ("bounds.point_lp", "bounds.plain")
    },
}


def _seconds(case: tuple[str, Data, float]) -> float:
    idea, request, limit = case
    with ExitStack() as stack:
        for name, stand_in in _WITHOUT[idea].items():
            stack.enter_context(patch(f"robustmip.{name}", stand_in))
        return ours(request, limit).seconds


def main() -> None:
    parser = report.arguments(__doc__, limit=10)
    parser.add_argument("folder", type=Path, help="model files, uncertainty files and optima.tsv")
    parser.add_argument("--only", default="", help="a regular expression on names")
    given = parser.parse_args()
    groups = {
        "Small knapsacks": [
            generators.knapsack(r, continuous=extra) for extra in (0, 50) for r in (30, 40, 50)
        ],
        "20,000 variables": [generators.knapsack(4000, size=20_000)],
        "Real models": [request for request, _ in library.listed(given.folder, given.only)],
    }
    # All ideas on one model run back to back, so that a drift in the machine's speed cancels out.
    cases = [
        (idea, request, given.limit) for group in groups.values() for request in group for idea in _WITHOUT
    ]
    seconds = np.reshape(report.run_all(_seconds, cases, given.jobs), (-1, len(_WITHOUT)))
    by_group = np.split(
        np.log(seconds / seconds[:, :1]), np.cumsum([len(group) for group in groups.values()])[:-1]
    )
    factors = np.exp([logarithms.mean(axis=0) for logarithms in by_group]).T
    rows = [[idea, *(f"{factor:.2f}" for factor in row)] for idea, row in zip(_WITHOUT, factors, strict=True)]
    report.print_table(["Without", *groups], rows[1:])


if __name__ == "__main__":
    main()
