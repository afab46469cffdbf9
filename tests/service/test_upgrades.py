"""A request that offers HTTP/2, as Java's do, is served as HTTP/1.1."""

import json

import httpx
import pytest

from tests.service.wire import chunk, connect, head, reply
from tests.support.cluster import example

OFFER = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
BODY = json.dumps(example()).encode()


@pytest.fixture(params=["serve", "uvicorn"])
def url(request, service_url, cluster):
    return service_url if request.param == "serve" else cluster.api.base_url


def test_each_kind_of_body_arrives_on_one_connection(url):
    form = httpx.Request("POST", url, files={"model": BODY})
    form_headers = {name: form.headers[name] for name in ("Content-Type", "Content-Length")}
    padded = BODY + b" " * 2**20
    requests = [
        head("/solve", OFFER | {"Content-Length": len(BODY)}) + BODY,
        head("/solve", OFFER | {"Transfer-Encoding": "chunked"})
        + chunk(BODY[:9])
        + chunk(BODY[9:])
        + chunk(b""),
        head("/solve", OFFER | {"Content-Length": len(padded)}) + padded,
        head("/solve/file", OFFER | form_headers) + form.read(),
        head("/solve", {"Content-Length": len(BODY)}) + BODY,
    ]
    with connect(url) as link:
        for request in requests:
            link.sendall(request)
            created = reply(link)
            assert (created.status_code, created.json()["name"]) == (202, "three projects")
            link.sendall(head(created.headers["location"], OFFER, "DELETE"))
            assert reply(link).status_code == 204


def test_a_body_that_waits_to_be_asked_for_arrives(url):
    body = json.dumps(example(values={"depot": 1})).encode()
    closing = {"Connection": "Upgrade, close", "Expect": "100-continue", "Content-Length": len(body)}
    with connect(url) as link:
        link.sendall(head("/evaluate", OFFER | closing))
        assert link.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        link.sendall(body)
        assert reply(link).json()["objective"] == 6


def test_a_body_is_never_taken_for_another_request(url):
    inner = head("/healthz", {}, "GET")
    with connect(url) as link, link.makefile("rb") as replies:
        link.sendall(head("/solve", OFFER | {"Content-Length": len(inner)}) + inner)
        link.sendall(head("/nowhere", {"Connection": "close"}, "GET"))
        text = replies.read()
    assert [part[:3] for part in text.split(b"HTTP/1.1 ")[1:]] == [b"400", b"404"]
