"""Metrics."""

from prometheus_client.parser import text_string_to_metric_families
from rq import Queue, Worker
from rq.serializers import JSONSerializer

from tests.support.cluster import example, until
from tests.support.samples import market_split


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
