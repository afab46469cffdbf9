"""The columns that we do not read. One is ignored only if nothing suggests that it was meant to count."""

import re
from collections.abc import Collection

from robustmip.errors import quote
from robustmip.inputs.files.tables.headers import heading_of
from robustmip.inputs.files.tables.names import find
from robustmip.inputs.files.tables.numbers import looks_numeric
from robustmip.inputs.files.tables.table import OtherColumn, Table
from robustmip.inputs.files.tables.units import AS_AMOUNTS, states_change

_NOTES = re.compile(r"(note|comment|remark|description)s?\b")
_OWNER = r"(?:(?:row|constraint|group|objective|uncertainty) )?"
_LIMIT = "give it beside the files or in JSON, or use a column gamma"
_NUMBERS_THAT_COUNT = {
    r".*\b(side|rhs?)\b.*": "give a side's deviation on a line with its constraint and no variable",
    r".*\b(gamma|γ)\b.*": "give each limit in one column, headed gamma",
    rf"{_OWNER}(risk|budget)( level| limit)?": _LIMIT,
    r"relative|scale|multiplier": AS_AMOUNTS,
}
"""Headings under which numbers would change the problem, each with what to do instead."""
_YES = ("true", "yes", "y", "x")


def check_other_columns(table: Table, rows: Collection[str]) -> None:
    for column in table.others:
        if not _NOTES.match(heading_of(column.heading)) and (advice := _advice(column, table, rows)):
            title = quote(column.heading) if column.heading.strip() else f"at place {column.place + 1}"
            detail = f"the column {title} is not read; {advice}; or head it 'note' to have it ignored"
            raise table.part.error("invalid_file", detail, table.header.line)


def _advice(column: OtherColumn, table: Table, rows: Collection[str]) -> str | None:
    cells = set(column.cells.values())
    for heading, advice in _NUMBERS_THAT_COUNT.items():
        if re.fullmatch(heading, heading_of(column.heading)) and any(map(_is_setting, cells)):
            return advice
    if unit := min((cell for cell in cells if len(cell.split()) <= 3 and states_change(cell)), default=None):
        return f"it says {quote(unit)}, so {AS_AMOUNTS} and remove it"
    unplaced = [
        cell
        for line, cell in column.cells.items()
        if not table.lines.get(line, {}).get("constraint", "").strip()
    ]
    # Some models call their rows 1, 2, 3, and a column of costs names none of them.
    named = [cell for cell in unplaced if not looks_numeric(cell) and find(cell, rows)]
    others = [cell for cell in unplaced if cell.strip().casefold() not in ("objective", "obj")]
    # Half of its cells, or of its distinct words, must name rows: a stray match is a note.
    if named and (2 * len(named) >= len(others) or len(set(others)) <= 2 * len(set(named))):
        return f"it names the row {quote(named[0])}, so make it the column constraint"
    return None


def _is_setting(cell: str) -> bool:
    return looks_numeric(cell) or cell.strip().casefold() in _YES
