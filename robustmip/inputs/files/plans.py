"""Plans as files: JSON, CSV and .sol, each of which reads back as the plan that was written."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.numbers import read_numbers
from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import PLAN
from robustmip.inputs.files.reading import read_json
from robustmip.inputs.files.solutions import NOTES, Entry, read_solution
from robustmip.inputs.files.tables import Columns, Table, as_text, read_table, resolve
from robustmip.inputs.files.text import is_json, text_of
from robustmip.inputs.files.workbooks import read_workbook
from robustmip.schema import FrontierResult, Result

_COLUMNS = Columns((("value",),))


def read_plan(content: bytes, names: Collection[str]) -> dict[str, Any]:
    """Values by name, from JSON (values, a result or a job), a table, or a solver's ``.sol``."""
    content = unpack(content, PLAN, ReadLimits().max_bytes)
    if is_workbook(content, PLAN):
        return _table_values(read_workbook(content, PLAN, names, _COLUMNS, ReadLimits()), names)
    text = text_of(content, PLAN, names)
    if is_json(text):
        return _json_values(read_json(text, PLAN))
    if table := read_table(text, PLAN, names, _COLUMNS):
        return _table_values(table, names)
    return _values(read_solution(text, names), names, ".")


def _table_values(table: Table, names: Collection[str]) -> dict[str, float]:
    lines = [(line, row["variable"], row["value"]) for line, row in table.lines.items()]
    return _values(lines, names, table.usual_mark)


def _values(lines: list[Entry], names: Collection[str], usual_mark: str) -> dict[str, float]:
    keys, cells = [(line, key) for line, key, _ in lines], [(line, number) for line, _, number in lines]
    return dict(zip(resolve(keys, PLAN, names), read_numbers(cells, PLAN, usual_mark), strict=True))


def plan_csv(result: Result, names: Iterable[str]) -> str:
    """Every variable, with its value and its deviation in the worst case."""
    rows = ((as_text(name), result.values.get(name, 0), result.worst_case.get(name, 0)) for name in names)
    return _csv(("variable", "value", "worst_case_deviation"), rows)


def frontier_csv(result: FrontierResult) -> str:
    """A row for each point, and a column for each variable that some plan uses."""
    used = list({name: None for point in result.points for name in point.values})
    rows = (
        (
            point.at,
            point.objective,
            point.bound,
            point.nominal_objective,
            *(point.values.get(n, 0) for n in used),
        )
        for point in result.points
    )
    return _csv((result.parameter, "objective", "bound", "nominal_objective", *map(as_text, used)), rows)


def plan_sol(result: Result, names: Iterable[str]) -> str:
    """Gurobi's solution format. A name that would not read back as it is becomes a JSON string."""
    lines = [f"# Objective value = {result.objective!r}"]
    for name in names:
        plain = name.isprintable() and not re.search(r'\s|^["{\[\']', name) and not NOTES.match(f"{name} ")
        lines.append(f"{name if plain else json.dumps(name)} {result.values.get(name, 0)!r}")
    return "\n".join([*lines, ""])


def _json_values(document: dict[str, Any]) -> dict[str, Any]:
    if isinstance(document.get("result"), dict):
        document = document["result"]
    if isinstance(document.get("points"), list):
        raise PLAN.error("invalid_file", "holds a frontier; give the values of one of its points")
    if not isinstance(document.get("values"), dict):
        return document
    if "status" in document and document.get("objective", 0) is None:
        raise PLAN.error("invalid_file", "holds a result that has no plan")
    return document["values"]


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """With a byte-order mark, by which Excel knows UTF-8. Text is quoted, so no delimiter can split it."""
    buffer = io.StringIO()
    csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"
