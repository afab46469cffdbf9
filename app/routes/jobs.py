"""The routes that read and control jobs."""

import contextlib
import gzip
import io
import math
import re
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse, StreamingResponse
from redis.exceptions import RedisError

from app import openapi
from app.access import Owner
from app.changes import wait_for_change
from app.error_replies import documented
from app.routes.replies import Wait, await_end, job_reply, no_such_job
from app.service import CurrentService, Service
from robustmip.schema import Job, JobPage, JobStatus
from worker.logs import fields, log

_CANCEL_SECONDS = 1.5
"""How long a worker has to end a cancelled job, before the API ends it with the saved plan."""
_OF_ONE_JOB = documented(404)


async def _job_id(given: Annotated[str, Path(alias="id", description="The job's `id`.")]) -> str:
    """Any other text must not become part of a key in Redis."""
    if not re.fullmatch("[0-9a-f]{32}", given):
        raise no_such_job()
    return given


JobId = Annotated[str, Depends(_job_id)]

router = APIRouter(prefix="/jobs", tags=["Jobs"], responses=documented(422, 503))


def _of_one_job(
    description: str, media_type: str, schema: dict[str, Any], **more: Any
) -> dict[int | str, Any]:
    return {
        200: {"description": description, "content": {media_type: {"schema": schema}}, **more},
        **_OF_ONE_JOB,
    }


@router.get("", response_model=JobPage)
async def list_jobs(
    service: CurrentService,
    owner: Owner,
    status: JobStatus | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{16}-[0-9a-f]{32}$", description="The last page's `next_cursor`.")
    ] = None,
) -> JobPage:
    """Newest first, without results."""
    return await run_in_threadpool(service.jobs.page, owner, status, limit, cursor)


@router.get("/{id}", response_model=Job, responses=_OF_ONE_JOB)
async def get_job(service: CurrentService, owner: Owner, job_id: JobId, wait: Wait = 0) -> Response:
    """The job. It has a `result` once it has ended."""
    return job_reply(*await await_end(service, owner, job_id, wait))


@router.post("/{id}/cancel", response_model=Job, responses=_OF_ONE_JOB)
async def cancel_job(service: CurrentService, owner: Owner, job_id: JobId, wait: Wait = 0) -> Response:
    """Stops the job and keeps its best plan. Answers within 2 s with the ended job, whatever `wait` is."""
    await run_in_threadpool(service.jobs.cancel, owner, job_id, force=False)
    job, result = await await_end(service, owner, job_id, _CANCEL_SECONDS)
    if not job.ended:
        await run_in_threadpool(service.jobs.cancel, owner, job_id, force=True)
        job, result = await await_end(service, owner, job_id, 0)
    log.info("job asked to cancel", extra=fields(job_id=job.id, status=job.status))
    return job_reply(job, result)


@router.delete("/{id}", status_code=204, responses=_OF_ONE_JOB)
async def delete_job(service: CurrentService, owner: Owner, job_id: JobId) -> None:
    """Stops the job and removes it from Redis, whose append-only file keeps it until its next rewrite."""
    if not await run_in_threadpool(service.jobs.erase, owner, job_id):
        raise no_such_job()
    log.info("job deleted", extra=fields(job_id=job_id))


@router.get("/{id}/request", responses=_of_one_job("The request", "application/json", openapi.ANY_REQUEST))
async def get_request(service: CurrentService, owner: Owner, job_id: JobId) -> Response:
    """What was sent, in UTF-8. For a job from files, the JSON that they were read as."""
    packed = await run_in_threadpool(service.jobs.request, owner, job_id)
    if packed is None:
        raise no_such_job()
    unzipped = gzip.GzipFile(fileobj=io.BytesIO(packed))
    return StreamingResponse(iter(partial(unzipped.read, 2**20), b""), media_type="application/json")


_NEXT_OFFSET = {"X-Next-Offset": {"description": "The `offset` to go on from", "schema": {"type": "integer"}}}


@router.get(
    "/{id}/log",
    response_class=PlainTextResponse,
    responses=_of_one_job("The log", "text/plain", {"type": "string"}, headers=_NEXT_OFFSET),
)
async def get_log(
    service: CurrentService, owner: Owner, job_id: JobId, offset: Annotated[int, Query(ge=0, le=2**40)] = 0
) -> Response:
    """The job's log from byte `offset`."""
    text = await run_in_threadpool(service.jobs.log, owner, job_id, offset)
    if text is None:
        raise no_such_job()
    return PlainTextResponse(text, headers={"X-Next-Offset": str(offset + len(text))})


@router.get(
    "/{id}/events",
    response_class=StreamingResponse,
    responses=_of_one_job("Server-sent events", "text/event-stream", openapi.EVENT),
)
async def get_events(service: CurrentService, owner: Owner, job_id: JobId) -> Response:
    """A `progress` event at each change, and a last `end` event. Each holds the job without its result."""
    if await run_in_threadpool(service.jobs.get, owner, job_id) is None:
        raise no_such_job()
    events = _events(service, owner, job_id)
    return StreamingResponse(events, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


async def _events(service: Service, owner: str, job_id: str) -> AsyncIterator[str]:
    """Goes on through an outage of Redis. Stops with no ``end`` if the job is deleted or the server stops."""
    told = None
    with service.changes.watch(job_id) as changed:
        while not service.changes.closing:
            job = told
            with contextlib.suppress(RedisError):
                if (job := await run_in_threadpool(service.jobs.get, owner, job_id)) is None:
                    return
            if job is None or job == told:
                yield ": waiting\n\n"
            else:
                yield f"event: {'end' if job.ended else 'progress'}\ndata: {job.model_dump_json()}\n\n"
                if job.ended:
                    return
            told = job
            await wait_for_change(changed, math.inf)
