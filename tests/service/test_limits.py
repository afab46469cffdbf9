"""Past each limit comes a refusal that names it."""

import gzip
import json
import threading

import httpx
import psutil
import pytest

from tests.support.cluster import Api, example, refused, until, wide_job
from tests.support.demand import stock
from tests.support.samples import market_split
from tests.support.service import served

LIMITS = {
    "ROBUSTMIP_MAX_BODY_SIZE": "2MB",
    "ROBUSTMIP_MAX_VARIABLES": "100",
    "ROBUSTMIP_MAX_CONSTRAINTS": "50",
    "ROBUSTMIP_MAX_NONZEROS": "700",
    "ROBUSTMIP_MAX_FORMULATION_SIZE": "5000",
    "ROBUSTMIP_MAX_TIME_LIMIT": "30",
    "ROBUSTMIP_MAX_THREADS": "1",
    "ROBUSTMIP_MAX_QUEUE_LENGTH": "2",
    "ROBUSTMIP_RESULT_TTL": "1.5",
}
PADDED = json.dumps(example()).encode() + b" " * 2_000_000


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with served(tmp_path_factory.mktemp("limits"), env=LIMITS) as service:
        yield service


@pytest.fixture
def limited(service):
    with Api(service.url) as api:
        yield api


@pytest.mark.parametrize("route", ["/solve", "/frontier", "/evaluate", "/export", "/solve/file", "/read"])
def test_a_body_is_counted_however_it_comes(limited, route):
    for content in (PADDED, gzip.compress(PADDED), iter([PADDED[:1000], PADDED[1000:]])):
        problem = refused(limited.post(route, content=content), 413, "body_too_large")
        assert "ROBUSTMIP_MAX_BODY_SIZE" in problem["detail"]


def test_a_gzipped_file_is_counted_unzipped(limited):
    response = limited.post("/solve/file", files={"model": gzip.compress(PADDED)})
    refused(response, 413, "file_too_large")


@pytest.mark.parametrize("depth", [33, 100_000])
def test_nesting(limited, depth):
    problem = refused(limited.post("/solve", content="[" * depth + "]" * depth), 413, "nesting_too_deep")
    assert "32 (ROBUSTMIP_MAX_NESTING)" in problem["detail"]
    refused(limited.post("/solve", json={"name": '\\"' + "[" * depth}), 422, "invalid_request")


def test_the_size_of_a_model(limited):
    problem = refused(limited.post("/solve", json=wide_job(101)), 413, "too_many_variables")
    assert "101 variables, over the limit of 100 (ROBUSTMIP_MAX_VARIABLES)" in problem["detail"]
    dense = wide_job(100)
    dense["problem"]["constraints"] *= 8
    assert (
        "ROBUSTMIP_MAX_NONZEROS"
        in refused(limited.post("/solve", json=dense), 413, "too_many_nonzeros")["detail"]
    )
    response = limited.post("/solve", json=wide_job(100, formulation="RP1"))
    assert "auto" in refused(response, 422, "formulation_too_large")["detail"]


def test_time_and_threads(limited):
    problem = refused(
        limited.post("/solve", json=example(options={"time_limit": 31})), 422, "time_limit_too_long"
    )
    assert "30 s (ROBUSTMIP_MAX_TIME_LIMIT)" in problem["detail"]
    job = limited.solve(example(options={"threads": 64}))
    assert job["result"]["status"] == "optimal"
    assert "caps threads at 1" in limited.log(job["id"])


def test_the_queue_has_a_length_and_only_ended_jobs_expire(limited):
    ended = limited.solve(example())["id"]
    running = limited.submit(market_split())
    limited.await_running(running)
    queued = [limited.submit(example()) for _ in range(2)]
    response = limited.post("/solve", json=example())
    assert "ROBUSTMIP_MAX_QUEUE_LENGTH" in refused(response, 429, "queue_full")["detail"]
    assert "retry-after" in response.headers
    until(lambda: limited.get(f"/jobs/{ended}").status_code == 404)
    assert [job["id"] for job in limited.get("/jobs").json()["jobs"]] == [*queued[::-1], running]
    limited.cancel(running)
    assert limited.job(queued[-1], wait=30)["status"] == "finished"


