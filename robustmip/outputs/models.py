"""A MILP as an MPS or LP file, for another solver."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from robustmip.deadline import while_awaited
from robustmip.model.milp import Milp
from robustmip.model.stated.nominal import NominalProblem
from robustmip.outputs.names import LP_NAMES, MPS_NAMES, NameRules, file_names

_LINE_WIDTH = 200
_CONSTANT = "Constant"
"""Fixed at 1, it carries the offset: readers disagree on a bare number in LP, and on its sign in MPS."""


def milp_text(milp: Milp, nominal: NominalProblem, format: Literal["mps", "lp"], title: str) -> str:
    """``milp`` starts with the columns and rows of ``nominal``, and is written in its sense and names."""
    milp = replace(milp, cost=nominal.sign * milp.cost + 0.0, offset=nominal.sign * milp.offset + 0.0)
    rules, comment, lines = (MPS_NAMES, "*", _mps_lines) if format == "mps" else (LP_NAMES, "\\", _lp_lines)
    model = _Named.of(milp, nominal.sign < 0, nominal.names, nominal.row_names, rules)
    notes = [title]
    for given, written in ((nominal.names, model.columns), (nominal.row_names, model.rows)):
        renamed = zip(given, written, strict=False)
        notes += [f"{new} is {json.dumps(old)[:250]}" for old, new in renamed if old and old != new]
    return "\n".join([*(f"{comment} {note}" for note in notes), *while_awaited(lines(model)), ""])


@dataclass(frozen=True)
class _Named:
    """``milp`` is in the file's own sense."""

    milp: Milp
    maximize: bool
    columns: list[str]
    rows: list[str]
    second_sides: dict[int, str]
    """LP has no ranges, so a row with two sides has a second name."""
    objective: str

    @classmethod
    def of(
        cls, milp: Milp, maximize: bool, names: list[str], row_names: Sequence[str | None], rules: NameRules
    ) -> "_Named":
        columns = file_names([*names, *[None] * (milp.num_columns - len(names))], "aux", rules)
        given = [*row_names, *[None] * (milp.num_rows - len(row_names))]
        sided = np.isfinite(milp.row_lower) & np.isfinite(milp.row_upper)
        ranged = np.flatnonzero(sided & (milp.row_lower != milp.row_upper)).tolist()
        seconds = [given[row] and f"{given[row]}_upper" for row in ranged]
        *rows, objective = file_names([*given, *seconds, "objective"], "row", rules)
        second_sides = dict(zip(ranged, rows[milp.num_rows :], strict=True))
        return cls(milp, maximize, columns, rows[: milp.num_rows], second_sides, objective)

    def sides(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.rows, self.milp.row_lower.tolist(), self.milp.row_upper.tolist(), strict=True)

    def bounds(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.columns, self.milp.lower.tolist(), self.milp.upper.tolist(), strict=True)


def _number(value: float) -> str:
    """The shortest text that reads back as ``value``."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _mps_lines(model: _Named) -> Iterator[str]:
    milp = model.milp
    yield from ("NAME robustmip", *(("OBJSENSE", "    MAX") if model.maximize else ()))
    yield from ("ROWS", f" N {model.objective}")
    sides, ranges = [], []
    for row, (name, lower, upper) in enumerate(model.sides()):
        # A range is added to its side, so the smaller side is the one to state exactly.
        kind, side = ("G", lower) if abs(lower) <= abs(upper) else ("L", upper)
        yield f" {'N' if math.isinf(side) else 'E' if lower == upper else kind} {name}"
        if side and math.isfinite(side):
            sides.append(f" RHS {name} {_number(side)}")
        if row in model.second_sides:
            ranges.append(f" RNG {name} {_number(upper - lower)}")

    yield "COLUMNS"
    matrix, in_markers = milp.matrix.tocsc(), False
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for column, name in enumerate(model.columns):
        if milp.integer[column] != in_markers:
            in_markers = not in_markers
            yield f" MARKER 'MARKER' '{'INTORG' if in_markers else 'INTEND'}'"
        if milp.cost[column] or starts[column] == starts[column + 1]:
            yield f" {name} {model.objective} {_number(milp.cost[column])}"
        for at in range(starts[column], starts[column + 1]):
            yield f" {name} {model.rows[rows[at]]} {_number(values[at])}"
    if in_markers:
        yield " MARKER 'MARKER' 'INTEND'"
    if milp.offset:
        yield f" {_CONSTANT} {model.objective} {_number(milp.offset)}"
    yield from ("RHS", *sides, *(("RANGES", *ranges) if ranges else ()), "BOUNDS")

    for (name, lower, upper), integer in zip(model.bounds(), milp.integer, strict=True):
        if math.isinf(lower):
            yield f" {'FR' if math.isinf(upper) else 'MI'} BND {name}"
        elif lower or upper < 0:
            yield f" LO BND {name} {_number(lower)}"
        if math.isfinite(upper):
            yield f" UP BND {name} {_number(upper)}"
        elif integer and math.isfinite(lower):
            yield f" PL BND {name}"
    if milp.offset:
        yield f" FX BND {_CONSTANT} 1"
    yield "ENDATA"


def _lp_lines(model: _Named) -> Iterator[str]:
    milp = model.milp
    yield "Maximize" if model.maximize else "Minimize"
    # Every variable is in the objective, so that a reader numbers them in this order.
    objective = [
        *map(_term, milp.cost.tolist(), model.columns),
        *([_term(milp.offset, _CONSTANT)] if milp.offset else []),
    ]
    yield from _wrapped([f"{model.objective}:", *objective])

    yield "Subject To"
    starts, columns, values = (
        part.tolist() for part in (milp.matrix.indptr, milp.matrix.indices, milp.matrix.data)
    )
    for row, (name, lower, upper) in enumerate(model.sides()):
        entries = range(starts[row], starts[row + 1])
        terms = [_term(values[at], model.columns[columns[at]]) for at in entries] or [f"0 {model.columns[0]}"]
        if math.isfinite(lower):
            yield from _wrapped([f"{name}:", *terms, f"{'=' if lower == upper else '>='} {_number(lower)}"])
        if math.isfinite(upper) and lower != upper:
            yield from _wrapped([f"{model.second_sides.get(row, name)}:", *terms, f"<= {_number(upper)}"])

    yield "Bounds"
    for name, lower, upper in model.bounds():
        if math.isfinite(upper):
            yield f" {_number(lower)} <= {name} <= {_number(upper)}"
        elif lower:
            yield f" {name} free" if math.isinf(lower) else f" {name} >= {_number(lower)}"
    if milp.offset:
        yield f" {_CONSTANT} = 1"
    if milp.integer.any():
        yield from ("Generals", *_wrapped(model.columns[column] for column in np.flatnonzero(milp.integer)))
    yield "End"


def _term(coefficient: float, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {_number(abs(coefficient))} {name}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) > _LINE_WIDTH:
            yield line
            line = "  "
        line += f" {word}"
    yield line
