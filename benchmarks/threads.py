"""``auto`` on one thread and on two."""

import time
from pathlib import Path

from benchmarks import library, report
from benchmarks.peers import agree, ours
from robustmip.operations.preload import preload


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("folder", type=Path, help="model files, uncertainty files and optima.tsv")
    parser.add_argument("--only", default="", help="a regular expression on names")
    given = parser.parse_args()
    preload()
    rows = []
    for request, known in library.listed(given.folder, given.only):
        one, used = ours(request, given.limit), time.process_time()
        two = ours(request, given.limit, threads=2)
        busy = (time.process_time() - used) / two.seconds
        rows.append([request["name"], one, two, one.seconds / two.seconds, busy, agree([one, two], known)])
    report.print_table(["Model", "One thread, s", "Two, s", "Speed-up", "Cores busy", "Same optimum"], rows)


if __name__ == "__main__":
    main()