def test_the_api_loads_no_solver(service, limited):
    assert limited.post("/export", json=example(options={"formulation": "RP2"})).status_code == 200
    assert limited.post("/evaluate", json=example(values={})).status_code == 200
    assert limited.get("/formulations").status_code == limited.get("/openapi.json").status_code == 200
    assert limited.solve(example(options={"formulation": "RP4", "lp_bounds": "all"}))["status"] == "finished"

    def solvers(process):
        return [
            found.path for found in process.memory_maps() if "ortools" in found.path or "highs" in found.path
        ]

    if hasattr(psutil.Process, "memory_maps"):
        assert solvers(service.workers()[0])
        assert not solvers(psutil.Process(service.process.pid))


@pytest.mark.parametrize("heavy", [wide_job(20_000), stock(policy="affine")], ids=["large", "may expand"])
def test_the_api_answers_while_a_heavy_request_is_being_read(cluster, heavy):
    """The process that reads it is frozen, so an answer meanwhile cannot be luck."""
    api, replies = cluster.api, []
    small = api.submit(example())
    assert api.post("/evaluate", json=example(values={})).status_code == 200
    readers = psutil.Process(cluster.api_processes[0].pid).children()
    sending = threading.Thread(target=lambda: replies.append(api.post("/solve", json=heavy)))
    for reader in readers:
        reader.suspend()
    try:
        sending.start()
        sending.join(0.5)
        assert (api.get("/healthz").status_code, api.job(small)["status"], replies) == (200, "queued", [])
    finally:
        for reader in readers:
            reader.resume()
    sending.join()
    assert replies[0].status_code == 202


def test_work_ends_when_its_caller_leaves(cluster):
    """The process at work is frozen, so only the API can end it."""
    api, server = cluster.api, psutil.Process(cluster.api_processes[0].pid)
    assert api.post("/evaluate", json=example(values={})).status_code == 200
    readers = server.children()
    for reader in readers:
        reader.suspend()
    try:
        with pytest.raises(httpx.TimeoutException):
            api.post("/evaluate", json=example(values={}), timeout=0.5)
        until(lambda: not all(reader.is_running() for reader in readers))
    finally:
        for reader in filter(psutil.Process.is_running, readers):
            reader.resume()
    assert api.post("/export", json=example()).status_code == 200


def test_rows_are_limited_in_a_body_and_in_a_file(limited):
    def with_rows(count):
        return json.dumps({"problem": {"variables": [], "constraints": [{}] * count}})

    assert (
        "(ROBUSTMIP_MAX_CONSTRAINTS)"
        in refused(limited.post("/solve", content=with_rows(51)), 413, "too_many_constraints")["detail"]
    )
    refused(limited.post("/solve", content=with_rows(5000)), 413, "too_many_objects")
    refused(
        limited.post("/solve/file", files={"model": gzip.compress(with_rows(5000).encode())}),
        413,
        "too_many_objects",
    )


def test_deviations_in_rows_count_with_each_match_expanded(limited):
    request = wide_job(100)
    request["problem"]["constraints"] += [{"terms": {"item0": 1}, "upper": 1}] * 6
    request["uncertainty"]["constraints"] = [
        {"match": "*", "deviations": request["uncertainty"]["deviations"]}
    ]
    assert (
        "806 non-zeros and deviations"
        in refused(limited.post("/solve", json=request), 413, "too_many_nonzeros")["detail"]
    )


def test_effects_count_with_each_pattern_expanded(limited):
    request = wide_job(100)
    costs = request["uncertainty"]["deviations"]
    parameters = [{"name": f"price{index}", "up": 1, "costs": costs} for index in range(5)]
    request["uncertainty"] = {"gamma": 1, "parameters": parameters}
    for budgets, status in ((20, 200), (21, 413)):
        request["uncertainty"]["budgets"] = [{"parameters": ["*"], "gamma": 1}] * budgets
        response = limited.post("/evaluate", json=request | {"values": {}})
        assert response.status_code == status
    assert "at least 705" in refused(response, 413, "too_many_nonzeros")["detail"]
    refused(limited.post("/solve", json=request), 413, "too_many_nonzeros")


def test_rules_count_towards_the_size_of_a_formulation(limited):
    request = stock(policy="affine")
    request["uncertainty"]["parameters"] = [
        {"name": f"p{index}", "up": 1, "offset": 1} for index in range(400)
    ]
    refused(limited.post("/export", json=request), 422, "formulation_too_large")
    assert limited.post("/evaluate", json=request | {"values": {}, "rules": {}}).status_code == 200
    request["options"]["formulation"] = "RPM"
    refused(limited.post("/solve", json=request), 422, "formulation_too_large")
