"""A plan from a file in any format."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.packing import is_workbook, unpack
from robustmip.inputs.files.part import PLAN
from robustmip.inputs.files.plans.solutions import Entry, policy_of, read_solution
from robustmip.inputs.files.reading import read_json
from robustmip.inputs.files.tables.headers import Column, Columns
from robustmip.inputs.files.tables.names import resolve
from robustmip.inputs.files.tables.numbers import read_numbers
from robustmip.inputs.files.tables.table import Table, read_table
from robustmip.inputs.files.tables.workbooks import read_workbook
from robustmip.inputs.files.text import is_json, text_of

_RECOURSE, _RULE = "worst case recourse", "decision rule"
_COLUMNS = Columns(((Column("value"),),), optional=(Column(_RECOURSE), Column(_RULE)))


@dataclass(frozen=True)
class SavedPlan:
    values: dict[str, Any]
    policy: str | None = None
    """Under which it was found, if the file tells."""
    recourse: Collection[str] = ()
    """The variables that the file shows as recourse."""
    rules: Any = None
    """Only JSON holds them in a form that is read."""


def read_saved_plan(content: bytes, names: Collection[str]) -> SavedPlan:
    """From JSON (values, a result or a job), a table, or a solver's ``.sol``."""
    content = unpack(content, PLAN, ReadLimits().max_bytes)
    if is_workbook(content, PLAN):
        return _from_table(read_workbook(content, PLAN, names, _COLUMNS, ReadLimits()), names)
    text = text_of(content, PLAN, names)
    if is_json(text):
        return _from_json(read_json(text, PLAN))
    if table := read_table(text, PLAN, names, _COLUMNS):
        return _from_table(table, names)
    return SavedPlan(_values(read_solution(text, names), names, "."), policy_of(text))


def _from_table(table: Table, names: Collection[str]) -> SavedPlan:
    """A line that has recourse in place of a value is no part of the plan."""
    later = {
        line: row["variable"]
        for line, row in table.lines.items()
        if not row["value"].strip() and row.get(_RECOURSE, "").strip()
    }
    lines = [(line, row["variable"], row["value"]) for line, row in table.lines.items() if line not in later]
    places = table.header.places
    policy = None if _RECOURSE not in places else "affine" if _RULE in places else "exact"
    return SavedPlan(
        _values(lines, names, table.usual_mark), policy, resolve(list(later.items()), PLAN, names)
    )


def _values(lines: list[Entry], names: Collection[str], usual_mark: str) -> dict[str, float]:
    keys, cells = [(line, key) for line, key, _ in lines], [(line, number) for line, _, number in lines]
    return dict(zip(resolve(keys, PLAN, names), read_numbers(cells, PLAN, usual_mark), strict=True))


def _from_json(document: dict[str, Any]) -> SavedPlan:
    if isinstance(document.get("result"), dict):
        document = document["result"]
    if isinstance(document.get("points"), list):
        raise PLAN.error("invalid_file", "holds a frontier; give the values of one of its points")
    if not isinstance(document.get("values"), dict):
        return SavedPlan(document)
    if "status" in document and document.get("objective", 0) is None:
        advice = "; to try its candidate, give that alone" if document.get("candidate") else ""
        raise PLAN.error("invalid_file", f"holds a result that has no plan{advice}")
    policy = document.get("policy") or ("affine" if document.get("rules") else None)
    recourse = document["recourse"] if isinstance(document.get("recourse"), dict) else ()
    return SavedPlan(
        document["values"], policy, recourse, document.get("rules") if policy == "affine" else None
    )
