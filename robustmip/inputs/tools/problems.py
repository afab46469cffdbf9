"""A modelling tool's model as a request's ``problem``."""

import math
from collections.abc import Container
from functools import cached_property
from itertools import islice
from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.doubts import doubt
from robustmip.inputs.files.models.screened import INFINITE_BOUND
from robustmip.inputs.tools.adapter import Adapter, Bound, Column, Terms
from robustmip.inputs.tools.naming import Names
from robustmip.model.stated.name_index import NameIndex


class ToolProblem:
    """``data`` is the problem as the tool has it, and the rest leads to it from the tool's objects.

    Parameters may turn, split and add rows. ``finished`` gives the problem with those.
    """

    def __init__(self, adapter: Adapter) -> None:
        linear, columns = adapter.linear(), adapter.columns()
        if not columns:
            raise InvalidRequest("invalid_request", "The model has no variables.")
        self.adapter, self.name = adapter, linear.name
        self.variables = Names(adapter, columns, "variable")
        self.rows = Names(adapter, linear.rows, "constraint")
        named = list(zip(self.variables.names, columns, strict=True))
        self.unused = {name for name, column in named if not column.used}
        self._row_terms = dict(zip(self.rows.names, (row.terms for row in linear.rows), strict=True))
        self.free_rows: set[str] = set()
        """Those with no side, which ``data`` leaves out."""
        self.constraints: dict[str, dict[str, Any]] = {}
        for name, row in zip(self.rows.names, linear.rows, strict=True):
            if (sides := _sides(row.lower, row.upper)) == {"lower": None, "upper": None}:
                self.free_rows.add(name)
            else:
                terms = self._terms(row.terms, f"The constraint {quote(name)}")
                self.constraints[name] = {"name": name, "terms": terms, **sides}
        self.columns = {name: _variable(name, column) for name, column in named}
        self.added: dict[str, dict[str, Any]] = {}
        self._either_way = {self.rows.by_key[row.key] for row in linear.rows if row.either_way}
        self._turned: set[str] = set()
        self._upper_halves: dict[str, str] = {}
        self._widest: dict[str, dict[str, float | None]] = {}
        self.data: dict[str, Any] = {
            "variables": list(self.columns.values()),
            "objective": {
                "sense": "maximize" if linear.maximize else "minimize",
                "terms": self._terms(linear.terms, "The objective"),
                "offset": float(linear.offset),
            },
            "constraints": list(self.constraints.values()),
        }

    def variables_of(self, row: str) -> list[str]:
        """Those that the row was written with, even if their coefficient is 0."""
        names = self.variables.by_key
        return [names[key] for key, _ in self._row_terms.get(row, ()) if key in names]

    def variables_fitting(self, pattern: str) -> list[str]:
        return [self.variables.names[place] for place in self._variable_index.fitting(pattern).tolist()]

    @cached_property
    def _variable_index(self) -> NameIndex:
        return NameIndex(self.variables.names)

    def sides_of(self, row: str) -> list[float]:
        held = self.constraints.get(row, {})
        return [held[side] for side in ("lower", "upper") if held.get(side) is not None]

    def signs_to_come(self) -> dict[str, int]:
        """For each row that may stand either way, the sign by which ``turn_rows`` will multiply it."""
        return {name: -1 if min(self.sides_of(name), default=0) < 0 else 1 for name in self._either_way}

    def turn_rows(self) -> None:
        """Negates each row that may stand either way and has a side below 0, so that up means more."""
        for name, sign in self.signs_to_come().items():
            if sign < 0:
                row = self.constraints[name]
                row["terms"] = {variable: -number for variable, number in row["terms"].items()}
                row["lower"], row["upper"] = (None if s is None else -s for s in (row["upper"], row["lower"]))
                self._turned.add(name)

    def sign_of(self, row: str) -> int:
        return -1 if row in self._turned else 1

    def doubt_side(self, row: str, *, is_even: bool = False) -> None:
        """Says which way is up, where a constant may have crossed the sign."""
        side = max(self.sides_of(row), default=1)
        if not is_even and (side < 0 or (side == 0 and row in self._either_way)):
            text = f"{self._shown(row, 1)}, and δ adds to that right-hand side. Check its sign."
            doubt("sides", text)

    def doubt_terms(self, row: str) -> None:
        if row in self._either_way:
            text = (
                f"{self._shown(row, self.sign_of(row))}, whichever way it was written, and terms add to that."
            )
            doubt("terms", f"{text} Check their signs, or use a mutable Param.")

    def split(self, row: str) -> None:
        """The row keeps its lower side, and a new one takes the upper."""
        held = self.constraints[row]
        self._upper_halves[row] = self._add(f"{row} (upper)", held["terms"], "upper", held["upper"])

    def parts_of(self, row: str) -> list[str]:
        """The rows that one of the tool's has become."""
        if row in self._upper_halves:
            return [row, self._upper_halves[row]]
        return [] if row in self.free_rows else [row]

    def bound_as_row(self, bound: Bound) -> str:
        variable = self.variables.by_key[bound.column]
        self._widest.setdefault(variable, {})[bound.side] = bound.widest
        return self._add(f"{variable} ({bound.side})", {variable: 1}, bound.side, bound.value)

    def finished(self, recourse: Container[str]) -> dict[str, Any]:
        """A plan must hold at δ = 0 too, so only recourse loses a bound that has become a row."""
        variables = [
            each | self._widest.get(name, {}) if name in recourse else each
            for name, each in self.columns.items()
        ]
        rows = [
            row | {"upper": None} if name in self._upper_halves else row
            for name, row in self.constraints.items()
        ]
        return {**self.data, "variables": variables, "constraints": [*rows, *self.added.values()]}

    def _add(self, name: str, terms: dict[str, float], side: str, value: float) -> str:
        while name in self._row_terms or name in self.added:
            name += "_"
        self.added[name] = {"name": name, "terms": terms, side: value}
        return name

    def _shown(self, name: str, sign: int) -> str:
        row = self.constraints[name]
        terms = [f"{sign * number:+g} {variable}" for variable, number in islice(row["terms"].items(), 4)]
        lower, upper = (row["lower"], row["upper"])[::sign]
        relation, side = (">=", lower) if upper is None else ("==" if lower == upper else "<=", upper)
        body = " ".join(terms) + " …" * (len(row["terms"]) > len(terms))
        return f"The constraint {quote(name)} is held as {body} {relation} {sign * side + 0.0:g}"

    def _terms(self, terms: Terms, title: str) -> dict[str, float]:
        try:
            return {self.variables.by_key[key]: float(number) for key, number in terms if number}
        except KeyError:
            raise InvalidRequest("unknown_variable", f"{title} has a variable of another model.") from None


def _variable(name: str, column: Column) -> dict[str, Any]:
    sides = _sides(column.lower, column.upper)
    lower, upper = sides.values()
    if lower is None or upper is None:
        return {"name": name, "type": "integer" if column.integer else "continuous", **sides}
    if not column.used and lower > (upper // 1 if column.integer else upper):
        # The tool never looks at these bounds, so they must not make the model infeasible.
        return {"name": name, "type": "binary", "lower": 0, "upper": 0}
    kind = "continuous" if not column.integer else "binary" if lower >= 0 and upper <= 1 else "integer"
    return {"name": name, "type": kind, **sides}


def _sides(lower: float | None, upper: float | None) -> dict[str, float | None]:
    low, high = -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
    return {
        "lower": None if low <= -INFINITE_BOUND else low + 0.0,
        "upper": None if high >= INFINITE_BOUND else high + 0.0,
    }
