"""The manual's block for nginx, on a real nginx."""

import contextlib
import json
import os
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

import robustmip
from tests.support.cluster import ROOT, Api, example, free_port, refused
from tests.support.samples import market_split
from tests.support.service import await_workers, running_service
from tests.web.conftest import browser_path  # noqa: F401

pytestmark = pytest.mark.long

(BLOCK,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)
AROUND = """daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{ access_log off; {folders} {block} }}
"""
NAME = "plan.example"
"""A browser trusts localhost, and tells it more than it tells a name like this over plain HTTP."""
LARGE = json.dumps(example()).encode() + b" " * 30_000_000


@contextlib.contextmanager
def proxied(folder, url, block=BLOCK):
    """Yields the service's URL through nginx. Only the two addresses of the block are changed."""
    if not (nginx := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")):
        (pytest.fail if os.environ.get("ROBUSTMIP_REQUIRE_NGINX") == "1" else pytest.skip)("No nginx.")
    address = f"127.0.0.1:{free_port()}"
    block = block.replace("listen 8080", f"listen {address}").replace("http://127.0.0.1:8000", url)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(AROUND.format(folders=folders, block=block))
    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            assert await_workers(f"http://{address}/planning", 0)
            yield f"http://{address}/planning"
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with (
        running_service(env={"ROBUSTMIP_ALLOWED_HOSTS": NAME}) as url,
        proxied(tmp_path_factory.mktemp("nginx"), url) as site,
    ):
        yield site


@pytest.fixture
def api(site):
    with Api(site) as client:
        yield client


def test_a_job_is_solved_and_found_at_its_location(site, api):
    created = api.post("/solve", json=example())
    assert (
        api.get(created.url.join(created.headers["location"]), params={"wait": 60}).json()["result"][
            "objective"
        ]
        == 14
    )
    with robustmip.Client(site) as client:
        assert client.solve(example()).objective == 14


def test_a_large_upload_is_solved(api):
    assert api.post("/solve/file?wait=60", files={"model": LARGE}).json()["result"]["objective"] == 14


def test_events_come_while_the_job_runs(api):
    job_id = api.submit(market_split(time_limit=600))
    with api.stream("GET", f"/jobs/{job_id}/events") as stream:
        events = (line for line in stream.iter_lines() if line.startswith("event:"))
        assert next(events) == "event: progress"
        assert api.cancel(job_id)["status"] == "cancelled"
        assert list(events)[-1] == "event: end"


@pytest.mark.parametrize("buffering", ["off", "on"])
def test_the_refusal_of_a_large_upload_gets_through(tmp_path, buffering):
    block = BLOCK.replace("proxy_request_buffering off", f"proxy_request_buffering {buffering}")
    settings = {"ROBUSTMIP_API_KEYS": "key", "ROBUSTMIP_MAX_BODY_SIZE": "2MB"}
    with running_service(0, settings) as url, proxied(tmp_path, url, block) as site:
        for _ in range(5):
            refused(Api(site, "old").post("/solve", content=LARGE), 401, "unauthorized")
            refused(Api(site, "key").post("/solve", content=LARGE), 413, "body_too_large")


def test_the_page_and_the_reference_work(site, browser_path):  # noqa: F811
    public = site.replace("127.0.0.1", NAME)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--no-proxy-server", f"--host-resolver-rules=MAP {NAME} 127.0.0.1"]
        page = playwright.chromium.launch(executable_path=browser_path, args=flags).new_page()
        failed = []
        page.on("response", lambda response: response.status >= 400 and failed.append(response.url))
        page.goto(public)
        page.get_by_role("button", name="Solve", exact=True).click()
        expect(page.get_by_text("Optimal").first).to_be_visible(timeout=60_000)

        page.goto(f"{public}/docs#/Solving/solve")
        with page.expect_response(f"{public}/solve*") as sent:
            page.get_by_role("button", name="Execute").click()
        assert (sent.value.status, failed) == (202, [])
