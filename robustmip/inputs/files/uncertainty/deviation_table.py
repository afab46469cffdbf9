"""What the lines of a table mean: each belongs to the objective, a group, a row or a parameter."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from robustmip.errors import quote
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.tables.headers import heading_of
from robustmip.inputs.files.tables.table import Table
from robustmip.inputs.files.uncertainty.blanks import check_blanks
from robustmip.inputs.files.uncertainty.lines import (
    Lines,
    ModelNames,
    Numbers,
    invalid,
    number_at,
    row_of,
    variables_of,
)
from robustmip.inputs.files.uncertainty.other_columns import check_other_columns
from robustmip.inputs.files.uncertainty.parameter_table import (
    check_labels,
    group_of,
    parameter_lines,
    read_budgets,
    read_parameters,
)

if TYPE_CHECKING:
    from robustmip.inputs.files.uncertainty.intervals import Intervals


def from_table(table: Table, names: ModelNames) -> dict[str, Any]:
    table = _without_line_numbers(table, names)
    check_other_columns(table, names)
    check_blanks(table, is_objective=lambda text, line: not row_of(text, line, names))
    numbers = table.numbers("deviation", "low", "high", "weight", "gamma")
    intervals = _intervals(names) if "low" in table.header.places else None
    check_labels(table)
    joined = parameter_lines(table)
    moved = {line for lines in joined.values() for line in lines}
    alone = replace(table, lines={line: cells for line, cells in table.lines.items() if line not in moved})
    if intervals:
        numbers |= _from_intervals(alone, names, numbers, intervals)

    own, groups, rows = _sets(alone, names)
    data = _deviations(alone, own, groups, rows, names, numbers)
    top = sorted([*own.lines, *(line for line in moved if not group_of(table, line))])
    data |= Lines("the top level" if joined else own.title, top).gamma(numbers)
    if joined:
        data["parameters"] = read_parameters(table, joined, names, numbers, intervals)
    if budgets := read_budgets(table, joined, numbers, groups):
        data["budgets"] = budgets
    return data


def _sets(table: Table, names: ModelNames) -> tuple[Lines, dict[str, Lines], dict[str, Lines]]:
    """The objective's own, the groups and the rows."""
    own = Lines("the objective")
    groups: dict[str, Lines] = {}
    rows: dict[str, Lines] = {}
    for line, cells in table.lines.items():
        row, group = row_of(cells.get("constraint", ""), line, names), group_of(table, line)
        if row and group:
            detail = "a group is part of the objective, so leave its constraint empty"
            raise invalid(f"{detail}; or, for a budget that rows share, give each line a parameter", line)
        if row or group:
            holder, name = (rows, row) if row else (groups, group)
            holder.setdefault(name, Lines(quote(name))).lines.append(line)
        else:
            own.lines.append(line)
    return own, groups, rows


def _deviations(
    table: Table,
    own: Lines,
    groups: dict[str, Lines],
    rows: dict[str, Lines],
    names: ModelNames,
    numbers: Numbers,
) -> dict[str, Any]:
    in_objective = sorted(line for each in (own, *groups.values()) for line in each.lines)
    variables = variables_of(table, in_objective, names)
    data: dict[str, Any] = {"deviations": _sizes(variables, numbers)}
    if weights := {
        name: numbers[at, "weight"] for name, at in variables.items() if (at, "weight") in numbers
    }:
        data["weights"] = weights
    if groups:
        by_line = {line: name for name, line in variables.items()}
        data["groups"] = [
            {"name": name, "variables": [by_line[at] for at in group.lines], **group.gamma_of_group(numbers)}
            for name, group in groups.items()
        ]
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


def _intervals(names: ModelNames) -> "Intervals":
    from robustmip.inputs.files.uncertainty.intervals import Intervals

    assert names.problem
    return Intervals(names.problem(), names.either_way)


def _from_intervals(table: Table, names: ModelNames, numbers: Numbers, intervals: "Intervals") -> Numbers:
    found = {}
    for line, cells in table.lines.items():
        row = row_of(cells.get("constraint", ""), line, names)
        (variable,) = ("",) if row and not cells["variable"].strip() else variables_of(table, [line], names)
        ends = numbers.get((line, "low")), numbers.get((line, "high"))
        found[line, "deviation"] = intervals.deviation(row, variable, *ends, line)
    return found


def _sizes(variables: dict[str, int], numbers: Numbers) -> dict[str, float]:
    return {name: _size(name, line, numbers) for name, line in variables.items()}


def _size(name: str, line: int, numbers: Numbers) -> float:
    return check_size(name, number_at(numbers, line, "deviation"), line)


def _entry(table: Table, row: Lines, names: ModelNames, numbers: Numbers) -> dict[str, Any]:
    sides = [line for line in row.lines if not table.lines[line]["variable"].strip()]
    if len(sides) > 1:
        detail = f"the side of {row.title} is also on line {sides[0]}; a line with no variable is the side's"
        raise UNCERTAINTY.error("duplicate_name", detail, sides[1])
    if weighted := [line for line in row.lines if numbers.get((line, "weight"), 1) != 1]:
        raise invalid("a row's weights need a budget of its own, which only JSON can give", weighted[0])
    variables = variables_of(table, [line for line in row.lines if line not in sides], names)
    side = {"side": _size("the side", sides[0], numbers)} if sides else {}
    return {"deviations": _sizes(variables, numbers), **side, **row.gamma(numbers)}
