"""Pages on the origins that are listed may call the service."""

import pytest

from tests.support.cluster import Api, example, refused

OURS = {"Origin": "https://plan.example", "Sec-Fetch-Site": "cross-site"}
THEIRS = OURS | {"Origin": "https://plan.example.other.example"}
ASKING = {
    "Access-Control-Request-Method": "DELETE",
    "Access-Control-Request-Headers": "authorization,idempotency-key",
}


def test_a_listed_origin_reads_every_reply_and_no_other_gets_in(cluster):
    api = cluster.start_api(
        ROBUSTMIP_ALLOWED_ORIGINS="http://localhost:5173, https://Plan.example:443/",
        ROBUSTMIP_ALLOWED_HOSTS="api.example",
    )
    allowed = api.options("/jobs/0", headers=OURS | ASKING)
    assert allowed.headers["access-control-allow-headers"] == ASKING["Access-Control-Request-Headers"]
    created = api.post("/solve", json=example(), headers=OURS | {"Host": "api.example:8000"})
    assert {"Location", "Retry-After", "X-Next-Offset"} <= set(
        created.headers["access-control-expose-headers"].split(", ")
    )
    job_id = api.cancel(created.json()["id"])["id"]
    replies = [
        allowed,
        created,
        api.get(f"/jobs/{job_id}/events", headers=OURS),
        api.get("/nowhere", headers=OURS),
        api.get("/jobs", headers=OURS | {"Host": "rebound.example"}),
    ]
    cluster.redis.hset(f"robustmip:job:{job_id}", "attempts", "damaged")
    replies.append(api.get(f"/jobs/{job_id}", headers=OURS | {"Connection": "close"}))
    assert [each.status_code for each in replies] == [200, 202, 200, 404, 403, 500]
    assert {each.headers["access-control-allow-origin"] for each in replies} == {OURS["Origin"]}
    assert {each.headers["x-content-type-options"] for each in replies} == {"nosniff"}

    for answer in (api.get("/jobs", headers=THEIRS), api.options("/jobs", headers=THEIRS | ASKING)):
        refused(answer, 403, "cross_origin")
        assert "access-control-allow-origin" not in answer.headers


def test_by_default_a_preflight_is_told_of_the_setting(api):
    answer = api.options("/solve", headers=OURS | ASKING)
    assert "ROBUSTMIP_ALLOWED_ORIGINS" in refused(answer, 403, "cross_origin")["detail"]
    assert "access-control-allow-origin" not in answer.headers


@pytest.mark.long
def test_with_keys_every_origin_may_be_listed_and_still_needs_a_key(cluster):
    api = cluster.start_api(ROBUSTMIP_ALLOWED_ORIGINS="*", ROBUSTMIP_API_KEYS="key")
    replies = [
        api.options("/jobs", headers=THEIRS | ASKING),
        api.get("/jobs", headers=THEIRS),
        Api(api.base_url, "key").post("/evaluate", json=example(values={}), headers=THEIRS),
    ]
    assert [each.status_code for each in replies] == [200, 401, 200]
    assert {each.headers["access-control-allow-origin"] for each in replies} == {THEIRS["Origin"]}
