"""Which entry of ``uncertainty.constraints`` each row takes."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from robustmip import schema
from robustmip.errors import InvalidRequest, pointer, quote, suggest
from robustmip.model.milp import Indices
from robustmip.model.stated.nominal import NominalProblem


def entry_of_rows(nominal: NominalProblem, entries: Sequence[schema.UncertainConstraint]) -> Indices:
    """For each row the index of its entry, or -1."""
    milp, names = nominal.milp, nominal.row_names
    taken = np.full(milp.num_rows, -1)
    if not entries:
        return taken
    rows = {name: row for row, name in enumerate(names) if name}
    for index, entry in enumerate(entries):
        if entry.name is None:
            continue
        row = rows.get(entry.name)
        if row is None or taken[row] >= 0 or milp.row_lower[row] == milp.row_upper[row]:
            raise _refusal(entry.name, index, rows, taken)
        taken[row] = index

    patterns = [(index, entry.match) for index, entry in enumerate(entries) if entry.match is not None]
    inequalities = np.flatnonzero(milp.row_lower < milp.row_upper).tolist() if patterns else []
    by_name = sorted((names[row] or "", row) for row in inequalities)
    for index, pattern in patterns:
        fitting = np.array(_fitting(pattern, by_name), dtype=int)
        if not len(fitting):
            near = suggest(pattern.replace("*", ""), (name for name, _ in by_name if name))
            detail = f"no inequality has a name that fits {quote(pattern)}, in which only * is special{near}"
            where = pointer("uncertainty", "constraints", index, "match")
            raise InvalidRequest.at("unknown_constraint", where, detail)
        taken[fitting[taken[fitting] < 0]] = index
    # A row whose sides both count as infinite constrains nothing.
    return np.where(np.isfinite(milp.row_lower) | np.isfinite(milp.row_upper), taken, -1)


def count_deviations(nominal: NominalProblem, entries: Sequence[schema.UncertainConstraint]) -> int:
    """At most how many deviations the rows have once each ``match`` is expanded, without expanding it."""
    taken = entry_of_rows(nominal, entries)
    listed = np.array([len(entry.deviations) + bool(entry.side) for entry in entries] + [0])
    relative = np.array([bool(entry.relative) for entry in entries] + [False])
    return int(listed[taken].sum() + np.diff(nominal.milp.matrix.indptr)[relative[taken]].sum())


def _refusal(name: str, index: int, rows: dict[str, int], taken: Indices) -> InvalidRequest:
    where = pointer("uncertainty", "constraints", index, "name")
    if name not in rows:
        advice = "; for a pattern, use match" if "*" in name else suggest(name, rows)
        return InvalidRequest.at("unknown_constraint", where, f"unknown constraint {quote(name)}{advice}")
    if taken[rows[name]] >= 0:
        first = pointer("uncertainty", "constraints", int(taken[rows[name]]))
        return InvalidRequest.at("duplicate_name", where, f"{first} names {quote(name)} too; merge the two")
    detail = (
        f"{quote(name)} is an equality, which no plan that uses an uncertain coefficient can meet; "
        "make it an inequality, or leave it certain"
    )
    return InvalidRequest.at("uncertain_equality", where, detail)


def _fitting(pattern: str, by_name: list[tuple[str, int]]) -> list[int]:
    first, *rest = pattern.split("*")
    rows = []
    for place in range(bisect_left(by_name, (first,)), len(by_name)):
        name, row = by_name[place]
        if not name.startswith(first) or (not rest and name != first):
            break
        if not rest or _holds_in_order(name[len(first) :], rest):
            rows.append(row)
    return rows


def _holds_in_order(text: str, pieces: list[str]) -> bool:
    """Whether ``text`` has each piece in turn, and ends with the last. A regex would backtrack."""
    at = 0
    for piece in pieces[:-1]:
        if (at := text.find(piece, at)) < 0:
            return False
        at += len(piece)
    return text[at:].endswith(pieces[-1])
