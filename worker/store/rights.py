"""What the service's Redis user must be allowed. docs/deployment.md has an ACL rule that grants it."""

from redis.exceptions import NoPermissionError

from worker.settings import CannotStart
from worker.store import layout
from worker.store.connection import Database, reason

RULE = "~robustmip:* ~rq:* &robustmip:changes +@all -@dangerous +info"
_OURS, _RQS = layout.record_key("0"), f"rq:queue:{layout.QUEUE}"
_BESIDE_THE_SCRIPT = [
    *(["GET", _OURS], ["MGET", _OURS], ["WATCH", _OURS], ["UNWATCH"], ["MULTI"], ["EXEC"], ["PING"]),
    *(["ZREVRANGEBYLEX", _OURS, "+", "-"], ["SCARD", _OURS], ["EXPIRE", _RQS, "1"], ["SMEMBERS", _RQS]),
    *(["BLMOVE", _RQS, _RQS, "LEFT", "RIGHT", "1"], ["LMOVE", _RQS, _RQS, "LEFT", "RIGHT"]),
    *(
        ["EVAL", "", "0"],
        ["SCRIPT", "LOAD", ""],
        ["PUBLISH", layout.CHANGES, ""],
        ["SUBSCRIBE", layout.CHANGES],
    ),
]


def require_rights(database: Database) -> None:
    """Raises ``CannotStart`` if a right is missing."""
    try:
        missing = ", ".join(
            name.decode() for name in database.transition("rights", commands=_BESIDE_THE_SCRIPT)
        )
    except NoPermissionError as error:
        missing = f"run scripts on the service's keys ({reason(error)})"
    if missing:
        raise CannotStart(f"The Redis user in REDIS_URL may not {missing}. Give it: {RULE}")
