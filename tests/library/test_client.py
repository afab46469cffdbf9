import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
import pytest

import robustmip
from robustmip import Client, InvalidRequest, ServiceError
from tests.support.samples import market_split

EXAMPLE = Path(__file__).parents[2] / "examples" / "three-projects.json"


@pytest.fixture
def client(service_url):
    with Client(service_url) as client:
        yield client


@pytest.fixture
def proxy(service_url):
    """Stands before the real service, and spoils one call for each entry of its ``faults``."""

    class Handler(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            server.calls.append((time.monotonic(), self.headers))
            fault = server.faults.pop(0) if server.faults else None
            if isinstance(fault, tuple):
                return self.reply(*fault, b"<html>busy</html>")
            if fault == "take a second":
                time.sleep(1)
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            answer = httpx.request(
                self.command, service_url + self.path, content=body, headers=headers, timeout=60
            )
            return None if fault == "lose the reply" else self.reply(answer.status_code, {}, answer.content)

        def reply(self, status, headers, content):
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(content)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_DELETE = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.calls, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_typed_answers(client):
    request = robustmip.read(EXAMPLE)
    result = client.solve(request)
    assert isinstance(result, robustmip.Result)
    assert (result.status, result.objective, result.values) == ("optimal", 14, {"depot": 1, "school": 1})
    assert client.evaluate({**dict(request), "values": {"bridge": 1, "depot": 1}}).objective == 12
    assert client.export(request, "lp") == robustmip.export(request, "lp")
    curve = client.frontier(robustmip.read(EXAMPLE, gamma=(0, 1)))
    assert (curve.points[0].objective, curve.points[-1].objective) == (21, 14)


def test_a_large_request_is_sent_whole(client):
    request = robustmip.from_arrays([1] * 3000, lower=1, upper=2, relative=0.5, gamma=2)
    assert client.solve(request).objective == pytest.approx(3001)


def test_a_job_from_submission_to_deletion(client):
    job = client.submit(robustmip.Request(**market_split()))
    seen = []
    while not any(latest.progress and latest.progress.objective for latest in seen):
        with pytest.raises(TimeoutError, match=job.id):
            client.wait(job, timeout=0.2, on_progress=seen.append)
    assert job.id in [listed.id for listed in client.jobs(status="running")]
    cancelled = client.cancel(job.id)
    assert (cancelled.status, cancelled.result.status) == ("cancelled", "feasible")
    assert client.wait(job) == client.job(job.id) == cancelled
    client.delete(job)
    with pytest.raises(ServiceError) as raised:
        client.job(job)
    assert raised.value.status == 404


def test_jobs_are_listed_over_pages(client, monkeypatch):
    monkeypatch.setattr("robustmip.client._PAGE", 2)
    submitted = [client.submit(robustmip.read(EXAMPLE)).id for _ in range(3)]
    assert [job.id for job in client.jobs() if job.id in submitted] == submitted[::-1]


def test_a_refusal_is_the_error_that_the_library_raises(client):
    request = robustmip.read(EXAMPLE).model_dump()
    request["uncertainty"]["deviations"]["brigde"] = 1
    refusals = []
    for solve in (client.solve, robustmip.solve):
        with pytest.raises(InvalidRequest, match="did you mean 'bridge'") as raised:
            solve(request)
        refusals.append((raised.value.code, raised.value.errors))
    assert refusals[0] == refusals[1]


def test_a_lost_reply_doubles_no_job(client, proxy):
    proxy.faults = ["lose the reply", (502, {})]
    job = Client(proxy.url, "secret").submit(robustmip.read(EXAMPLE, name="only once"))
    assert [listed.id for listed in client.jobs() if listed.name == "only once"] == [job.id]
    assert [headers["Authorization"] for _, headers in proxy.calls] == ["Bearer secret"] * 3
    proxy.faults = ["lose the reply"]
    Client(proxy.url).delete(job)
    assert job.id not in [listed.id for listed in client.jobs()]


def test_an_idempotency_key_of_ones_own(client):
    first, again = (client.submit(robustmip.read(EXAMPLE), idempotency_key="nightly") for _ in range(2))
    assert first.id == again.id
    with pytest.raises(ServiceError) as raised:
        client.submit(robustmip.read(EXAMPLE, gamma=2), idempotency_key="nightly")
    assert raised.value.status == 409


def test_retry_after_is_honoured(proxy):
    proxy.faults = [(429, {"Retry-After": "1"})]
    Client(proxy.url).submit(robustmip.read(EXAMPLE))
    (refused, _), (accepted, _) = proxy.calls
    assert accepted - refused >= 1


@pytest.mark.parametrize(
    ("fault", "calls"), [((503, {}), 2), ((503, {"Retry-After": "9999"}), 1), ((401, {}), 1), ((200, {}), 1)]
)
def test_retries_end(proxy, fault, calls):
    proxy.faults = [fault] * 3
    with pytest.raises(ServiceError) as raised:
        Client(proxy.url, retries=1).job("any")
    assert (raised.value.status, len(proxy.calls)) == (fault[0], calls)


def test_no_service():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(ServiceError, match=r"No answer from http://127\.0\.0\.1") as raised:
            Client(f"http://127.0.0.1:{closed.getsockname()[1]}", retries=1).job("any")
    assert (raised.value.code, raised.value.status) == ("unreachable", None)
    with pytest.raises(ServiceError, match="not a URL"):
        Client("localhost:8000")


def test_an_accepted_job_is_waited_for_through_an_outage(proxy, monkeypatch):
    monkeypatch.setattr("robustmip.client._OUTAGE_PAUSE", 0)
    proxy.faults = [None, *["lose the reply", (503, {}), (502, {})] * 4]
    assert Client(proxy.url, retries=1).solve(robustmip.read(EXAMPLE)).objective == 14


def test_an_error_about_a_job_names_it(proxy):
    proxy.faults = [None, (401, {})]
    with pytest.raises(ServiceError) as raised:
        Client(proxy.url).solve(robustmip.read(EXAMPLE))
    assert len(raised.value.job_id) == 32 and raised.value.job_id in str(raised.value)


def test_the_timeout_of_a_wait_holds_when_nothing_answers(client):
    job = client.submit(robustmip.read(EXAMPLE))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        deaf = Client(f"http://127.0.0.1:{silent.getsockname()[1]}", timeout=3600)
        for given in (job, job.id):
            with pytest.raises(TimeoutError, match=job.id):
                deaf.wait(given, timeout=0.1)


@pytest.mark.parametrize("policy", ["affine", "exact"])
def test_a_result_is_evaluated_in_a_scenario(client, proxy, policy):
    request = {
        "problem": {
            "variables": [{"name": name, "type": "continuous"} for name in ("size", "ship")],
            "objective": {"sense": "minimize", "terms": {"size": 3, "ship": 1}},
            "constraints": [
                {"terms": {"ship": 1, "size": -1}, "upper": 0},
                {"name": "demand", "terms": {"ship": 1}, "lower": 10, "upper": 10},
            ],
        },
        "uncertainty": {"gamma": 1, "sides": [{"name": "demand", "up": 2}], "recourse": [{"name": "ship"}]},
        "options": {"policy": policy},
    }
    result = client.solve(request)
    known = {"values": result.values, "rules": result.rules, "scenario": {"demand": 1}}
    proxy.faults.append("take a second")
    with Client(proxy.url, timeout=0.5, retries=0) as hasty:
        evaluation = hasty.evaluate(request | known)
    assert (evaluation.objective, evaluation.recourse["ship"]) == pytest.approx((47, 11))


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (413, "client_max_body_size"),
        (502, "cannot reach"),
        (504, "proxy_read_timeout"),
        (404, "check the URL"),
    ],
)
def test_a_proxys_own_error_is_explained(proxy, status, words):
    proxy.faults = [(status, {})]
    with pytest.raises(ServiceError, match=words) as raised:
        Client(proxy.url, retries=0).submit(robustmip.read(EXAMPLE))
    assert (raised.value.code, raised.value.status) == ("unexpected_reply", status)


def test_any_text_is_an_idempotency_key(proxy):
    request, client = robustmip.read(EXAMPLE), Client(proxy.url, retries=0)
    keys = ["week 12", "week 12 ", "Köln", "K%C3%B6ln", "a\r\nb", "\udcff", "k" * 256]
    first, again = ([client.submit(request, idempotency_key=key).id for key in keys] for _ in range(2))
    assert first == again and len(set(first)) == len(keys)
    assert proxy.calls[0][1]["Idempotency-Key"] == "week 12"
