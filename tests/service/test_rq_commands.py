"""RQ's own commands change no job, and strand none."""

import contextlib
import gzip

import pytest
from click.testing import CliRunner
from rq.cli import main

from tests.support.cluster import Cluster, example
from worker.store import Database, JobStore, Lease, Submission, sweep
from worker.store.layout import OWNERS, record_key
from worker.store.refilling import Refiller

SUBMISSION = Submission(1, "solve", None, 60, '{"stopped_by":null,}', "digest", 2, gzip.compress(b"{}"))


def rq(cluster, command, *arguments):
    done = CliRunner().invoke(main, [command, "--url", cluster.url, *arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


@pytest.fixture(scope="module")
def unswept(tmp_path_factory):
    with contextlib.closing(Cluster(tmp_path_factory.mktemp("unswept"), {})) as cluster:
        cluster.start_redis()
        yield cluster


@pytest.fixture
def jobs(unswept):
    unswept.redis.flushall()
    return JobStore(Database(unswept.url), 100, 3, 60)


def submit(jobs, owner="ann"):
    return jobs.submit(owner, SUBMISSION, None, lambda size: None)[0].id


def dequeue(jobs):
    queue = jobs.database.queue
    return jobs.database.redis.lmove(queue.key, queue.intermediate_queue_key).decode()


@pytest.mark.parametrize("which", ["robustmip", "--all"])
@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_emptied_jobs_come_back_once_and_in_order(unswept, jobs, which, by_an_earlier_release):
    _, *waiting = (submit(jobs, owner) for owner in ("ann", "bob", "ann", "bob", "bob"))
    dequeue(jobs)
    if by_an_earlier_release:
        unswept.redis.delete(OWNERS)
    assert "4 jobs removed" in rq(unswept, "empty", which)
    waiting.append(submit(jobs))
    jobs.cancel("bob", waiting.pop(2), force=False)
    records = [unswept.redis.hgetall(record_key(job_id)) for job_id in waiting]
    for _ in range(2):
        Refiller(jobs.database).run()
    found = [(job.id, job.func_name, job.get_status()) for job in jobs.database.queue.jobs]
    assert found == [(job_id, "worker.task.run", "queued") for job_id in waiting]
    assert [unswept.redis.hgetall(record_key(job_id)) for job_id in waiting] == records


def test_a_whole_queue_is_counted_and_not_read(unswept, jobs):
    refiller = Refiller(jobs.database)
    submit(jobs)
    refiller.run()
    unswept.redis.config_resetstat()
    refiller.run()
    assert not {"cmdstat_scan", "cmdstat_lrange", "cmdstat_zrange"} & set(unswept.redis.info("commandstats"))


@pytest.mark.long
def test_an_emptied_job_is_solved(cluster):
    job_id = cluster.api.submit(example())
    rq(cluster, "empty", "robustmip")
    cluster.start_worker()
    job = cluster.api.job(job_id, wait=60)
    assert (job["attempts"], job["result"]["objective"]) == (1, 14)


def lapsed(unswept, jobs):
    """A job whose worker had it for 25 s, and died long ago."""
    submit(jobs)
    lease = Lease.take(jobs.database, dequeue(jobs), "worker", 600)
    key, registry = record_key(lease.job_id), jobs.database.queue.started_job_registry.key
    end = unswept.redis.zincrby(registry, -1000, f"{lease.job_id}:{lease.execution}")
    unswept.redis.hincrbyfloat(key, "lease_end", -1000)
    unswept.redis.hset(key, "since", end - 600 - 25)
    return lease.job_id


def test_a_job_keeps_its_spent_time_through_rq_info(unswept, jobs):
    job_id = lapsed(unswept, jobs)
    assert "0 failed" in rq(unswept, "info")
    unswept.redis.hset("robustmip:sweeps", mapping={"last": unswept.redis.time()[0], "grace_until": 0})
    sweep(jobs.database, 600)
    assert dequeue(jobs) == job_id
    assert Lease.take(jobs.database, job_id, "worker", 600).time_limit == pytest.approx(35, abs=0.01)


def test_deleting_removes_what_rq_info_made_of_an_earlier_releases_job(unswept, jobs):
    job_id = lapsed(unswept, jobs)
    unswept.redis.hset(f"rq:job:{job_id}", "status", "started")
    assert "1 failed" in rq(unswept, "info")
    jobs.erase("ann", job_id)
    assert unswept.redis.keys(f"*{job_id}*") + unswept.redis.keys("rq:failed:*") == []
