"""Messages between a process and its child: a JSON header and a payload of bytes, never a pickle."""

import json
import select
import socket
import struct
import threading
import time
from mmap import mmap
from typing import Any, NamedTuple

_SIZES = struct.Struct("!QQ")


class Message(NamedTuple):
    header: dict[str, Any]
    payload: bytes


class Channel:
    """One end of a socket pair. Any thread may send, and one receives. ``OSError`` means it is broken."""

    def __init__(self, end: socket.socket) -> None:
        self._socket = end
        self._readable = select.poll()
        self._readable.register(end, select.POLLIN)
        self._sending = threading.Lock()
        self._received = bytearray()

    def send(self, header: dict[str, Any], payload: bytes | mmap = b"") -> None:
        encoded = json.dumps(header).encode()
        with self._sending:
            self._socket.sendall(_SIZES.pack(len(encoded), len(payload)) + encoded)
            if len(payload):
                self._socket.sendall(payload)

    def receive(self, timeout: float) -> Message | None:
        """The next message, or None if it has not wholly arrived in time."""
        deadline = time.monotonic() + timeout
        while (message := self._take()) is None:
            left = deadline - time.monotonic()
            if left < 0 or not self._readable.poll(left * 1000):
                return None
            chunk = self._socket.recv(1 << 18)
            if not chunk:
                raise ConnectionResetError("the other process has ended")
            self._received += chunk
        return message

    def close(self) -> None:
        self._socket.close()

    def _take(self) -> Message | None:
        if len(self._received) < _SIZES.size:
            return None
        header_size, payload_size = _SIZES.unpack_from(self._received)
        middle = _SIZES.size + header_size
        end = middle + payload_size
        if len(self._received) < end:
            return None
        with memoryview(self._received) as view:
            message = Message(json.loads(bytes(view[_SIZES.size : middle])), bytes(view[middle:end]))
        del self._received[:end]
        return message
