"""The routes that create a job."""

import contextlib
import time
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from redis.exceptions import RedisError

from app import openapi
from app.access import Owner
from app.error_replies import documented
from app.intake.body import received
from app.intake.tasks import KINDS, READS_FILES
from app.refusal import Refusal
from app.routes.replies import Wait, await_end, job_reply
from app.service import CurrentService, Service
from robustmip.schema import Job
from worker.logs import fields, log
from worker.store import JobKind, Submission

_LARGE_BYTES = 2**20
_LOCATION = {"Location": {"description": "The job's path", "schema": {"type": "string"}}}
_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {"model": Job, "description": "The job has ended", "headers": _LOCATION},
    202: {"model": Job, "description": "The job is stored, and has not ended", "headers": _LOCATION},
    **documented(400, 409, 413, 415, 422, 429, 503),
}

router = APIRouter(tags=["Solving"], responses=_RESPONSES)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="The same key with the same request gives the same job, for as long as it is kept.",
    ),
]


@dataclass
class _Creation:
    request: Request
    service: Service
    owner: str
    wait: float
    idempotency_key: str | None

    async def create(self, kind: JobKind, task: str) -> Response:
        service = self.service
        arguments = {"kind": kind, "content_type": self.request.headers.get("content-type", "")}
        async with received(self.request, service, None if task in READS_FILES else KINDS[kind]) as body:
            silent_since = time.monotonic()
            if len(body) > _LARGE_BYTES and self.idempotency_key is None:
                await run_in_threadpool(service.jobs.check_room, 0)
            about, packed = await service.intake.perform(task, arguments, body)
        submission = Submission(**about, request=packed)
        job, is_new = await run_in_threadpool(
            service.jobs.submit, self.owner, submission, self.idempotency_key, service.check_disk
        )
        result = None
        if is_new:
            log.info("job accepted", extra=fields(job_id=job.id, kind=kind, bytes=submission.request_size))
        if job.ended:
            job, result = await await_end(service, self.owner, job.id, 0)
        elif self.wait:
            # The job is stored, so whatever happens now, its sender must learn its id.
            with contextlib.suppress(RedisError, Refusal):
                job, result = await await_end(service, self.owner, job.id, self.wait, silent_since)
        reply = job_reply(job, result, 200 if job.ended else 202)
        reply.headers["Location"] = f"{self.request.scope.get('root_path', '')}/jobs/{job.id}"
        return reply


async def _creation(
    request: Request,
    service: CurrentService,
    owner: Owner,
    wait: Wait = 0,
    idempotency_key: IdempotencyKey = None,
) -> _Creation:
    return _Creation(request, service, owner, wait, idempotency_key)


Creation = Annotated[_Creation, Depends(_creation)]


@router.post("/solve", status_code=202, openapi_extra=openapi.SOLVE_BODY)
async def solve(creation: Creation) -> Response:
    """Checks a request and queues it."""
    return await creation.create("solve", "job_from_json")


@router.post("/solve/file", status_code=202, openapi_extra=openapi.SOLVE_FORM)
async def solve_file(creation: Creation) -> Response:
    """The same as `/solve`, from a model's file and a table of deviations."""
    return await creation.create("solve", "job_from_form")


@router.post("/frontier", status_code=202, openapi_extra=openapi.FRONTIER_BODY)
async def frontier(creation: Creation) -> Response:
    """Queues a job that gives the optimum at every `gamma` or `budget` in a range."""
    return await creation.create("frontier", "job_from_json")


@router.post("/frontier/file", status_code=202, openapi_extra=openapi.FRONTIER_FORM)
async def frontier_file(creation: Creation) -> Response:
    """The same as `/frontier`, from files."""
    return await creation.create("frontier", "job_from_form")
