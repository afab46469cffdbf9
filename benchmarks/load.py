"""Many small jobs from many clients on loopback, while workers are killed. Prints a Markdown table.

    python -m benchmarks.load

Each job is a seeded robust knapsack, and each answer is checked against an enumeration of every plan.
"""

import argparse
import asyncio
import contextlib
import itertools
import random
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from tests.support.load import Client, Tally, run_jobs
from tests.support.service import Served, await_workers, served


def hard_job(**options: Any) -> dict[str, Any]:
    """A market split problem: plans come at once, and no solver proves one best within minutes."""
    draw = random.Random(1)
    names = [f"x{item}" for item in range(60)]
    rows, slacks = [], []
    for row in range(7):
        terms = {name: draw.randint(1, 99) for name in names}
        half = sum(terms.values()) // 2
        slacks += [f"over{row}", f"under{row}"]
        rows.append({"terms": terms | {slacks[-2]: -1, slacks[-1]: 1}, "lower": half, "upper": half})
    variables: list[dict[str, Any]] = [{"name": name, "type": "binary"} for name in names]
    variables += [{"name": name, "type": "integer", "upper": 4000} for name in slacks]
    objective = {"sense": "minimize", "terms": dict.fromkeys(slacks, 10)}
    return {
        "problem": {"variables": variables, "objective": objective, "constraints": rows},
        "uncertainty": {"deviations": {name: draw.randint(1, 3) for name in names}, "gamma": 2},
        "options": options,
    }


async def poll_while_solving(service: Served, workers: int, polls: int) -> Tally:
    client, tally = await Client.connect(service.url), Tally()
    with contextlib.closing(client.writer):
        ids = [(await client.call("POST", "/solve", hard_job(time_limit=600)))["id"] for _ in range(workers)]
        for job_id in ids:
            while (await client.call("GET", f"/jobs/{job_id}"))["status"] == "queued":
                await asyncio.sleep(0.05)
        for job_id in itertools.islice(itertools.cycle(ids), polls):
            await asyncio.sleep(0.01)
            sent = time.perf_counter()
            tally.right += (await client.call("GET", f"/jobs/{job_id}"))["status"] == "running"
            tally.latencies.append(time.perf_counter() - sent)
        for job_id in ids:
            await client.call("POST", f"/jobs/{job_id}/cancel")
    return tally


def _row(title: str, tally: Tally) -> str:
    median, slow = np.percentile(tally.latencies, [50, 99]) * 1000
    count = len(tally.latencies)
    rate = f"{count / tally.seconds:.0f}" if tally.seconds else ""
    return f"| {title} | {count:,} | {tally.right:,} | {rate} | {median:,.1f} | {slow:,.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--kill-every", type=float, default=3, help="seconds")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, served(Path(folder), given.workers) as service:
        alone = asyncio.run(run_jobs(service, max(1, given.jobs // 10), 1, None))
        polling = asyncio.run(poll_while_solving(service, given.workers, max(1, given.jobs // 2)))
        await_workers(service.url, given.workers)
        calm = asyncio.run(run_jobs(service, given.jobs, given.clients, None))
        rough = asyncio.run(run_jobs(service, given.jobs, given.clients, given.kill_every))
    kills = (
        f"a worker killed every {given.kill_every:g} s ({rough.kills} kills, {rough.retried} jobs run again)"
    )
    rows = {
        "Jobs from 1 client": alone,
        f"Jobs from {given.clients} clients": calm,
        f"The same, {kills}": rough,
        f"Polls while {given.workers} workers solve": polling,
    }
    print("| Load | Sent | Right | Jobs a second | p50, ms | p99, ms |\n|---|--:|--:|--:|--:|--:|")
    print("\n".join(_row(title, tally) for title, tally in rows.items()))
    sys.exit(any(tally.right != len(tally.latencies) for tally in rows.values()))


if __name__ == "__main__":
    main()
