"""Links stay under the path at which a proxy serves the service."""

import pytest

from tests.support.cluster import example


def links(api, **headers):
    """The prefix of a job's Location, and the document's servers."""
    created = api.post("/solve", json=example(), headers=headers)
    assert api.get("/static/main.js", headers=headers).status_code == 200
    servers = api.get("/openapi.json", headers=headers).json().get("servers", [])
    return created.headers["location"].removesuffix(f"/jobs/{created.json()['id']}"), [
        s["url"] for s in servers
    ]


@pytest.mark.parametrize("prefix", ["/planning", "/a/b-2/", "/solve", "/static", "/user/ann%40x"])
def test_a_plain_path_in_the_header_holds_for_that_request(cluster, prefix):
    kept = prefix.removesuffix("/")
    assert links(cluster.api, **{"X-Forwarded-Prefix": prefix}) == (kept, [kept])
    assert links(cluster.api) == ("", [])


@pytest.mark.parametrize(
    "prefix",
    [
        "/",
        "",
        "a",
        "//other.example",
        "/\\other",
        "http://other",
        "/a/../b",
        "/%2E%2e",
        "/a?b",
        "/a, /b",
        "/<b>",
    ],
)
def test_any_other_header_is_ignored(cluster, prefix):
    assert links(cluster.api, **{"X-Forwarded-Prefix": prefix}) == ("", [])


@pytest.mark.long
@pytest.mark.parametrize(
    ("settings", "prefix"),
    [
        ({"ROBUSTMIP_ROOT_PATH": "set/"}, "/set"),
        ({"UVICORN_ROOT_PATH": "/flag"}, "/flag"),
        ({"ROBUSTMIP_ROOT_PATH": "/set", "UVICORN_ROOT_PATH": "/flag"}, "/set"),
    ],
)
def test_the_setting_and_then_uvicorns_flag_come_before_the_header(cluster, settings, prefix):
    api = cluster.start_api(**settings)
    assert links(api) == links(api, **{"X-Forwarded-Prefix": "/header"}) == (prefix, [prefix])
