"""Redis stalls, refuses, fails over or lies behind a bad link. The server is real in each test."""

import contextlib
import gzip
import re
import signal
import subprocess
import time

import pytest
from redis.exceptions import RedisError, ResponseError

from tests.support.cluster import ROOT, Cluster, example, refused, until, wide_job
from tests.support.relay import Relay
from tests.support.samples import market_split
from tests.support.service import COMMAND, environment
from worker.store import Database, JobStore, Lease, Outcome, Report, Submission, reason, sweep
from worker.store.rights import RULE

pytestmark = pytest.mark.long

SUBMISSION = Submission(
    1, "solve", "a secret name", 60, '{"stopped_by":null,}', "digest", 2, gzip.compress(b"{}")
)
SWEEPS, LEASES, TAKEN = "robustmip:sweeps", "rq:wip:robustmip", "rq:queue:robustmip:intermediate"


@pytest.fixture
def alone(tmp_path):
    """A Redis that no other process sweeps."""
    with contextlib.closing(Cluster(tmp_path, {})) as cluster:
        cluster.start_redis()
        yield cluster


@pytest.fixture
def relay():
    with contextlib.ExitStack() as stack:
        yield lambda port: stack.enter_context(contextlib.closing(Relay(port)))


def store(url):
    return JobStore(Database(url), 100, 3, 60)


def dequeued(jobs, key=None):
    job_id = jobs.submit("anyone", SUBMISSION, key, lambda size: None)[0].id
    jobs.database.redis.lmove("rq:queue:robustmip", TAKEN)
    return job_id


def no_gap_since_the_last_sweep(redis):
    redis.hset(SWEEPS, mapping={"last": redis.time()[0], "grace_until": 0})


def test_a_sweep_that_waited_out_a_stall_takes_no_job(alone):
    jobs = store(alone.url)
    job_id = dequeued(jobs)
    lease = Lease.take(jobs.database, job_id, "worker", 0.2)
    no_gap_since_the_last_sweep(alone.redis)
    alone.redis_process.send_signal(signal.SIGSTOP)
    time.sleep(0.3)
    alone.redis_process.send_signal(signal.SIGCONT)
    sweep(jobs.database, 0.2)
    assert (lease.renew(Report()), alone.redis.hget(f"robustmip:job:{job_id}", "crashes")) == ("held", None)

    alone.redis.zadd(LEASES, {f"{job_id}:{lease.execution}": 0})
    no_gap_since_the_last_sweep(alone.redis)
    sweep(jobs.database, 600)
    assert lease.renew(Report()) == "lost"


def test_only_an_id_that_has_waited_goes_back_on_the_queue(alone):
    jobs = store(alone.url)
    fresh, stranded = dequeued(jobs), dequeued(jobs)
    for _ in range(50):
        no_gap_since_the_last_sweep(alone.redis)
        sweep(jobs.database, 600)
    alone.redis.hset("robustmip:dequeued", stranded, alone.redis.time()[0] - 201)
    sweep(jobs.database, 600)
    assert alone.redis.lrange("rq:queue:robustmip", 0, -1) == [stranded.encode()]
    assert Lease.take(jobs.database, fresh, "worker", 600).attempt == 1


def test_a_later_attempt_gets_the_time_that_is_left(alone):
    jobs = store(alone.url)
    job_id = dequeued(jobs)
    lease, now = Lease.take(jobs.database, job_id, "worker", 600), alone.redis.time()[0]
    # It started 1,000 s ago, and its worker was last heard of 25 s later.
    alone.redis.hset(f"robustmip:job:{job_id}", "since", now - 1000)
    alone.redis.zadd(LEASES, {f"{job_id}:{lease.execution}": now - 975 + 600})
    no_gap_since_the_last_sweep(alone.redis)
    sweep(jobs.database, 600)
    alone.redis.lmove("rq:queue:robustmip", TAKEN)
    assert (lease.time_limit, Lease.take(jobs.database, job_id, "worker", 600).time_limit) == (60, 35)


def user(cluster, rule):
    cluster.redis.execute_command("ACL", "SETUSER", "service", "reset", "on", ">secret", *rule.split())
    return cluster.url.replace("//", "//service:secret@")


def test_a_script_that_may_not_run_some_command_changes_nothing(alone):
    jobs = store(user(alone, RULE))
    job_id = dequeued(jobs)
    script = (ROOT / "worker/store/transitions.lua").read_text()
    before = {key: alone.redis.dump(key) for key in alone.redis.keys()}  # noqa: SIM118
    for command in set(re.findall(r"redis\.call\('(\w+)'", script)):
        user(alone, f"{RULE} -{command}")
        with pytest.raises(ResponseError, match=f"may not {command}"):
            Lease.take(jobs.database, job_id, "worker", 600)
    assert {key: alone.redis.dump(key) for key in alone.redis.keys()} == before  # noqa: SIM118

    user(alone, "~* +@all")
    assert (
        Lease.take(jobs.database, job_id, "worker", 600).release(Report(), Outcome("finished")) == "finished"
    )


