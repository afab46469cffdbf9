"""The columns that we do not read. One is ignored only if nothing suggests that it was meant to count."""

import re

from robustmip.errors import quote
from robustmip.inputs.files.tables.headers import heading_of
from robustmip.inputs.files.tables.names import find
from robustmip.inputs.files.tables.numbers import looks_numeric
from robustmip.inputs.files.tables.table import OtherColumn, Table
from robustmip.inputs.files.tables.units import AS_AMOUNTS, states_change
from robustmip.inputs.files.uncertainty.lines import ModelNames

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
_AS_A_GROUP = "for a limit on some lines together, head it 'group'"
_GROUPS = re.compile(r"(?:parameter |uncertainty )?(?:budget|set)(?: name| id| group)?")
_MAY_COUNT = {
    r"(?:is )?recourse|(?:decision )?stage|observe|wait and see": "give recourse beside the files or in JSON",
    r"(?:deviation )?(?:up|down)(?:ward)?|direction|sign": "a deviation counts in the direction that hurts",
    r"correlat\w+(?: with)?|moves? with|factor|driver": "for lines that move together, head it 'parameter'",
}
"""Headings that may be notes, or may have been meant to change the problem."""
_YES = ("true", "yes", "y", "x")


def check_other_columns(table: Table, names: ModelNames) -> None:
    for column in table.others:
        if _NOTES.match(heading_of(column.heading)):
            continue
        title = quote(column.heading) if column.heading.strip() else f"at place {column.place + 1}"
        if advice := _refusal(column, table, names):
            raise table.part.error("invalid_file", _not_read(title, advice), table.header.line)
        if advice := _doubt(column, table):
            table.part.doubt(advice, _not_read(title, advice), table.header.line)


def _not_read(title: str, advice: str) -> str:
    return f"the column {title} is not read; {advice}; or head it 'note' to have it ignored"


def _refusal(column: OtherColumn, table: Table, names: ModelNames) -> str | None:
    cells = set(column.cells.values())
    for heading, advice in _NUMBERS_THAT_COUNT.items():
        if re.fullmatch(heading, heading_of(column.heading)) and any(map(_is_setting, cells)):
            return advice
    if unit := min((cell for cell in cells if len(cell.split()) <= 3 and states_change(cell)), default=None):
        return f"it says {quote(unit)}, so {AS_AMOUNTS} and remove it"
    if _GROUPS.fullmatch(heading_of(column.heading)) and _has_top_level_gammas(table):
        return _AS_A_GROUP
    if "variable" not in table.header.places and (variable := _variable_in(cells, names)):
        return f"it names the variable {quote(variable)}, so head it 'variable'"
    unplaced = [
        cell
        for line, cell in column.cells.items()
        if not table.lines.get(line, {}).get("constraint", "").strip()
    ]
    # Some models call their rows 1, 2, 3, and a column of costs names none of them.
    named = [cell for cell in unplaced if not looks_numeric(cell) and find(cell, names.rows)]
    others = [cell for cell in unplaced if cell.strip().casefold() not in ("objective", "obj")]
    # Half of its cells, or of its distinct words, must name rows: a stray match is a note.
    if named and (2 * len(named) >= len(others) or len(set(others)) <= 2 * len(set(named))):
        return f"it names the row {quote(named[0])}, so make it the column constraint"
    return None


def _variable_in(cells: set[str], names: ModelNames) -> str | None:
    """Some models call their variables 1, 2, 3, so a few such numbers mean nothing."""
    named = {cell for cell in cells if find(cell, names.variables)}
    return min((cell for cell in named if named == cells or not looks_numeric(cell)), default=None)


def _doubt(column: OtherColumn, table: Table) -> str | None:
    heading, cells = heading_of(column.heading), [cell.strip() for cell in column.cells.values()]
    for pattern, advice in _MAY_COUNT.items():
        if re.fullmatch(pattern, heading):
            return advice
    # Words that repeat, beside a gamma on each line, may say which lines share it.
    sorts_lines = 1 < len(set(cells)) < len(cells) and not any(map(looks_numeric, cells))
    if sorts_lines and _has_top_level_gammas(table):
        return f"all lines share one gamma, so {_AS_A_GROUP}"
    return _AS_A_GROUP if _GROUPS.fullmatch(heading) else None


def _has_top_level_gammas(table: Table) -> bool:
    """Whether several lines give a gamma, and nothing else says whose it is."""
    lines = (
        cells
        for cells in table.lines.values()
        if cells.get("parameter", "").strip() or not cells.get("constraint", "").strip()
    )
    given = sum(bool(cells.get("gamma", "").strip()) for cells in lines)
    return given > 1 and "group" not in table.header.places


def _is_setting(cell: str) -> bool:
    return looks_numeric(cell) or cell.strip().casefold() in _YES
