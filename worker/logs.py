"""The service's own log: one event a line on standard error, as JSON unless that is a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Any

from worker.settings import WorkerSettings

# Not under "robustmip": what the library logs there is a job's log.
log = logging.getLogger("service")


def fields(**values: Any) -> dict[str, Any]:
    """The ``extra`` of a log call that adds ``values`` to its line."""
    return {"fields": values}


class _Lines(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC)
        details = {name: value for name, value in getattr(record, "fields", {}).items() if value is not None}
        trace = self.formatException(record.exc_info) if record.exc_info else None
        if self._as_json:
            line = {
                "time": time.isoformat(timespec="milliseconds"),
                "level": record.levelname.lower(),
                "message": record.getMessage(),
                "pid": record.process,
            }
            return json.dumps(line | details | ({"traceback": trace} if trace else {}))
        pairs = "".join(f" {name}={json.dumps(value)}" for name, value in details.items())
        text = f"{time.astimezone():%H:%M:%S} {record.levelname:7} {record.getMessage()}{pairs}"
        return f"{text}\n{trace}" if trace else text


def configure_logging(settings: WorkerSettings) -> None:
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(as_json))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    log.setLevel(settings.log_level.upper())
