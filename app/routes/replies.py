"""What the routes share: a job as a reply, and waiting for its end."""

import time
from typing import Annotated

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool

from app.changes import wait_for_change
from app.refusal import Refusal
from app.service import Service
from robustmip.schema import Job

_LONGEST_SILENCE = 55
"""Proxies commonly give up after 60 s, and the caller would then never learn its job's id."""

Wait = Annotated[
    float,
    Query(
        ge=0,
        le=60,
        allow_inf_nan=False,
        description=f"Seconds to hold the reply for the job's end. It comes within {_LONGEST_SILENCE} s.",
    ),
]


def no_such_job() -> Refusal:
    return Refusal(404, "job_not_found", "There is no such job: it may have been deleted, or have expired.")


def job_reply(job: Job, result: bytes | None, status: int = 200) -> Response:
    """The stored result goes out as it is: parsing a large one would hold up every other request."""
    head = job.model_dump_json(exclude={"result"}).encode()
    body = b"".join((head[:-1], b',"result":', result or b"null", b"}"))
    return Response(body, status, media_type="application/json")


async def await_end(
    service: Service, owner: str, job_id: str, seconds: float, silent_since: float | None = None
) -> tuple[Job, bytes | None]:
    """The job and its result, as soon as it has ended or ``seconds`` have passed.

    ``silent_since`` is when the request's last byte came, if that was not just now.
    """
    now = time.monotonic()
    deadline = min(now + seconds, (silent_since or now) + _LONGEST_SILENCE)
    with service.changes.watch(job_id) as changed:
        while found := await run_in_threadpool(service.jobs.get_with_result, owner, job_id):
            left = deadline - time.monotonic()
            if found[0].ended or left <= 0 or service.changes.closing:
                return found
            await wait_for_change(changed, left)
    raise no_such_job()
