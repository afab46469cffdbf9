"""HTTP on a bare socket, for what no client library lets a test do."""

import http.client
import socket

import httpx


def connect(url):
    url = httpx.URL(url)
    return socket.create_connection((url.host, url.port), timeout=60)


def head(target, headers, method="POST"):
    lines = [f"{method} {target} HTTP/1.1", "Host: localhost", *map("{0[0]}: {0[1]}".format, headers.items())]
    return "\r\n".join([*lines, "", ""]).encode()


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def reply(link):
    received = http.client.HTTPResponse(link)
    received.begin()
    return httpx.Response(received.status, headers=received.getheaders(), content=received.read())
