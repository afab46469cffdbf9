"""HiGHS's reader of MPS and LP files."""

import math
from pathlib import Path
from typing import Any

import highspy


def read(path: Path, smallest: float) -> tuple[Any, list[str]]:
    """HiGHS's ``HighsLp``, by columns, or None if it could not read one; and its warnings and errors."""
    highs = highspy.Highs()
    messages: list[str] = []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", smallest)
    highs.setOptionValue("large_matrix_value", math.inf)
    highs.cbLogging.subscribe(lambda event: messages.append(event.message))
    failed = highs.readModel(str(path)) == highspy.HighsStatus.kError
    complaints = [message for message in messages if message.startswith(("WARNING", "ERROR"))]
    lp = highs.getLp()
    assert failed or lp.a_matrix_.format_ == highspy.MatrixFormat.kColwise
    return None if failed else lp, complaints


def maximizes(lp: Any) -> bool:
    return bool(lp.sense_ == highspy.ObjSense.kMaximize)
