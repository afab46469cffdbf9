"""Refuses a ``REDIS_URL`` that no server could make work. redis-py finds most such faults only later."""

import math
import os
from typing import Any
from urllib.parse import SplitResult, parse_qs, urlsplit

from redis import ConnectionPool
from redis.connection import URL_QUERY_ARGUMENT_PARSERS, parse_url
from redis.exceptions import RedisError

from worker.settings import CannotStart

_FILES = {"ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile"}
_TEXTS = {
    *("host", "port", "path", "username", "password", "client_name", "lib_name", "lib_version"),
    *("encoding", "encoding_errors", "ssl_cert_reqs", "ssl_ca_data", "ssl_ciphers", "ssl_password"),
    "ssl_ocsp_expected_cert",
}
"""Any other option that redis-py has no parser for would get text where an object or a flag belongs."""
_POSITIVE = {"socket_timeout", "socket_connect_timeout", "socket_read_size"}
_ESCAPE = "In a password, write / ? # as %2F %3F %23."


def check_url(url: str) -> None:
    """No message quotes a value, which may be a part of the password."""
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        raise CannotStart(f"REDIS_URL has no valid host and port. {_ESCAPE}") from None
    if _has_stray_at(parts):
        raise CannotStart(f"REDIS_URL has an @ after its host, so its password is cut short. {_ESCAPE}")
    try:
        options = parse_url(url)
    except ValueError as error:
        raise CannotStart(f"REDIS_URL: {error}") from None
    for name in parse_qs(parts.query):
        if fault := _fault(name, options, parts.scheme):
            if "@" in parts.query:
                raise CannotStart(f"REDIS_URL: one of its options {fault}. {_ESCAPE}")
            raise CannotStart(f"REDIS_URL: the option {name!r} {fault}.")
    if parts.scheme == "unix" and not options.get("path"):
        raise CannotStart("REDIS_URL names no socket. Write unix:///path/to/redis.sock.")


def _has_stray_at(parts: SplitResult) -> bool:
    """``redis://:47/Ab@host`` is a valid URL for port 47 of localhost. Only the @ in its path tells."""
    names = "".join(option.partition("=")[0] for option in parts.query.split("&"))
    if parts.scheme == "unix":
        # A socket's path may hold an @, but what stands before that path ends with one.
        in_path = ":" in parts.netloc and not parts.netloc.endswith("@") and "@/" in parts.path
    else:
        in_path = "@" in parts.path
    return in_path or "@" in names + parts.fragment


def _fault(name: str, options: dict[str, Any], scheme: str) -> str | None:
    value = options[name]
    if name in ("ssl", "tls"):
        return "does not exist. Remove it; for TLS, begin the URL with rediss://"
    if name.startswith("ssl_") and scheme != "rediss":
        return "needs TLS. Begin the URL with rediss://, or remove it"
    unknown = "is not one that the service can use. Remove it"
    if name not in {*URL_QUERY_ARGUMENT_PARSERS, *_TEXTS, *_FILES}:
        return unknown
    if name in _POSITIVE and not 0 < value < math.inf:
        return "must be a number above 0"
    if name in _FILES and not os.access(value, os.R_OK):
        return "names a file that cannot be read. Check its path and its permissions"
    kind = {"connection_class": options["connection_class"]} if "connection_class" in options else {}
    try:
        ConnectionPool(**kind, **{name: value}).make_connection().pack_command("ECHO", "text")
    except TypeError:
        return unknown
    except (ValueError, LookupError, RedisError):
        return "has a value that it cannot take. Correct it, or remove it"
    return None
