"""Finds out what listens at Redis's address, where the client got no proper reply. It sends no password."""

import contextlib
import socket
import ssl
from typing import Literal

_SECONDS = 1


def protocol_at(host: str, port: int) -> Literal["redis", "tls", "other"] | None:
    """None for silence, or a closed connection: a proxy before a Redis that is down does the same."""
    try:
        plain = socket.create_connection((host, port), _SECONDS)
    except OSError:
        return None
    with plain, contextlib.suppress(OSError):
        plain.sendall(b"PING\r\n")
        if first := plain.recv(1):
            return "redis" if first in b"+-" else "tls" if first == b"\x15" else "other"
    try:
        with socket.create_connection((host, port), _SECONDS) as raw:
            # It trusts nobody, so a certificate of any kind ends the handshake.
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).wrap_socket(raw, server_hostname=host).close()
    except ssl.SSLCertVerificationError:
        return "tls"
    except OSError:
        pass
    return None
