"""Many small jobs from many clients on loopback, while workers are killed. Prints a Markdown table.

    python -m benchmarks.load

Each job is a seeded robust knapsack, and each answer is checked against an enumeration of every plan.
"""

import argparse
import asyncio
import contextlib
import itertools
import json
import random
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.service import Served, await_workers, served

_ITEMS = 8
_LONGEST_SECONDS = 900


def small_job(seed: int) -> tuple[dict[str, Any], float]:
    """A request, and its optimum."""
    draw = np.random.default_rng(seed)
    profits, weights = draw.integers(10, 100, _ITEMS), draw.integers(1, 30, _ITEMS)
    deviations = draw.integers(1, profits)
    capacity, gamma = int(weights.sum() // 2), int(draw.integers(1, 4))
    plans = np.array(list(itertools.product((0, 1), repeat=_ITEMS)))
    plans = plans[plans @ weights <= capacity]
    optimum = (plans @ profits - np.sort(plans * deviations)[:, -gamma:].sum(axis=1)).max()
    names = [f"x{item}" for item in range(_ITEMS)]
    terms = [dict(zip(names, row.tolist(), strict=True)) for row in (profits, weights, deviations)]
    problem = {
        "variables": [{"name": name, "type": "binary"} for name in names],
        "objective": {"sense": "maximize", "terms": terms[0]},
        "constraints": [{"terms": terms[1], "upper": capacity}],
    }
    return {"problem": problem, "uncertainty": {"deviations": terms[2], "gamma": gamma}}, float(optimum)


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


@dataclass
class Client:
    """One kept-alive connection. A full HTTP client would take as much of a core as the API does."""

    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    @classmethod
    async def connect(cls, url: str) -> "Client":
        address = urlsplit(url)
        return cls(*await asyncio.open_connection(address.hostname, address.port))

    async def call(self, method: str, path: str, request: dict[str, Any] | None = None) -> Any:
        body = json.dumps(request).encode() if request else b""
        head = f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
        self.writer.write(head.encode() + body)
        headers = (await self.reader.readuntil(b"\r\n\r\n")).lower()
        answer = await self.reader.readexactly(int(headers.partition(b"content-length:")[2].split()[0]))
        if not headers.startswith(b"http/1.1 2"):
            raise RuntimeError(f"{method} {path}: {answer.decode()}")
        return json.loads(answer)


@dataclass
class Tally:
    seconds: float = 0
    latencies: list[float] = field(default_factory=list)
    right: int = 0
    retried: int = 0
    kills: int = 0


async def run_jobs(service: Served, jobs: int, clients: int, kill_every: float | None) -> Tally:
    """Each client sends its next job when its last has ended."""
    waiting = [small_job(seed) for seed in range(jobs)]
    tally = Tally()

    async def keep_sending() -> None:
        client = await Client.connect(service.url)
        with contextlib.closing(client.writer):
            while waiting:
                request, optimum = waiting.pop()
                sent = time.perf_counter()
                job = await client.call("POST", "/solve?wait=30", request)
                while job["status"] in ("queued", "running"):
                    job = await client.call("GET", f"/jobs/{job['id']}?wait=30")
                tally.latencies.append(time.perf_counter() - sent)
                proven = job["status"] == "finished" and job["result"]["status"] == "optimal"
                tally.right += proven and abs(job["result"]["objective"] - optimum) < 1e-6
                tally.retried += job["attempts"] > 1

    async def keep_killing() -> None:
        while kill_every:
            await asyncio.sleep(kill_every)
            with contextlib.suppress(psutil.Error):
                # One worker at least is left that has loaded its solvers, or nothing might ever end.
                ready = [worker for worker in service.workers() if worker.children()]
                if waiting and len(ready) > 1:
                    min(ready, key=psutil.Process.create_time).kill()
                    tally.kills += 1

    killing, began = asyncio.create_task(keep_killing()), time.perf_counter()
    async with asyncio.timeout(_LONGEST_SECONDS):
        await asyncio.gather(*(keep_sending() for _ in range(clients)))
    tally.seconds = time.perf_counter() - began
    killing.cancel()
    return tally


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
