"""Tells a Redis that can never keep jobs from one that is only away."""

import ssl

from redis import exceptions
from redis.connection import SSLConnection

from worker.logs import fields, log
from worker.settings import CannotStart
from worker.store.connection import Database, reason
from worker.store.probe import protocol_at
from worker.store.rights import require_rights

_CLUSTER = "REDIS_URL leads to a node of a Redis cluster. Use a Redis with cluster-enabled no."
_SENTINEL = "REDIS_URL leads to a Sentinel. Give the address of the primary that it watches."
_TOO_OLD = "The Redis at REDIS_URL is too old to run jobs. Use Redis 7 or later, or Valkey."
_NOT_REDIS = "What answers at REDIS_URL does not speak Redis. Check the host and the port."
_LACKS_COMMAND = (
    "The server at REDIS_URL lacks a command that the service needs ({reason}). "
    "Use Redis 7 or later, or Valkey: not a Sentinel, and with no command renamed."
)
_BY_MODE = {"cluster": _CLUSTER, "sentinel": _SENTINEL}
_BY_REPLY = {
    "DB index is out of range": "Redis has no database of the number in REDIS_URL. Use database 0.",
    "in cluster mode": _CLUSTER,
    "hash to the same slot": _CLUSTER,
    "Hash slot not served": _CLUSTER,
    "Error compiling script": _TOO_OLD,
    "unknown command": _LACKS_COMMAND,
    "Invalid command passed": _LACKS_COMMAND,
    "Client names cannot": "REDIS_URL: the option 'client_name' may hold no space or special character.",
    "protected mode": "Redis is in protected mode. Give it a password, and put that in REDIS_URL.",
}


def require_fit(database: Database) -> None:
    """Raises ``CannotStart`` with the cause and the cure. A Redis that is away is waited for."""
    _examine(database)


class Examiner:
    """Examines a Redis that was away when it is back, and logs once what keeps it from working."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._said: str | None = None
        self.due = True
        """Set it after an error from Redis."""

    def run_if_due(self) -> None:
        if not self.due:
            return
        try:
            error = _examine(self._database)
        except CannotStart as fault:
            if self._is_new(str(fault)):
                log.error(str(fault))
            return
        if error is None:
            self.due, self._said = False, None
        elif isinstance(error, exceptions.ResponseError) and self._is_new(reason(error)):
            log.warning("Redis answers, but takes no jobs for now", extra=fields(reason=reason(error)))

    def _is_new(self, news: str) -> bool:
        said, self._said = self._said, news
        return news != said


def _examine(database: Database) -> exceptions.RedisError | None:
    """An error that may pass, if there is one. A replica's is such an error, since it may be promoted."""
    try:
        _require_kind(database)
        require_rights(database)
    except exceptions.RedisError as error:
        if fault := _lasting_fault(database, error):
            raise CannotStart(fault) from None
        return error
    return None


def _require_kind(database: Database) -> None:
    try:
        about = database.redis.info("server")
    except exceptions.ResponseError:
        # INFO may be denied or renamed. The script then shows the same faults.
        return
    if fault := _BY_MODE.get(about.get("redis_mode") or about.get("server_mode")):
        raise CannotStart(fault)
    major = str(about.get("redis_version")).partition(".")[0]
    if major.isdigit() and int(major) < 7:
        raise CannotStart(_TOO_OLD)


def _lasting_fault(database: Database, error: exceptions.RedisError) -> str | None:
    for words, fault in _BY_REPLY.items():
        if words in reason(error):
            return fault.format(reason=reason(error))
    match error:
        case exceptions.AuthenticationError() | exceptions.AuthenticationWrongNumberOfArgsError():
            return "Redis refuses the user or the password in REDIS_URL."
        case exceptions.ResponseError() | exceptions.BusyLoadingError():
            return None
    return _fault_in_transport(database, error)


def _fault_in_transport(database: Database, error: exceptions.RedisError) -> str | None:
    pool, cause = database.redis.connection_pool, error.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"Redis's certificate is not trusted ({cause.verify_message}). In REDIS_URL, use the host "
            "that it names, and give its issuer's file as ?ssl_ca_certs=FILE."
        )
    if isinstance(cause, ssl.SSLError) and cause.reason == "TLSV13_ALERT_CERTIFICATE_REQUIRED":
        return "Redis wants a client's certificate. Add ?ssl_certfile=FILE&ssl_keyfile=FILE to REDIS_URL."
    found, given = None, pool.connection_kwargs
    if "path" not in given and not isinstance(cause, ConnectionRefusedError):
        found = protocol_at(given.get("host", "localhost"), int(given.get("port", 6379)))
    with_tls = issubclass(pool.connection_class, SSLConnection)
    if found == "redis" and with_tls:
        return "The Redis at REDIS_URL has no TLS on that port. Give its TLS port, or begin with redis://."
    if found == "tls" and not with_tls:
        return "The server at REDIS_URL speaks TLS. Begin the URL with rediss://."
    if isinstance(error, exceptions.InvalidResponse) or (found == "other" and not with_tls):
        return _NOT_REDIS
    if isinstance(cause, ssl.SSLError) and cause.reason == "WRONG_VERSION_NUMBER":
        return _NOT_REDIS
    return None
