"""Many small jobs from many clients on loopback, each checked against an enumeration of every plan."""

import asyncio
import contextlib
import itertools
import json
import time
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import psutil

from tests.support.service import Served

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
    tally, first_answer = Tally(), asyncio.Event()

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
                first_answer.set()

    async def keep_killing() -> None:
        await first_answer.wait()
        while kill_every:
            with contextlib.suppress(psutil.Error):
                # One worker at least is left that has loaded its solvers, or nothing might ever end.
                ready = [worker for worker in service.workers() if worker.children()]
                if waiting and len(ready) > 1:
                    min(ready, key=psutil.Process.create_time).kill()
                    tally.kills += 1
            await asyncio.sleep(kill_every)

    killing, began = asyncio.create_task(keep_killing()), time.perf_counter()
    async with asyncio.timeout(_LONGEST_SECONDS):
        await asyncio.gather(*(keep_sending() for _ in range(clients)))
    tally.seconds = time.perf_counter() - began
    killing.cancel()
    return tally
