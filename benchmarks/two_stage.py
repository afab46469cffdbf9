"""The proven gap and the memory of two-stage models of real size, beside an earlier release."""

import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks import report
from tests.support import large_recourse
from tests.support.generators import Data

_PROGRAM = """
import json, resource, sys, time
import robustmip
request, first, started = json.load(sys.stdin), [], time.monotonic()
def note(result):
    if result.objective is not None and not first:
        first.append(time.monotonic() - started)
result = robustmip.solve(request, on_progress=note)
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps([result.status, result.gap, time.monotonic() - started, first, memory]))
"""


def _solved(case: tuple[Data, Path]) -> str:
    """In a process of its own, for the sake of its peak memory."""
    request, source = case
    ended = subprocess.run(
        [sys.executable, "-P", "-c", _PROGRAM],
        input=json.dumps(request),
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
        timeout=10 * request["options"]["time_limit"],
        check=False,
    )
    if ended.returncode:
        return ended.stderr.splitlines()[-1][:60]
    status, gap, seconds, first, memory = json.loads(ended.stdout.splitlines()[-1])
    if not first:
        return f"No plan; {memory:.0f} MB"
    outcome = (
        f"Proven in {seconds:.1f} s" if status == "optimal" else "No bound" if gap is None else f"{gap:.2%}"
    )
    return f"{outcome}; first plan at {first[0]:.1f} s; {memory:.0f} MB"


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 150, 500], help="numbers of parameters")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--policy", choices=["exact", "affine"], default="exact")
    parser.add_argument("--before", type=Path, help="a folder with the source of an earlier release")
    given = parser.parse_args()
    sources = [Path(__file__).parents[1], *([given.before] if given.before else [])]
    options = {"time_limit": given.limit, "policy": given.policy}
    requests = [
        family(size, given.seed) | {"options": options}
        for family in large_recourse.FAMILIES
        for size in given.sizes
    ]
    found = iter(
        report.run_all(_solved, [(each, source) for each in requests for source in sources], given.jobs)
    )
    rows = [(request["name"], *(next(found) for _ in sources)) for request in requests]
    report.print_table(["Model", "This source", "Before"][: len(sources) + 1], rows)


if __name__ == "__main__":
    main()
