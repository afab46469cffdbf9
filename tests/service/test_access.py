"""Keys, and what protects a service that has none."""

import re

import pytest

from tests.support.cluster import Api, example, refused


def test_a_key_is_needed_and_sees_only_its_own_jobs(cluster):
    anonymous = cluster.start_api(ROBUSTMIP_API_KEYS="key-of-ann, key-of-bob")
    ann, bob, stranger = (Api(anonymous.base_url, key) for key in ("key-of-ann", "key-of-bob", "key-of"))
    once = {"Idempotency-Key": "same"}
    job_id = ann.post("/solve", json=example(), headers=once).json()["id"]
    assert re.fullmatch("[0-9a-f]{32}", job_id)

    for path, operations in anonymous.get("/openapi.json").json()["paths"].items():
        for method in operations:
            target = path.replace("{id}", job_id)
            for caller in (anonymous, stranger):
                response = caller.request(method, target)
                if path in ("/healthz", "/readyz"):
                    assert response.status_code != 401
                else:
                    refused(response, 401, "unauthorized")
                    assert response.headers["www-authenticate"] == "Bearer"
            if "{id}" in path:
                refused(bob.request(method, target), 404, "job_not_found")
                refused(cluster.api.request(method, target), 404, "job_not_found")

    assert anonymous.get("/docs").status_code == 200
    assert bob.get("/jobs").json()["jobs"] == []
    assert bob.post("/solve", json=example(), headers=once).json()["id"] != job_id
    assert [(job["id"], job["status"]) for job in ann.get("/jobs").json()["jobs"]] == [(job_id, "queued")]
    assert "key-of-ann" not in cluster.output()
    assert not any(b"key-of-ann" in file.read_bytes() for file in cluster.folder.rglob("*.aof"))


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Origin": "https://other.example"}, "cross_origin"),
        ({"Origin": "http://127.0.0.1:1"}, "cross_origin"),
        ({"Origin": "null"}, "cross_origin"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross_origin"),
        ({"Sec-Fetch-Site": "same-site"}, "cross_origin"),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, "unknown_host"),
    ],
)
def test_without_keys_another_site_can_neither_submit_nor_read(api, headers, code):
    refused(api.post("/solve", json=example(), headers=headers), 403, code)
    response = api.get("/jobs", headers=headers)
    refused(response, 403, code)
    assert "access-control-allow-origin" not in response.headers


def test_without_keys_its_own_page_is_answered(api, service_url):
    own = [{"Origin": service_url}, {"Sec-Fetch-Site": "none"}, {"Host": "api:8000"}, {"Host": "[::1]:8000"}]
    assert [api.get("/jobs", headers=headers).status_code for headers in own] == [200] * 4


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ({"Host": "Plan.example:8000"}, "'plan.example': list it in ROBUSTMIP_ALLOWED_HOSTS"),
        ({"Host": "[plan"}, "not a name or an address"),
        ({"Origin": "http://plan.example:8080"}, "proxy must pass Host with its port"),
        ({"Origin": "http://plan:8080", "Host": "plan"}, "proxy must pass Host with its port"),
        (
            {"Origin": "https://plan.example", "Sec-Fetch-Site": "cross-site"},
            "list it in ROBUSTMIP_ALLOWED_ORIGINS",
        ),
        ({"Origin": "null", "Sec-Fetch-Site": "cross-site"}, "names no origin"),
    ],
)
def test_a_refusal_says_what_would_let_the_caller_in(api, headers, words):
    assert words in api.get("/jobs", headers=headers).json()["detail"]
