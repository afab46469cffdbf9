"""An intake process: it performs the API's tasks, one at a time."""

import errno
import os
import socket
import tempfile
import threading
from dataclasses import asdict

from app.intake.tasks import perform
from app.refusal import Refusal
from app.settings import Settings
from worker.channel import Channel, Message
from worker.child import collection_paused, serve_parent
from worker.logs import configure_logging, log


def _handle(channel: Channel, order: Message, stop: threading.Event) -> None:
    settings = Settings.model_validate(order.header["settings"])
    configure_logging(settings)
    tempfile.tempdir = order.header.get("folder")
    try:
        with collection_paused():
            about, payload = perform(order.header["task"], order.header["arguments"], order.payload, settings)
    except Exception as error:
        refusal = _as_refusal(error)
        faults = [asdict(fault) for fault in refusal.errors]
        channel.send({"refusal": [refusal.status, refusal.code, refusal.detail], "errors": faults})
    else:
        channel.send({"about": about}, payload)


def _as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, MemoryError):
        return Refusal(413, "out_of_memory", "The machine has too little memory for this request.")
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return Refusal.no_room(error)
    log.error("request raised an error", exc_info=error)
    return Refusal(500, "internal_error", "A fault in robustmip; the service's log has the details.")


if __name__ == "__main__":
    end = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    serve_parent(end, _handle)
