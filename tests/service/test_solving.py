"""From a request to a result, through a real Redis and a real worker."""

import gzip
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from robustmip.schema import Job
from tests.support.cluster import example, refused, wide_job
from tests.support.load import small_job

TEXT = json.dumps(example(name="Brücke ☃"), ensure_ascii=False)


def test_a_job_is_accepted_then_polled_to_its_optimum(api):
    accepted = api.post("/solve", json=example())
    assert (accepted.status_code, accepted.json()["status"], accepted.json()["result"]) == (
        202,
        "queued",
        None,
    )
    job = Job.model_validate_json(api.get(accepted.headers["location"], params={"wait": 30}).content)
    assert (job.status, job.name, job.attempts, job.error) == ("finished", "three projects", 1, None)
    assert job.created_at <= job.started_at <= job.finished_at
    assert (job.result.status, job.result.stopped_by) == ("optimal", None)
    assert (job.result.objective, job.progress.objective) == (14, 14)
    assert job.result.values == {"depot": 1, "school": 1}


def test_jobs_that_share_a_solving_process_do_not_mix(api):
    cases = [small_job(seed) for seed in range(20)]
    ids = [api.submit(request) for request, _ in cases]
    assert [api.job(job_id, wait=30)["result"]["objective"] for job_id in ids] == [best for _, best in cases]


def test_an_infeasible_model_is_finished(api):
    request = example()
    request["problem"]["constraints"].append({"terms": {"bridge": 1}, "lower": 2})
    job = api.solve(request)
    assert (job["status"], job["result"]["status"]) == ("finished", "infeasible")


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (TEXT.encode("utf-8-sig"), {"content-type": "application/json"}),
        (TEXT.encode("utf-16"), {}),
        (TEXT.encode("utf-16-be"), {}),
        (TEXT.encode(), {"content-type": "application/x-www-form-urlencoded"}),
        (gzip.compress(TEXT.encode()), {"content-encoding": "gzip"}),
        (gzip.compress(TEXT[:50].encode()) + gzip.compress(TEXT[50:].encode()), {}),
        (TEXT.encode() + b" " * 3_000_000, {}),
    ],
    ids=["bom", "utf-16", "utf-16-be", "curl -d", "gzip", "unmarked gzip in two members", "large"],
)
def test_json_is_read_however_it_was_saved_or_sent(api, body, headers):
    response = api.post("/solve?wait=30", content=body, headers=headers)
    job = response.json()
    assert (response.status_code, job["name"], job["result"]["objective"]) == (200, "Brücke ☃", 14)
    assert api.get(f"/jobs/{job['id']}/request").text.strip() == TEXT


def test_a_name_stays_text(api):
    name = '"}\r\nSet-Cookie: a=b <b>\x00\x1b[2J "stopped_by":1,'
    request = json.loads(json.dumps(example(name=name)).replace('"depot"', json.dumps(name)))
    job = api.solve(request)
    assert (job["name"], job["result"]["values"]) == (name, {name: 1, "school": 1})
    assert api.get("/jobs?limit=1").json()["jobs"][0]["name"] == name
    assert all(line.isprintable() for line in api.log(job["id"]).split("\n"))


@pytest.mark.parametrize("variables", [3, 2000], ids=["in the API", "in an intake process"])
def test_a_fault_is_pointed_at(api, variables):
    request = wide_job(variables)
    request["uncertainty"]["deviations"]["itme1"] = 1
    problem = refused(api.post("/solve", json=request), 422, "unknown_variable")
    assert problem["errors"][0]["pointer"] == "/uncertainty/deviations/itme1"
    assert "did you mean 'item1'" in problem["detail"]


@pytest.mark.parametrize(
    ("body", "headers", "status", "code", "words"),
    [
        (b'{\n "problem": ,}', {}, 400, "invalid_json", "line 2, column 13"),
        (b"", {}, 400, "invalid_json", "empty"),
        (b"[]", {}, 422, "invalid_request", "JSON object"),
        (json.dumps(TEXT).encode(), {}, 422, "invalid_request", "JSON object"),
        (b'{"name": 1, "name": 2}', {}, 422, "duplicate_key", "name"),
        (TEXT.replace("12", "NaN").encode(), {}, 422, "non_finite_number", "bridge"),
        (TEXT.replace('"gamma"', '"gama"').encode(), {}, 422, "unknown_field", "did you mean 'gamma'"),
        (TEXT.replace("☃", "\\ud800").encode(), {}, 422, "invalid_request", "/name"),
        (TEXT.encode(), {"content-encoding": "gzip"}, 400, "invalid_gzip", "not valid gzip"),
        (gzip.compress(TEXT.encode())[:-9], {}, 400, "invalid_gzip", "cut short"),
        (TEXT.encode(), {"content-encoding": "br"}, 415, "unsupported_encoding", "gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(api, body, headers, status, code, words):
    assert words in refused(api.post("/solve", content=body, headers=headers), status, code)["detail"]


def test_every_other_error_is_a_problem_too(api):
    for wait in ("61", "-1", "nan", "soon"):
        assert (
            "wait"
            in refused(api.post(f"/solve?wait={wait}", json=example()), 422, "invalid_parameter")["detail"]
        )
    refused(api.get("/nothing"), 404, "not_found")
    refused(api.get("/solve"), 405, "method_not_allowed")
    finished = api.solve(example())["id"]
    for job_id in ("0" * 32, f"{finished}:log", "%00"):
        refused(api.get(f"/jobs/{job_id}"), 404, "job_not_found")


def test_an_idempotency_key_gives_one_job(api):
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    with ThreadPoolExecutor(8) as pool:
        replies = list(
            pool.map(lambda _: api.post("/solve?wait=30", json=example(), headers=headers), range(8))
        )
    (job_id,) = {reply.json()["id"] for reply in replies}
    again = api.post("/solve", json=example(), headers=headers)
    assert (again.status_code, again.json()["id"], again.json()["result"]["objective"]) == (200, job_id, 14)
    refused(api.post("/solve", json=example(name="other"), headers=headers), 409, "idempotency_conflict")
    api.delete(f"/jobs/{job_id}")
    assert api.post("/solve?wait=30", json=example(), headers=headers).json()["id"] != job_id


def test_a_frontier_is_a_job(api):
    request = example()
    request["uncertainty"]["gamma"] = [0, 2]
    job = api.job(api.submit(request, "/frontier"), wait=30)
    points = job["result"]["points"]
    assert (job["kind"], job["result"]["status"]) == ("frontier", "optimal")
    assert [(point["at"], point["objective"]) for point in (points[0], points[-1])] == [(0, 21), (2, 13)]
