"""Deviations from ``low`` and ``high``: the distance from the model's number to the end that hurts."""

import math
from decimal import Decimal

from robustmip.errors import quote
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.schema.requests import Problem

_ROUNDING = 1e-5
"""Some writers round a model's numbers to six digits."""


class Intervals:
    def __init__(self, problem: Problem) -> None:
        self._objective = problem.objective
        self._variables = {variable.name: variable for variable in problem.variables}
        self._rows = {row.name: row for row in problem.constraints}

    def deviation(self, row: str, variable: str, low: float | None, high: float | None, line: int) -> float:
        """An empty ``row`` is the objective, and an empty ``variable`` is the row's side."""
        title = f"the coefficient of {quote(variable)}" if variable else f"the side of {quote(row)}"
        nominal, hurting = self._coefficient(row, variable) if variable else self._side(row, line)
        ends = {1: high, -1: low}
        if any(ends[way] is None for way in hurting):
            raise UNCERTAINTY.error("invalid_number", "a number is missing", line)
        # In decimals, so that 0.3 less 0.1 is the 0.2 that a table of deviations would hold.
        distances = {
            way: way * float(Decimal(repr(end)) - Decimal(repr(nominal)))
            for way, end in ends.items()
            if end is not None
        }
        if min(distances.values(), default=0) < -_ROUNDING * abs(nominal):
            detail = f"{title} is {nominal:.12g} in the model, which is not between low and high"
            raise UNCERTAINTY.error("invalid_request", detail, line)
        sizes = [max(distances[way], 0.0) for way in hurting] or [0.0]
        if not math.isclose(min(sizes), max(sizes), abs_tol=2 * _ROUNDING * abs(nominal)):
            detail = (
                f"{title} can hurt in both directions, so low and high must be equally far from its "
                f"{nominal:.12g}; widen the nearer one, or put their middle into the model"
            )
            raise UNCERTAINTY.error("invalid_request", detail, line)
        return max(sizes)

    def _coefficient(self, row: str, name: str) -> tuple[float, set[int]]:
        """Its value, and whether a rise (1) or a fall (-1) can hurt."""
        if row:
            terms, ways = self._rows[row].terms, self._limited_ways(row)
        else:
            terms, ways = self._objective.terms, {1 if self._objective.sense == "minimize" else -1}
        variable = self._variables[name]
        may_be_negative = variable.type != "binary" and (variable.lower is None or variable.lower < 0)
        may_be_positive = variable.upper is None or variable.upper > 0
        signs = [sign for sign, possible in ((1, may_be_positive), (-1, may_be_negative)) if possible]
        return terms.get(name, 0.0), {way * sign for way in ways for sign in signs}

    def _side(self, name: str, line: int) -> tuple[float, set[int]]:
        row, ways = self._rows[name], self._limited_ways(name)
        side = row.upper if ways == {1} else row.lower if ways == {-1} else None
        if side is None:
            detail = f"low and high need a row with one side; give the side of {quote(name)} a deviation"
            raise UNCERTAINTY.error("invalid_request", detail, line)
        return side, {-way for way in ways}

    def _limited_ways(self, name: str) -> set[int]:
        row = self._rows[name]
        return {
            way for way, side in ((1, row.upper), (-1, row.lower)) if side is not None and abs(side) < 1e20
        }
