"""The probes, and the metrics."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from pydantic import BaseModel

import robustmip
from app.error_replies import documented
from app.refusal import Refusal
from app.service import CurrentService
from worker.store.health import Statistics, ready_workers, statistics
from worker.store.layout import BUCKETS

probes = APIRouter(tags=["Operations"])
router = APIRouter(tags=["Operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str = robustmip.__version__


class Readiness(BaseModel):
    status: Literal["ok"] = "ok"
    workers: int


@probes.head("/healthz", include_in_schema=False)
@probes.get("/healthz")
async def healthz() -> Health:
    """The API is alive."""
    return Health()


@probes.head("/readyz", include_in_schema=False)
@probes.get("/readyz", responses=documented(503))
async def readyz(service: CurrentService) -> Readiness:
    """Redis takes writes, and a worker is there."""
    if not (workers := await run_in_threadpool(ready_workers, service.database)):
        raise Refusal(503, "no_workers", "No worker is running. Jobs are accepted, and wait for one.")
    return Readiness(workers=workers)


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(503))
async def metrics(service: CurrentService) -> Response:
    """For Prometheus. The figures are the whole service's, whichever API process answers."""
    now = await run_in_threadpool(statistics, service.database)
    return Response(generate_latest(_Collector(now)), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass
class _Collector:
    now: Statistics

    def collect(self) -> Iterator[Metric]:
        totals = self.now.totals
        yield GaugeMetricFamily("robustmip_queue_depth", "Jobs that wait for a worker.", self.now.queued)
        yield GaugeMetricFamily("robustmip_jobs_running", "Jobs that a worker holds.", self.now.running)
        yield GaugeMetricFamily("robustmip_workers", "Workers with a recent heartbeat.", self.now.workers)
        ended = CounterMetricFamily("robustmip_jobs_ended", "Jobs by their final status.", labels=["status"])
        for status in ("finished", "failed", "cancelled"):
            ended.add_metric([status], totals.get(f"ended:{status}", 0))
        yield ended
        yield CounterMetricFamily(
            "robustmip_jobs_requeued", "Interrupted attempts.", totals.get("requeued", 0)
        )
        ends = [*map(str, BUCKETS), "+Inf"]
        for name, meaning in (("waiting", "on the queue before"), ("solving", "that a worker spent on")):
            counts = accumulate(totals.get(f"{name}:{end}", 0) for end in ends)
            yield HistogramMetricFamily(
                f"robustmip_job_{name}_seconds",
                f"The time {meaning} an attempt.",
                list(zip(ends, counts, strict=True)),
                totals.get(f"{name}:sum", 0),
            )
