"""Ends a solve at a point in its progress, whatever the machine's speed."""

import time
from types import SimpleNamespace

PATIENCE = 3600
"""A time limit that only ``run_out_of_time`` reaches."""


def run_out_of_time(monkeypatch):
    """A function that moves the deadlines' clock past ``PATIENCE``."""
    skipped = []
    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + 2 * PATIENCE * bool(skipped))
    monkeypatch.setattr("robustmip.deadline.time", clock)
    return lambda: skipped.append(True)


def once_a_solver_has_a_plan(stop):
    """An ``on_progress`` that calls ``stop`` from within a MILP solve, once there is a bound too."""
    seen = []

    def on_progress(result):
        seen.append(result)
        if result.gap is not None and result.diagnostics.milps:
            stop()

    on_progress.seen = seen
    return on_progress
