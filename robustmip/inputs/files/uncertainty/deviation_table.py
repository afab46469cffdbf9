"""What the lines of a table of deviations mean: each belongs to the objective, to a group or to a row."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from robustmip.errors import InvalidRequest, quote, suggest
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.tables.headers import heading_of
from robustmip.inputs.files.tables.names import find, resolve
from robustmip.inputs.files.tables.table import Table
from robustmip.inputs.files.uncertainty.blanks import check_blanks
from robustmip.inputs.files.uncertainty.other_columns import check_other_columns

if TYPE_CHECKING:
    from robustmip.schema.requests import Problem

_Numbers = dict[tuple[int, str], float]


@dataclass(frozen=True)
class ModelNames:
    variables: Collection[str]
    rows: Collection[str] = ()
    objective: str | None = None
    problem: "Callable[[], Problem] | None" = None
    """Its numbers, which only a table with low and high needs."""


@dataclass
class _Set:
    title: str
    lines: list[int] = field(default_factory=list)


def from_table(table: Table, names: ModelNames) -> dict[str, Any]:
    table = _without_line_numbers(table, names)
    check_other_columns(table, names.rows)
    check_blanks(table, is_objective=lambda text, line: not _row(text, line, names))
    numbers = table.numbers("deviation", "low", "high", "weight", "gamma")
    if "low" in next(iter(table.lines.values())):
        numbers |= _from_intervals(table, names, numbers)
    own = _Set("the objective")
    groups: dict[str, _Set] = {}
    rows: dict[str, _Set] = {}
    for line, cells in table.lines.items():
        row, group = _row(cells.get("constraint", ""), line, names), cells.get("group", "").strip()
        if row and group:
            raise _error("a group is part of the objective, so leave its constraint empty", line)
        if row or group:
            holder, name = (rows, row) if row else (groups, group)
            holder.setdefault(name, _Set(quote(name))).lines.append(line)
        else:
            own.lines.append(line)

    in_objective = sorted(line for each in (own, *groups.values()) for line in each.lines)
    variables = _variables(table, in_objective, names)
    data: dict[str, Any] = {"deviations": _sizes(variables, numbers), **_gamma(own, numbers)}
    if weights := {
        name: numbers[at, "weight"] for name, at in variables.items() if (at, "weight") in numbers
    }:
        data["weights"] = weights
    if groups:
        by_line = {line: name for name, line in variables.items()}
        data["groups"] = [_group(name, group, by_line, numbers) for name, group in groups.items()]
    if rows:
        data["constraints"] = [
            {"name": name, **_entry(table, row, names, numbers)} for name, row in rows.items()
        ]
    return data


def check_size(name: str, deviation: float, line: int) -> float:
    if deviation < 0:
        detail = f"the deviation of {quote(name)} is negative: give the size of the change for the worse"
        raise UNCERTAINTY.error("invalid_request", detail, line)
    return deviation


def _without_line_numbers(table: Table, names: ModelNames) -> Table:
    """A column ``row`` that counts 1, 2, 3 down the table names no constraints, unless the model's do so."""
    place = table.header.places.get("constraint")
    if place is None or heading_of(table.header.cells[place]) != "row":
        return table
    cells = [row["constraint"].strip() for row in table.lines.values()]
    counts = ([str(start + at) for at in range(len(cells))] for start in (0, 1, 2))
    if len(cells) < 3 or cells not in counts or any(cell in names.rows for cell in cells):
        return table
    return replace(table, lines={line: row | {"constraint": ""} for line, row in table.lines.items()})


def _from_intervals(table: Table, names: ModelNames, numbers: _Numbers) -> _Numbers:
    from robustmip.inputs.files.uncertainty.intervals import Intervals

    assert names.problem
    intervals, found = Intervals(names.problem()), {}
    for line, cells in table.lines.items():
        row = _row(cells.get("constraint", ""), line, names)
        (variable,) = ("",) if row and not cells["variable"].strip() else _variables(table, [line], names)
        ends = numbers.get((line, "low")), numbers.get((line, "high"))
        found[line, "deviation"] = intervals.deviation(row, variable, *ends, line)
    return found


def _row(text: str, line: int, names: ModelNames) -> str:
    """Empty for the objective."""
    if not text.strip():
        return ""
    if (row := find(text, names.rows)) is not None:
        return row
    if text.strip().casefold() in ("objective", (names.objective or "obj").casefold()):
        return ""
    advice = suggest(text, names.rows) or "; leave it empty for the objective"
    raise UNCERTAINTY.error("unknown_constraint", f"unknown constraint {quote(text)}{advice}", line)


def _variables(table: Table, lines: list[int], names: ModelNames) -> dict[str, int]:
    return resolve([(line, table.lines[line]["variable"]) for line in lines], UNCERTAINTY, names.variables)


def _sizes(variables: dict[str, int], numbers: _Numbers) -> dict[str, float]:
    return {name: _size(name, line, numbers) for name, line in variables.items()}


def _size(name: str, line: int, numbers: _Numbers) -> float:
    if (line, "deviation") not in numbers:
        raise UNCERTAINTY.error("invalid_number", "a number is missing", line)
    return check_size(name, numbers[line, "deviation"], line)


def _gamma(owner: _Set, numbers: _Numbers) -> dict[str, float]:
    given = [(line, numbers[line, "gamma"]) for line in owner.lines if (line, "gamma") in numbers]
    for line, gamma in given:
        if gamma != given[0][1]:
            raise _error(
                f"the gamma of {owner.title} is {gamma:g} here, but {given[0][1]:g} on line {given[0][0]}",
                line,
            )
    return {"gamma": given[0][1]} if given else {}


def _group(name: str, group: _Set, variables: dict[int, str], numbers: _Numbers) -> dict[str, Any]:
    if not (limit := _gamma(group, numbers)):
        detail = (
            f"the group {group.title} has no gamma; give it one in a column gamma, or rename the column group"
        )
        raise _error(detail, group.lines[0])
    return {"name": name, "variables": [variables[line] for line in group.lines], **limit}


def _entry(table: Table, row: _Set, names: ModelNames, numbers: _Numbers) -> dict[str, Any]:
    sides = [line for line in row.lines if not table.lines[line]["variable"].strip()]
    if len(sides) > 1:
        detail = f"the side of {row.title} is also on line {sides[0]}; a line with no variable is the side's"
        raise UNCERTAINTY.error("duplicate_name", detail, sides[1])
    if weighted := [line for line in row.lines if numbers.get((line, "weight"), 1) != 1]:
        raise _error("a row's weights need a budget of its own, which only JSON can give", weighted[0])
    variables = _variables(table, [line for line in row.lines if line not in sides], names)
    side = {"side": _size("the side", sides[0], numbers)} if sides else {}
    return {"deviations": _sizes(variables, numbers), **side, **_gamma(row, numbers)}


def _error(detail: str, line: int) -> InvalidRequest:
    return UNCERTAINTY.error("invalid_file", detail, line)
