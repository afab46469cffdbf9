"""Choices within the paper's formulations: RP3 through its dual (RP3′), and RP2's cuts at tree nodes."""

import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.sparse import eye_array, vstack

from benchmarks import report
from benchmarks.peers import Timing, ours
from robustmip.backends import scip_settings
from robustmip.backends.lp import Lp
from robustmip.bounds.hull import hull_bound
from robustmip.deadline import Deadline
from robustmip.formulations import build
from robustmip.model.milp import Milp
from robustmip.model.normal.robust import RobustModel
from robustmip.operations.admission import admit
from robustmip.schema import Request
from robustmip.schema.parsing import parse
from tests.support import generators
from tests.support.generators import Data


def dual_of(milp: Milp) -> Milp:
    """The LP's dual, with a column for each finite side and bound. Its optimum is minus the LP's."""
    rows = vstack([milp.matrix, eye_array(milp.num_columns)], format="csr")
    lower, upper = np.r_[milp.row_lower, milp.lower], np.r_[milp.row_upper, milp.upper]
    above, below = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
    count = len(above) + len(below)
    return Milp(
        cost=np.r_[-lower[above], upper[below]],
        offset=-milp.offset,
        lower=np.zeros(count),
        upper=np.full(count, np.inf),
        integer=np.zeros(count, dtype=bool),
        like_z=np.zeros(count, dtype=bool),
        matrix=vstack([rows[above], -rows[below]]).T.tocsr(),
        row_lower=milp.cost,
        row_upper=milp.cost,
    )


def _bound_seconds(request: Data, limit: float) -> list[float]:
    model = admit(parse(Request, request))
    assert isinstance(model, RobustModel)
    milp, start = build("RPM3", model).milp, float(np.median(model.uncertainty.breakpoints))
    ways: list[Callable[[Deadline], float | None]] = [
        lambda deadline: Lp(milp).solve(deadline).value,
        lambda deadline: -Lp(dual_of(milp), method="primal").solve(deadline).value,
        lambda deadline: hull_bound(model, start, deadline),
    ]
    seconds, values = [], []
    for way in ways:
        started = time.perf_counter()
        values.append(way(Deadline.after(limit)))
        seconds.append(time.perf_counter() - started)
    assert np.allclose(np.array(values, dtype=float), np.array(values[0], dtype=float), rtol=1e-7)
    return seconds


def _with_basis(request: Data, limit: float, switch: float) -> Timing:
    """RPM3 on SCIP, whose LP solver takes a row basis from ``switch`` rows a column; never if negative."""
    with patch.object(scip_settings, "ROW_BASIS_FROM", switch):
        return ours(request, limit, formulation="RPM3", lp_bounds=[])


def _measure(case: tuple[Data, float]) -> list[Any]:
    request, limit = case
    bases = (_with_basis(request, limit, switch) for switch in (-1, scip_settings.ROW_BASIS_FROM))
    cuts = (ours(request, limit, formulation="RPM2", lp_bounds=[], node_cuts=on) for on in (False, True))
    return [request["name"], *_bound_seconds(request, 10 * limit), *bases, *cuts]


def main() -> None:
    given = report.arguments(__doc__, limit=20).parse_args()
    requests = [generators.knapsack(r, continuous=extra) for extra in (0, 50) for r in (20, 40, 60)]
    bounds = ["Bound: RP3's LP", "Its dual", "Generated breakpoints"]
    report.print_table(
        ["Seconds", *bounds, "RP3: column basis", "Row basis", "RP2: root cuts", "Node cuts too"],
        report.run_all(_measure, [(request, given.limit) for request in requests], given.jobs),
    )


if __name__ == "__main__":
    main()