def test_a_job_that_a_script_once_left_half_started_can_be_cancelled_and_deleted(alone):
    jobs = store(alone.url)
    job_id = dequeued(jobs)
    alone.redis.hset(f"robustmip:job:{job_id}", "status", "running")
    jobs.cancel("anyone", job_id, force=True)
    assert jobs.get("anyone", job_id).status == "cancelled"
    assert jobs.erase("anyone", job_id)


def test_rights_are_checked_at_the_start_and_the_documented_ones_are_enough(alone):
    settings = environment({"REDIS_URL": user(alone, "~* +@all")})
    done = subprocess.run(
        [*COMMAND, "serve", "--port", "0"], env=settings, capture_output=True, text=True, check=False
    )
    assert (done.returncode, "may not PUBLISH, SUBSCRIBE" in done.stderr) == (1, True)

    assert RULE in (ROOT / "docs/deployment.md").read_text()
    alone.start_worker(REDIS_URL=user(alone, RULE))
    with alone.start_api(REDIS_URL=settings["REDIS_URL"]) as api:
        job = api.post("/solve?wait=60", json=example(), headers={"Idempotency-Key": "k"}).json()
        assert job["result"]["objective"] == 14
        assert {
            api.get(path).status_code for path in ("/jobs", "/metrics", "/readyz", f"/jobs/{job['id']}/log")
        } == {200}
        assert api.delete(f"/jobs/{job['id']}").status_code == 204
    assert alone.redis.acl_log() == []


def test_a_write_that_times_out_under_an_idempotency_key_is_tried_once(alone, relay):
    link = relay(alone.port)
    link.swallows = lambda data: b"MULTI" in data
    with pytest.raises(RedisError):
        dequeued(store(f"redis://127.0.0.1:{link.port}?socket_timeout=0.3"), "key")
    assert link.swallowed == 1


def test_a_result_that_cannot_be_sent_fails_its_job_with_the_cause(cluster, relay):
    link = relay(cluster.port)
    link.swallows = lambda data: b"item1" in data
    cluster.start_worker(
        REDIS_URL=f"redis://127.0.0.1:{link.port}?socket_timeout=1.1", ROBUSTMIP_WORKER_TIMEOUT="60"
    )
    job = cluster.api.solve(wide_job(20))
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 1, "result_not_stored")
    assert "socket_timeout" in job["error"]["detail"]

    sent, job_id = link.swallowed, cluster.api.submit(wide_job(20))
    until(lambda: link.swallowed > sent)
    cluster.api.delete(f"/jobs/{job_id}")
    assert cluster.api.solve(example())["status"] == "finished"


def test_after_a_failover_the_api_finds_the_new_primary(cluster, alone, relay):
    address = relay(alone.port)
    with alone.start_api(REDIS_URL=f"redis://127.0.0.1:{address.port}") as api:
        api.submit(example())
        alone.redis.replicaof("127.0.0.1", cluster.port)
        refused(api.post("/solve", json=example(name="a secret name")), 503, "redis_unavailable")
        refused(api.get("/readyz"), 503, "redis_unavailable")
        address.target = cluster.port
        job = until(lambda: api.post("/solve", json=example()).json().get("id"))
    assert cluster.api.job(job)["status"] == "queued"
    assert "ReadOnlyError" in alone.output() and "secret" not in alone.output()


def test_a_reason_has_no_command_in_it(alone):
    for command in (["HSET", "robustmip:job:0", "a secret name"], ["NOSUCH", "a secret name"]):
        with pytest.raises(ResponseError, match="secret") as raised:
            alone.redis.pipeline().execute_command(*command).execute()
        assert "secret" not in reason(raised.value)


def test_a_resumed_job_with_no_time_left_keeps_its_plan_and_its_bound(cluster):
    api, worker = cluster.api, cluster.start_worker()
    job_id = api.submit(market_split(time_limit=600))
    until(lambda: (api.job(job_id)["progress"] or {}).get("gap"))
    worker.terminate()
    worker.wait(30)
    saved = api.job(job_id)["progress"]
    cluster.redis.hset(f"robustmip:job:{job_id}", "spent", 600)
    cluster.start_worker()
    result = api.job(job_id, wait=60)["result"]
    assert (result["stopped_by"], result["objective"]) == ("time_limit", saved["objective"])
    assert result["bound"] >= saved["bound"]
