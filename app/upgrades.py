"""Serves a request that offers ``Upgrade: h2c`` as HTTP/1.1, with its body.

Java's HttpClient and ``curl --http2`` make that offer with each request to an http:// URL. httptools stops
reading at the end of such a request's head, and uvicorn, which declines the offer, then drops the body.
"""

import functools
from typing import Any

from httptools import HttpParserUpgrade, HttpRequestParser
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


@functools.cache
def decline_upgrades() -> None:
    """Changes uvicorn's own class, since under ``uvicorn app.main:app`` the app cannot choose another."""
    connection_made = HttpToolsProtocol.connection_made

    def with_our_parser(protocol: Any, transport: Any) -> None:
        protocol.parser = _Parser(protocol)
        connection_made(protocol, transport)

    HttpToolsProtocol.connection_made = with_our_parser  # type: ignore[method-assign, assignment]


class _Parser:
    """Stands in for httptools' parser. It reads a head that has an offer again, without the offer."""

    def __init__(self, protocol: HttpToolsProtocol) -> None:
        self._callbacks = _Callbacks(protocol)
        self._start_afresh()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._parser, name)

    def feed_data(self, data: bytes) -> None:
        while True:
            try:
                return self._parser.feed_data(data)
            except HttpParserUpgrade as stop:
                if not self._callbacks.declined:
                    raise
                data = self._head_without_offer() + data[stop.args[0] :]
                self._start_afresh()

    def _start_afresh(self) -> None:
        self._parser = HttpRequestParser(self._callbacks)
        # As uvicorn does: bytes after a request with `Connection: close` do not cost it its reply.
        self._parser.set_dangerous_leniencies(lenient_data_after_close=True)

    def _head_without_offer(self) -> bytes:
        version = self._parser.get_http_version().encode()
        lines = [b"%s %s HTTP/%s" % (self._parser.get_method(), self._callbacks.url, version)]
        lines += [b"%s: %s" % header for header in self._callbacks.headers if header[0].lower() != b"upgrade"]
        return b"\r\n".join(lines) + b"\r\n\r\n"


class _Callbacks:
    """Passes on to uvicorn what httptools reads, but does not let it start a request that has an offer."""

    def __init__(self, protocol: HttpToolsProtocol) -> None:
        self._protocol = protocol
        self.on_body = protocol.on_body
        self.url = b""
        self.headers: list[tuple[bytes, bytes]] = []
        self.declined = False

    def on_message_begin(self) -> None:
        self.url, self.headers, self.declined = b"", [], False
        self._protocol.on_message_begin()

    def on_url(self, url: bytes) -> None:
        self.url += url
        self._protocol.on_url(url)

    def on_header(self, name: bytes, value: bytes) -> None:
        self.headers.append((name, value))
        self._protocol.on_header(name, value)

    def on_headers_complete(self) -> None:
        # uvicorn can take up a WebSocket, which another app in this process may need.
        self.declined = self._protocol.parser.should_upgrade() and any(
            name.lower() == b"upgrade" and value.strip().lower() != b"websocket"
            for name, value in self.headers
        )
        if not self.declined:
            self._protocol.on_headers_complete()

    def on_message_complete(self) -> None:
        if not self.declined:
            self._protocol.on_message_complete()
