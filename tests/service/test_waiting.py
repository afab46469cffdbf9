"""A held reply comes before a proxy gives up."""

import asyncio
import time

import pytest

from app.routes.replies import await_end
from app.service import Service
from app.settings import Settings
from tests.support.cluster import example


@pytest.mark.parametrize(("asked", "spent_reading", "most"), [(60, None, 55), (60, 20, 35), (10, 20, 10)])
def test_a_wait_ends_within_55_seconds_of_the_request(cluster, monkeypatch, asked, spent_reading, most):
    job_id, pauses = cluster.api.submit(example()), []

    async def note_and_cancel(changed, seconds):
        pauses.append(seconds)
        cluster.api.cancel(job_id)

    monkeypatch.setattr("app.routes.replies.wait_for_change", note_and_cancel)
    service = Service(Settings(redis_url=cluster.url))
    since = spent_reading and time.monotonic() - spent_reading
    asyncio.run(await_end(service, "anyone", job_id, asked, since))
    (pause,) = pauses
    assert pause <= most
