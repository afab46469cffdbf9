"""Empty cells that may stand for the name above them, as they do in a two-level index or a pivot table.

To us an empty constraint is the objective, group or parameter is none, and variable is a side.
"""

from collections.abc import Callable
from itertools import pairwise

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.tables.table import Table

_LEVELS = (
    ("constraint", "variable", "write 'objective'"),
    ("group", "variable", "for no group, move the line to the top"),
    ("variable", "constraint", "for the row's side, move the line to the top"),
)
"""The outer level, the inner one, and how to say that an empty outer cell is meant."""
_OWNERS = ("constraint", "group")


def check_blanks(table: Table, is_objective: Callable[[str, int], bool]) -> None:
    places = table.header.places
    numbers = places["deviation" if "deviation" in places else "low"]
    if places.get("parameter", numbers) < min(places.get("variable", numbers), numbers):
        _check_parameters(table)
    for outer, inner, advice in _LEVELS:
        if outer not in places or not places[outer] < places.get(inner, -1) < numbers:
            continue
        for first, *rest in _runs(table, outer, inner):
            name = table.lines[first][outer]
            if rest and not (outer == "constraint" and is_objective(name, first)):
                raise _ambiguous(table, outer, name, advice, rest[0])


def _check_parameters(table: Table) -> None:
    """A table that gives some parameter twice means its empty cells."""
    cells = {line: row["parameter"].strip() for line, row in table.lines.items()}
    named = [name for name in cells.values() if name]
    if len(set(named)) == len(named):
        for above, line in pairwise(cells):
            if cells[above] and not cells[line]:
                advice = "for no parameter, move the line to the top"
                raise _ambiguous(table, "parameter", cells[above], advice, line)


def _ambiguous(table: Table, column: str, name: str, advice: str, line: int) -> InvalidRequest:
    detail = f"the {column} is empty, which may mean {quote(name)} as above; repeat it, or {advice}"
    return table.part.error("invalid_file", detail, line)


def _runs(table: Table, outer: str, inner: str) -> list[list[int]]:
    """Each line with a name, and the lines that may go on from it. None if the table is no such index."""
    cells = {line: {key: cell.strip() for key, cell in row.items()} for line, row in table.lines.items()}
    if any(row[outer] and row[outer] == below[outer] for row, below in pairwise(cells.values())):
        return []
    places = table.header.places
    # A level further out starts each run anew, and an index that repeats it would repeat this one too.
    owners = (*_OWNERS, "parameter") if places.get("parameter", places[outer]) < places[outer] else _OWNERS
    runs: list[list[int]] = []
    for line, row in cells.items():
        if row[outer]:
            runs.append([line])
        elif runs and not any(row.get(owner) for owner in owners if owner != inner):
            runs[-1].append(line)
    if any(len({cells[line][inner] for line in run}) < len(run) for run in runs):
        return []
    return [run for run in runs if cells[run[0]][inner]]
