"""Metrics, and the stored format."""

import base64
import json
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families
from rq import Queue, Worker
from rq.serializers import JSONSerializer

from tests.support.cluster import example, refused, until
from tests.support.samples import market_split

FIXTURE = Path(__file__).parents[1] / "released" / "stored_format_1.json"
"""Redis as the first release left it. Never regenerate it: add a fixture for each new format."""


def _metrics(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_metrics_count_the_queue_the_workers_and_the_outcomes(cluster):
    api = cluster.api
    finished, running, cancelled, _ = (
        api.submit(job) for job in (example(), market_split(), example(), example())
    )
    api.cancel(cancelled)
    assert _metrics(api).items() >= {("robustmip_queue_depth",): 3, ("robustmip_workers",): 0}.items()
    cluster.start_worker()
    api.await_running(running)
    expected = {
        ("robustmip_queue_depth",): 1,
        ("robustmip_jobs_running",): 1,
        ("robustmip_workers",): 1,
        ("robustmip_jobs_ended_total", "finished"): 1,
        ("robustmip_jobs_ended_total", "cancelled"): 1,
        ("robustmip_jobs_ended_total", "failed"): 0,
        ("robustmip_job_waiting_seconds_count",): 2,
        ("robustmip_job_waiting_seconds_bucket", "0.01"): 0,
        ("robustmip_job_waiting_seconds_bucket", "60"): 2,
        ("robustmip_job_solving_seconds_count",): 1,
    }
    assert _metrics(api).items() >= expected.items()
    assert api.job(finished)["status"] == "finished"

    queue = Queue("robustmip", cluster.redis, serializer=JSONSerializer)
    assert queue.started_job_registry.get_job_ids(cleanup=False) == [running]
    assert [job.func_name for job in queue.jobs] == ["worker.task.run"]
    until(lambda: [worker.get_state() for worker in Worker.all(queue=queue)] == ["busy"])


def _restore(redis, keys):
    def raw(value):
        return base64.b64decode(value["base64"]) if isinstance(value, dict) else value

    with redis.pipeline() as transaction:
        for key, (kind, value) in keys.items():
            match kind:
                case "string":
                    transaction.set(key, raw(value))
                case "hash":
                    transaction.hset(key, mapping={field: raw(stored) for field, stored in value.items()})
                case "zset":
                    transaction.zadd(key, value)
                case "list":
                    transaction.rpush(key, *value)
                case "set":
                    transaction.sadd(key, *value)
        transaction.execute()


def test_jobs_stored_in_format_1_are_read_and_finished(cluster):
    api, stored = cluster.api, json.loads(FIXTURE.read_text())
    _restore(cluster.redis, stored["keys"])
    assert len(api.get("/jobs").json()["jobs"]) == len(stored["ended"]) + 2
    for job in stored["ended"]:
        assert api.job(job["id"]).items() >= job.items()
        assert api.log(job["id"]).endswith(f"Job {job['status']}.\n")
    first = stored["ended"][0]["id"]
    request = api.get(f"/jobs/{first}/request").content
    assert api.post("/solve", content=request, headers={"Idempotency-Key": "first"}).json()["id"] == first

    # The dead worker's lease has lapsed, whatever this machine's clock says.
    cluster.redis.zadd("rq:wip:robustmip", dict.fromkeys(stored["keys"]["rq:wip:robustmip"][1], 0), xx=True)
    cluster.start_worker()
    assert api.job(stored["queued"], wait=30)["result"]["objective"] == 14
    resumed = api.job(stored["running"], wait=30)
    assert (resumed["status"], resumed["attempts"]) == ("finished", 2)
    assert resumed["result"]["objective"] <= stored["saved_objective"]


def test_a_job_in_a_later_format_is_left_for_a_later_release(cluster):
    api = cluster.api
    later = api.submit(example())
    cluster.redis.hset(f"robustmip:job:{later}", "format", 2)
    cluster.start_worker()
    assert api.solve(example())["status"] == "finished"
    assert "format 2" in refused(api.get(f"/jobs/{later}"), 503, "newer_format")["detail"]
    cluster.redis.hset(f"robustmip:job:{later}", "format", 1)
    assert api.job(later, wait=30)["attempts"] == 1
