"""A job, as the service reports it."""

from datetime import datetime
from typing import Literal

from robustmip.schema.results import Answer, FrontierResult, Result

JobStatus = Literal["queued", "running", "finished", "failed", "cancelled"]


class Progress(Answer):
    """The best value and bound so far. A frontier has only ``gap``, the largest of its points."""

    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0

    @classmethod
    def of(cls, result: Result | FrontierResult) -> "Progress":
        seconds = result.diagnostics.seconds
        if isinstance(result, FrontierResult):
            return cls(gap=result.gap, seconds=seconds)
        return cls(objective=result.objective, bound=result.bound, gap=result.gap, seconds=seconds)


class JobError(Answer):
    """Why the service could not do the work."""

    code: str
    detail: str


class Job(Answer):
    """``finished``, ``failed`` and ``cancelled`` are final, and never change again."""

    id: str
    kind: Literal["solve", "frontier"] = "solve"
    name: str | None = None
    status: JobStatus
    attempts: int = 0
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    progress: Progress | None = None
    error: JobError | None = None
    result: FrontierResult | Result | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class JobPage(Answer):
    """Jobs, newest first and without results."""

    jobs: list[Job]
    next_cursor: str | None = None
    """Pass it as ``cursor`` for the next page; null on the last."""
