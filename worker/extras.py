"""Which of the optional back ends this machine can run."""

import contextlib
import threading

from robustmip import backends
from robustmip.catalogue import BACKENDS
from robustmip.errors import InvalidRequest
from worker.channel import Channel, Message
from worker.child import Child
from worker.logs import fields, log

_PATIENCE_SECONDS = 10


def usable_extras() -> list[str]:
    return [name for name, backend in BACKENDS.items() if backend.extra and _can_run(name)]


def _can_run(name: str) -> bool:
    """A child tries it: a licence check may hang, crash, or leave a thread that a later fork would lose."""
    child, answer = Child.fork(_check), None
    with contextlib.suppress(OSError, EOFError):
        child.channel.send({"backend": name})
        answer = child.channel.receive(_PATIENCE_SECONDS)
    child.kill()
    if fault := answer.header["fault"] if answer else "its check gave no answer":
        log.info("back end not offered", extra=fields(backend=name, reason=fault))
    return not fault


def _check(channel: Channel, order: Message, stop: threading.Event) -> None:
    try:
        backends.require(order.header["backend"])
    except InvalidRequest as error:
        channel.send({"fault": error.errors[0].detail})
    else:
        channel.send({"fault": None})
