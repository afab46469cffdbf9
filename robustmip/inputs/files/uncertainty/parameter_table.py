"""The lines of a table that name a parameter. They move together, and a group of them is a budget."""

import re
import unicodedata
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from robustmip.errors import quote
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.tables.headers import heading_of
from robustmip.inputs.files.tables.names import from_text
from robustmip.inputs.files.tables.table import Table
from robustmip.inputs.files.uncertainty.lines import (
    Lines,
    ModelNames,
    Numbers,
    invalid,
    number_at,
    row_of,
    variables_of,
)

if TYPE_CHECKING:
    from robustmip.inputs.files.uncertainty.intervals import Intervals

_PLACEHOLDER = re.compile(r"[-–—.?]+|#?n/a|#[a-z/0]+[!?]|na|nan|none|null", re.IGNORECASE)
_Places = dict[tuple[str, str], int]
"""The line of each row and variable. An empty row is the objective, and an empty variable is a side."""


class FromIntervals(dict[str, Any]):
    """A parameter that has ``low`` and ``high``, so that the model's own numbers have settled its signs."""


def parameter_lines(table: Table) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for line in table.lines:
        if name := _label(table, line, "parameter"):
            found.setdefault(name, []).append(line)
    return found


def check_labels(table: Table) -> None:
    """The user makes up the names of parameters and groups, so a slip in one would make a new one."""
    for column, meaning in (("parameter", "a line that moves alone"), ("group", "a line in no group")):
        spellings: dict[str, tuple[str, int]] = {}
        for line in table.lines if column in table.header.places else ():
            if not (name := _label(table, line, column)):
                continue
            if _PLACEHOLDER.fullmatch(name):
                detail = f"{quote(name)} would be a {column}'s name; for {meaning}, leave it empty"
                if column == "parameter":
                    raise invalid(detail, line)
                # A group may well be called NA, for North America.
                UNCERTAINTY.doubt("placeholder", detail.replace("would be", "is taken for"), line)
            folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
            other, first = spellings.setdefault(folded, (name, line))
            if other != name:
                detail = f"the {column} {quote(name)} is {quote(other)} on line {first}"
                raise invalid(f"{detail}; spell them alike, or name them apart", line)


def read_parameters(
    table: Table,
    joined: dict[str, list[int]],
    names: ModelNames,
    numbers: Numbers,
    intervals: "Intervals | None",
) -> list[dict[str, Any]]:
    _refuse_unread(table, [line for lines in joined.values() for line in lines], numbers)
    found: list[dict[str, Any]] = []
    for name, lines in joined.items():
        places = _places(table, name, lines, names)
        if intervals:
            ends, amounts = intervals.together(name, places, numbers)
        else:
            ends, amounts = {"up": 1, "down": 1}, {at: number_at(numbers, at, "deviation") for at in lines}
        parameter = {"name": name, **ends, **_effects(places, amounts)}
        found.append(FromIntervals(parameter) if intervals else parameter)
    return found


def read_budgets(
    table: Table, joined: dict[str, list[int]], numbers: Numbers, other_groups: Collection[str]
) -> list[dict[str, Any]]:
    groups: dict[str, Lines] = {}
    members: dict[str, list[str]] = {}
    for name, lines in joined.items():
        group = group_of(table, lines[0])
        for line in lines:
            if group_of(table, line) != group:
                detail = f"the parameter {quote(name)} has another group on line {lines[0]}"
                raise invalid(f"{detail}; give all its lines the same one", line)
        if group in other_groups:
            detail = (
                f"the group {quote(group)} also has lines with no parameter, which share no limit with it"
            )
            raise invalid(f"{detail}; give those a parameter, or another group", lines[0])
        if group and "*" in name:
            raise invalid(f"in a group, the * of {quote(name)} would be a pattern; rename it", lines[0])
        if group:
            groups.setdefault(group, Lines(quote(group))).lines.extend(lines)
            members.setdefault(group, []).append(name)
    return [
        {"name": name, "parameters": members[name], **group.gamma_of_group(numbers)}
        for name, group in groups.items()
    ]


def group_of(table: Table, line: int) -> str:
    return _label(table, line, "group")


def _label(table: Table, line: int, column: str) -> str:
    text = from_text(table.lines[line].get(column, "")).strip().strip("\ufeff\u200b")
    return " ".join(unicodedata.normalize("NFC", text).split())


def _refuse_unread(table: Table, lines: list[int], numbers: Numbers) -> None:
    ends = [column for column in table.others if heading_of(column.heading) in ("low", "high", "up", "down")]
    for line in lines:
        if numbers.get((line, "weight"), 1) != 1:
            raise invalid("a parameter is limited by gamma, and takes no weight", line)
        for column in (column for column in ends if line in column.cells):
            advice = "keep either deviation, or low and high; or head it 'note' to have it ignored"
            raise invalid(f"the column {quote(column.heading)} would not be read; {advice}", line)


def _places(table: Table, name: str, lines: list[int], names: ModelNames) -> _Places:
    places: _Places = {}
    for line in lines:
        row, variable = table.lines[line].get("constraint", ""), ""
        # Only a line that says 'objective' is taken for the objective's constant.
        if table.lines[line]["variable"].strip() or not row.strip():
            (variable,) = variables_of(table, [line], names)
        if (first := places.setdefault((row_of(row, line, names), variable), line)) != line:
            detail = f"the parameter {quote(name)} also moves this number on line {first}"
            raise UNCERTAINTY.error("duplicate_name", detail, line)
    return places


def _effects(places: _Places, amounts: dict[int, float]) -> dict[str, Any]:
    effects: dict[str, Any] = {}
    for (row, variable), line in places.items():
        if row and variable:
            effects.setdefault("terms", {}).setdefault(row, {})[variable] = amounts[line]
        elif row or variable:
            effects.setdefault("sides" if row else "costs", {})[row or variable] = amounts[line]
        else:
            effects["offset"] = amounts[line]
    return effects
