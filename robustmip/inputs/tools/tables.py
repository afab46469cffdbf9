"""A table or a workbook in ``deviations``, as the other arguments of ``from_model``."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robustmip.inputs.files.reading import read_uncertainty
from robustmip.inputs.files.uncertainty.merging import LIMITS
from robustmip.inputs.tools.arguments import ArgumentReader
from robustmip.inputs.tools.families import is_pandas
from robustmip.inputs.tools.problems import ToolProblem
from robustmip.inputs.tools.recourse import recourse_items

_LISTS = ("groups", "constraints", "parameters", "sides", "budgets", "recourse")


def with_table(arguments: dict[str, Any], reader: ArgumentReader) -> dict[str, Any]:
    """As in ``read``, the arguments override what the table says, and their lists add to its own."""
    table = arguments["deviations"]
    if isinstance(table, str | os.PathLike):
        content = Path(table).read_bytes()
    elif is_pandas(table) and table.ndim == 2:
        content = _as_csv(table, reader.problem)
    else:
        return arguments
    found = read_uncertainty(
        content, {"problem": reader.problem.data}, either_way=reader.problem.signs_to_come()
    )
    if any(arguments[field] is not None for field in LIMITS):
        found |= dict.fromkeys(LIMITS)
    found |= {
        field: arguments[field] for field in (*LIMITS, "relative", "weights") if arguments[field] is not None
    }
    for field in _LISTS:
        if (given := arguments[field]) is None:
            continue
        if found.get(field):
            own = recourse_items(given, reader) if field == "recourse" else given
            given = [*found[field], *(own.items() if isinstance(own, Mapping) else own)]
        found[field] = given
    return found


def _as_csv(frame: Any, problem: ToolProblem) -> bytes:
    """An index is a column, unless it only numbers the lines. A cell may be a variable or a constraint."""
    if frame.index.names != [None]:
        if not all(name in frame for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind not in "iu" and "variable" not in frame:
        frame = frame.reset_index(names="variable")
    names = problem.variables.by_key | problem.rows.by_key

    def named(cell: Any) -> Any:
        return next((names[key] for key in problem.adapter.keys(cell) if key in names), cell)

    return frame.map(named).to_csv(index=False).encode()
