"""A plan from a file in any format."""

from collections.abc import Collection
from typing import Any

from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import PLAN
from robustmip.inputs.files.plans.solutions import Entry, read_solution
from robustmip.inputs.files.reading import read_json
from robustmip.inputs.files.tables.headers import Column, Columns
from robustmip.inputs.files.tables.names import resolve
from robustmip.inputs.files.tables.numbers import read_numbers
from robustmip.inputs.files.tables.table import Table, read_table
from robustmip.inputs.files.tables.workbooks import read_workbook
from robustmip.inputs.files.text import is_json, text_of

_COLUMNS = Columns(((Column("value"),),))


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
