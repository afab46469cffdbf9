"""Exact recourse is a job like any other."""

import psutil
import pytest

from tests.support import recourse_models
from tests.support.cluster import QUICK, Api, until
from tests.support.demand import hard_stock, stock
from tests.support.service import served


def _await_plan_and_bound(api, job_id):
    return until(lambda: (seen := api.job(job_id)["progress"]) and seen["gap"] is not None and seen)


def _assert_keeps(result, seen):
    assert (result["status"], result["policy"]) == ("feasible", "exact")
    assert seen["bound"] <= result["bound"] <= result["objective"] <= seen["objective"]
    assert result["values"] and not any(name.startswith("ship") for name in result["values"])


def test_a_plan_is_found_and_then_evaluated_once_the_demand_is_known(api):
    result = api.solve(stock())["result"]
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(48))
    known = stock() | {"values": {"stock": 20}, "scenario": {"demand_west": 3}}
    answer = api.post("/evaluate", json=known).json()
    assert answer["objective"] == pytest.approx(55)
    assert answer["recourse"] == pytest.approx({"rush": 3, "ship_east": 10, "ship_west": 13})


def test_it_shows_progress_and_a_cancel_keeps_its_plan_and_bound(api):
    job_id = api.submit(hard_stock(time_limit=600))
    try:
        seen = _await_plan_and_bound(api, job_id)
    finally:
        job = api.cancel(job_id)
    assert (job["status"], job["result"]["stopped_by"]) == ("cancelled", "cancelled")
    _assert_keeps(job["result"], seen)


def test_it_ends_by_itself_at_its_time_limit(api):
    job = api.solve(hard_stock(time_limit=0.5))
    assert (job["status"], job["result"]["stopped_by"]) == ("finished", "time_limit")
    assert "Ended as" in api.log(job["id"])


@pytest.mark.long
def test_it_resumes_after_a_killed_worker_and_loses_nothing_even_with_no_time_left(cluster):
    api, worker = cluster.api, cluster.start_worker()
    job_id = api.submit(hard_stock(time_limit=600))
    first = _await_plan_and_bound(api, job_id)
    worker.kill()
    worker = cluster.start_worker()
    until(lambda: "Resuming from the saved result" in api.log(job_id))
    seen = until(lambda: (now := api.job(job_id)["progress"]) != first and now)
    assert first["bound"] <= seen["bound"] <= seen["objective"] <= first["objective"]

    worker.kill()
    cluster.redis.hset(f"robustmip:job:{job_id}", "spent", 600)
    cluster.start_worker()
    job = api.job(job_id, wait=60)
    assert (job["status"], job["attempts"], job["result"]["stopped_by"]) == ("finished", 3, "time_limit")
    _assert_keeps(job["result"], seen)


@pytest.mark.long
def test_an_evaluation_answers_before_it_would_be_killed_and_not_from_the_api_itself(tmp_path):
    request = recourse_models.outages(40, 12, 0) | {"options": {"time_limit": 600}}
    plan = {f"open_{site}": 1 for site in range(40)}
    settings = QUICK | {"ROBUSTMIP_MAX_REQUEST_SECONDS": "8"}
    with served(tmp_path, workers=0, env=settings) as service, Api(service.url) as api:
        answer = api.post("/evaluate", json=request | {"values": plan}).raise_for_status().json()
        assert answer["scenario_objective"] is not None
        assert "ROBUSTMIP_MAX_REQUEST_SECONDS" in answer["warnings"][-1]
        api.submit(stock())
        assert not [
            each for each in psutil.Process(service.process.pid).memory_maps() if "highs" in each.path
        ]
