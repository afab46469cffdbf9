"""A modelling tool's model as a request's ``problem``."""

import math
from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.models.screened import INFINITE_BOUND
from robustmip.inputs.tools.adapter import Adapter, Column, Terms
from robustmip.inputs.tools.naming import Names


class ToolProblem:
    """``data`` is the problem, and the rest leads to it from the tool's objects."""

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
        constraints = []
        for name, row in zip(self.rows.names, linear.rows, strict=True):
            if (sides := _sides(row.lower, row.upper)) == {"lower": None, "upper": None}:
                self.free_rows.add(name)
            else:
                terms = self._terms(row.terms, f"The constraint {quote(name)}")
                constraints.append({"name": name, "terms": terms, **sides})
        self.data: dict[str, Any] = {
            "variables": [_variable(name, column) for name, column in named],
            "objective": {
                "sense": "maximize" if linear.maximize else "minimize",
                "terms": self._terms(linear.terms, "The objective"),
                "offset": float(linear.offset),
            },
            "constraints": constraints,
        }

    def variables_of(self, row: str) -> list[str]:
        """Those that the row was written with, even if their coefficient is 0."""
        names = self.variables.by_key
        return [names[key] for key, _ in self._row_terms.get(row, ()) if key in names]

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
