"""``auto`` over HTTP beside the textbook model, on knapsacks, selection, shortest path and assignment."""

import json
import statistics
import time
from pathlib import Path

import httpx

from benchmarks import report
from benchmarks.peers import PEERS, Timing, agree, textbook
from tests.support import generators
from tests.support.generators import Data
from tests.support.service import running_service

_REPEATS = 5
_EXAMPLE = Path(__file__).parent.parent / "examples" / "three-projects.json"


def _over_http(client: httpx.Client, request: Data, limit: float) -> Timing:
    body = json.dumps(request | {"options": {"time_limit": limit}})
    started = time.perf_counter()
    job = client.post("/solve?wait=60", content=body).json()
    while job["result"] is None and job["error"] is None:
        job = client.get(f"/jobs/{job['id']}?wait=60").json()
    return Timing.since(started, limit, job["result"]["status"] == "optimal", job["result"]["objective"])


def _peer(case: tuple[Data, str, float]) -> Timing:
    return textbook(*case)


def main() -> None:
    parser = report.arguments(__doc__)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    knapsacks = [
        generators.knapsack(r, given.seed, continuous=extra) for extra in (0, 50) for r in (30, 40, 50)
    ]
    others = [
        *(generators.selection(r, given.seed) for r in (10, 40)),
        *(make(r, given.seed) for make in (generators.shortest_path, generators.assignment) for r in (5, 15)),
    ]
    requests = knapsacks + others
    with running_service() as url, httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
        example = json.loads(_EXAMPLE.read_text())
        tiny = [_over_http(client, example, given.limit).seconds for _ in range(101)][1:]
        repeated = (
            [_over_http(client, request, given.limit) for _ in range(_REPEATS)] for request in requests
        )
        auto = [sorted(timings, key=lambda timing: timing.seconds)[_REPEATS // 2] for timings in repeated]
    found = report.run_all(
        _peer, [(each, peer, given.limit) for each in requests for peer in PEERS], given.jobs
    )
    peers = [found[place : place + len(PEERS)] for place in range(0, len(found), len(PEERS))]

    ratios = [
        min(peer.seconds for peer in theirs) / own.seconds for own, theirs in zip(auto, peers, strict=True)
    ]
    rows = zip(requests, auto, peers, ratios, strict=True)
    report.print_table(
        ["Model", "`auto`, s", *(f"{peer}, s" for peer in PEERS), "Faster peer / `auto`"],
        ([request["name"], own, *theirs, f"{ratio:.0f}"] for request, own, theirs, ratio in rows),
    )
    against_highs = [
        theirs[0].seconds / own.seconds for own, theirs in zip(auto[: len(knapsacks)], peers, strict=False)
    ]
    mean, median = report.geometric_mean(against_highs), statistics.median(tiny)
    print(f"Geometric mean against the faster peer: {report.geometric_mean(ratios):.0f} times")
    print(f"Knapsacks against HiGHS: {mean:.0f} times, at least {min(against_highs):.0f}")
    print(f"Three variables, POST to result: median {1e3 * median:.1f} ms, most {1e3 * max(tiny):.1f} ms")
    print("Proven optima agree:", all(agree([own, *theirs]) for own, theirs in zip(auto, peers, strict=True)))


if __name__ == "__main__":
    main()
