"""Runs a route's slow part in one of a few warm processes: parsing holds the interpreter's lock."""

import contextlib
import time
from mmap import mmap
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from anyio import CapacityLimiter, to_thread
from starlette.requests import ClientDisconnect

from app.intake.tasks import READS_FILES, Arguments, is_light, perform
from app.refusal import Refusal
from app.settings import Settings
from robustmip.errors import Fault
from worker.channel import Message
from worker.child import Child

_WATCH_SECONDS = 0.05
_NOT_FOR_CHILDREN = {"redis_url", "api_keys", "allowed_hosts", "allowed_origins", "root_path"}


class Intake:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._shared_settings = settings.model_dump(mode="json", exclude=_NOT_FOR_CHILDREN)
        # Two lines, so that slow exports and evaluations never keep a job from being queued.
        self._job_turns = CapacityLimiter(settings.intake_processes)
        self._other_turns = CapacityLimiter(settings.intake_processes)
        self._idle: list[Child] = []
        self._closed = False

    def start(self) -> None:
        self._idle.append(Child.spawn("app.intake"))

    def close(self) -> None:
        self._closed = True
        with contextlib.suppress(IndexError):
            while True:
                self._idle.pop().kill()

    async def perform(
        self, task: str, arguments: Arguments, body: bytes | mmap, left: Event | None = None
    ) -> Message:
        """``left`` is set if the caller no longer waits."""
        if is_light(task, body):
            return await to_thread.run_sync(perform, task, arguments, bytes(body), self._settings)
        turns = self._job_turns if task.startswith("job_") else self._other_turns
        return await to_thread.run_sync(
            self._perform_in_folder, task, arguments, body, left or Event(), limiter=turns
        )

    def _perform_in_folder(self, task: str, arguments: Arguments, body: bytes | mmap, left: Event) -> Message:
        """A child that is killed cannot remove its own temporary files, and they hold the user's model."""
        if left.is_set():
            raise ClientDisconnect
        if self._closed:
            raise Refusal.shutting_down()
        order = {"task": task, "arguments": arguments, "settings": self._shared_settings}
        if task not in READS_FILES:
            return self._perform_in_child(order, body, left)
        try:
            folder = TemporaryDirectory(prefix="robustmip-", ignore_cleanup_errors=True)
        except OSError as error:
            raise Refusal.no_room(error) from None
        with folder:
            return self._perform_in_child(order | {"folder": folder.name}, body, left)

    def _perform_in_child(self, order: dict[str, Any], body: bytes | mmap, left: Event) -> Message:
        child, answer = self._take_child(), None
        # The monotonic clock is the machine's, so the child can read this time too.
        deadline = time.monotonic() + self._settings.max_request_seconds
        try:
            child.channel.send(order | {"arguments": order["arguments"] | {"killed_at": deadline}}, body)
            answer = self._await_answer(child, deadline, left)
        except OSError:
            detail = f"The process that read this request died ({child.kill()}). Try again."
            raise Refusal(503, "intake_died", detail) from None
        finally:
            if answer and child.reusable and not self._closed:
                self._idle.append(child)
            else:
                child.kill()
                if not self._idle and not self._closed:
                    self.start()
        if refusal := answer.header.get("refusal"):
            status, code, detail = refusal
            raise Refusal(status, code, detail, [Fault(**fault) for fault in answer.header["errors"]])
        return Message(answer.header["about"], answer.payload)

    def _take_child(self) -> Child:
        with contextlib.suppress(IndexError):
            while not (child := self._idle.pop()).reusable:
                child.kill()
            return child
        return Child.spawn("app.intake")

    def _await_answer(self, child: Child, deadline: float, left: Event) -> Message:
        while (answer := child.channel.receive(_WATCH_SECONDS)) is None:
            if left.is_set():
                raise ClientDisconnect
            if self._closed:
                raise Refusal.shutting_down()
            if child.memory() > self._settings.max_job_memory:
                limit = self._settings.describe("max_job_memory")
                raise Refusal(
                    413, "out_of_memory", f"This request needs more memory than the limit of {limit}."
                )
            if time.monotonic() > deadline:
                limit = self._settings.describe("max_request_seconds")
                raise Refusal(
                    413, "request_too_slow", f"This request takes longer than the limit of {limit}."
                )
        return answer
