"""A reply reaches a caller that is still sending, and no caller can send for ever."""

import contextlib
import json
import signal
import time

import pytest

from app.middleware import draining
from tests.service.wire import chunk, connect, head, reply
from tests.support.cluster import example, refused
from tests.support.service import served

KEY = {"Authorization": "Bearer key"}
MB = b" " * 2**20


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = {"ROBUSTMIP_API_KEYS": "key", "ROBUSTMIP_MAX_BODY_SIZE": "2MB"}
    with served(tmp_path_factory.mktemp("guarded"), 0, settings) as service:
        yield service.url


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("target", "headers", "status", "code"),
    [
        ("/solve", {}, 401, "unauthorized"),
        ("/nowhere", {}, 404, "not_found"),
        ("/solve/file", KEY, 413, "body_too_large"),
        ("/solve", KEY | {"Content-Encoding": "br"}, 415, "unsupported_encoding"),
        ("/solve?wait=soon", KEY, 422, "invalid_parameter"),
    ],
)
def test_a_caller_that_sends_all_before_it_reads_gets_its_refusal(
    guarded, target, headers, status, code, chunked
):
    body = MB * 20
    framing = {"Transfer-Encoding": "chunked"} if chunked else {"Content-Length": len(body)}
    with connect(guarded) as link:
        link.sendall(head(target, headers | framing | {"Connection": "close"}))
        link.sendall(chunk(body) + chunk(b"") if chunked else body)
        refused(reply(link), status, code)


def test_a_refused_body_is_not_asked_for(guarded):
    with connect(guarded) as link, link.makefile("rb") as replies:
        link.sendall(head("/solve", {"Content-Length": 10, "Expect": "100-continue"}))
        assert replies.readline().startswith(b"HTTP/1.1 401")
        link.sendall(b"0123456789")
        assert b"Continue" not in replies.read()


@pytest.mark.parametrize(("method", "target"), [("POST", "/solve"), ("GET", "/healthz")])
def test_a_body_with_no_end_is_cut_off(guarded, method, target):
    with connect(guarded) as link, pytest.raises(ConnectionError):
        link.sendall(head(target, {"Transfer-Encoding": "chunked"}, method))
        for _ in range(200):
            link.sendall(chunk(MB))


def test_a_refusal_of_a_whole_body_keeps_the_connection(guarded):
    with connect(guarded) as link:
        for _ in range(2):
            link.sendall(head("/solve", KEY | {"Content-Length": 1}) + b"{")
            refused(reply(link), 400, "invalid_json")


@pytest.mark.long
def test_a_silent_caller_and_a_slow_one_are_cut_off(guarded):
    with connect(guarded) as silent, connect(guarded) as slow:
        for link in (silent, slow):
            link.sendall(head("/solve", {"Content-Length": 10**6}))
            refused(reply(link), 401, "unauthorized")
        with pytest.raises(ConnectionError):
            for _ in range(3 * draining._SECONDS):
                slow.sendall(b" ")
                time.sleep(1)
        assert silent.recv(1) == b""


@pytest.mark.long
@pytest.mark.parametrize("server", ["serve", "uvicorn"])
def test_an_upload_that_a_shutdown_cuts_short_may_be_tried_again(server, cluster, tmp_path):
    with contextlib.ExitStack() as stack:
        if server == "serve":
            service = stack.enter_context(served(tmp_path, 0))
            url, process, log = service.url, service.process, service.log_path.read_text
        else:
            url, process, log = cluster.start_api().base_url, cluster.api_processes[-1], cluster.output
        link = stack.enter_context(connect(url))
        link.sendall(head("/solve", {"Content-Length": 1000, "Expect": "100-continue"}))
        assert b"100 Continue" in link.recv(100)
        link.sendall(b"{")
        earlier = len(log())
        process.terminate()
        answer = reply(link)
        refused(answer, 503, "shutting_down")
        assert answer.headers["retry-after"]
        process.wait(30)
    assert "Traceback" not in log()[earlier:]


@pytest.mark.long
def test_a_request_that_outlasts_a_shutdown_may_be_tried_again(cluster, tmp_path):
    body = json.dumps(example()).encode()
    settings = {"REDIS_URL": f"{cluster.url}?socket_timeout=60"}
    with served(tmp_path, 0, settings) as service, connect(service.url) as link:
        link.sendall(head("/solve", {"Content-Length": len(body), "Expect": "100-continue"}))
        assert b"100 Continue" in link.recv(100)
        cluster.redis_process.send_signal(signal.SIGSTOP)
        try:
            link.sendall(body)
            service.process.terminate()
            refused(reply(link), 503, "shutting_down")
        finally:
            cluster.redis_process.send_signal(signal.SIGCONT)
