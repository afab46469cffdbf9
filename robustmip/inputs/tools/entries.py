"""The argument ``constraints`` of ``from_model``, as the entries of a request."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from robustmip.inputs.tools.arguments import ArgumentReader, Entry, Numbers, doubt_unused, merged
from robustmip.inputs.tools.problems import ToolProblem
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.row_entries import entry_of_rows
from robustmip.schema import Request
from robustmip.schema.parsing import parse


@dataclass
class _Entry:
    where: str
    rows: list[str] | None
    """None for a ``match`` that can stay one."""
    fields: dict[str, Any]
    deviations: list[Numbers]


def read_entries(given: Any, reader: ArgumentReader) -> list[dict[str, Any]]:
    """An entry for a family of rows becomes one for each row."""
    entries = [_read(entry, reader) for entry in reader.entries(given, "/uncertainty/constraints")]
    _find_matches(entries, reader.problem)
    found: list[dict[str, Any]] = []
    by_row: dict[str | None, dict[str, Any]] = {}
    for entry in entries:
        for each in _for_each_row(entry, reader.problem):
            # Two constraints that the tool cannot tell apart each stand for both rows.
            if "name" not in each or by_row.get(each["name"]) != each:
                found.append(each)
                by_row[each.get("name")] = each
    return found


def _read(entry: Entry, reader: ArgumentReader) -> _Entry:
    row, fields, where = entry.item, entry.fields, entry.where
    listed = fields.pop("deviations", None)
    deviations = reader.numbers(() if listed is None else listed, f"{where}/deviations", are_deviations=True)
    rows = None if row is None else reader.problem.rows.of(row, where)
    if rows == [] and reader.problem.adapter.members(row):
        doubt_unused(row)
    return _Entry(where, rows, reader.fields(fields, where), list(deviations))


def _find_matches(entries: list[_Entry], problem: ToolProblem) -> None:
    """Gives its rows to each ``match`` that has a family of variables, whose members differ by row.

    Where parameters have added rows, it does so for all: a pattern is about the user's own rows.
    """
    patterns = [entry for entry in entries if entry.rows is None]
    expands = [bool(problem.added) or any(part.of_family for part in each.deviations) for each in patterns]
    if not any(expands):
        return
    named = {row for entry in entries for row in entry.rows or ()}
    matches = [{"match": entry.fields.get("match")} for entry in patterns]
    request = parse(Request, {"problem": problem.data, "uncertainty": {"constraints": matches}})
    nominal = NominalProblem.of(request.problem)
    taken = entry_of_rows(nominal, request.uncertainty.constraints)
    for index, entry in enumerate(patterns):
        if expands[index]:
            fitting = (nominal.row_names[row] for row in (taken == index).nonzero()[0])
            entry.rows = [row for row in fitting if row and row not in named]
            del entry.fields["match"]


def _for_each_row(entry: _Entry, problem: ToolProblem) -> Iterator[dict[str, Any]]:
    where = f"{entry.where}/deviations"
    if entry.rows is None:
        yield {**entry.fields, "deviations": merged(entry.deviations, where)}
        return
    for row, deviations in shared_among(entry.rows, entry.deviations, problem, where):
        for part in problem.parts_of(row):
            yield {**entry.fields, "name": part, "deviations": deviations}


def shared_among(
    rows: list[str], numbers: list[Numbers], problem: ToolProblem, where: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """A family of variables gives each row the members that it has. Any other variable is in every row."""
    listed = merged(numbers, where)
    own = {row: problem.variables_of(row) for row in rows}
    in_a_row = {name for names in own.values() for name in names}
    everywhere = {}
    for part in numbers:
        # Numbers by index for one row, and a family that is in none of the rows, have no other meaning.
        if not part.of_family or (part.by_index and len(own) == 1) or in_a_row.isdisjoint(part.by_name):
            everywhere.update(part.by_name)
    for row, names in own.items():
        if row not in problem.free_rows:
            yield row, {name: listed[name] for name in names if name in listed} | everywhere
