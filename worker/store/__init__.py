"""Jobs on Redis. RQ holds the queue, the leases and the workers; a record here holds what users see."""

from worker.store.connection import Database, connect, reason
from worker.store.fitness import Examiner, require_fit
from worker.store.jobs import IdempotencyConflict, JobStore, QueueFull, StoreFull, Submission
from worker.store.layout import JobKind, NewerFormat, format_of, result_json
from worker.store.leases import Lease, Outcome, Report, Sweeper, sweep

__all__ = [
    "Database",
    "Examiner",
    "IdempotencyConflict",
    "JobKind",
    "JobStore",
    "Lease",
    "NewerFormat",
    "Outcome",
    "QueueFull",
    "Report",
    "StoreFull",
    "Submission",
    "Sweeper",
    "connect",
    "format_of",
    "reason",
    "require_fit",
    "result_json",
    "sweep",
]
