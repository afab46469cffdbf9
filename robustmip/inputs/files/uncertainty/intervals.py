"""``low`` and ``high``: a deviation is the distance from the model's number to the end that hurts.

The numbers of one parameter are all at ``low`` together, at the model's values together, and at ``high``.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.uncertainty.lines import Numbers, number_at
from robustmip.schema.requests import Problem

_ROUNDING = 1e-5
"""Some writers round a model's numbers to six digits."""


@dataclass(frozen=True)
class _Moves:
    """From low to the model's number, and from there to high. Both are negative where it falls."""

    below: float
    above: float
    rounding: float

    @property
    def precision(self) -> tuple[float, float]:
        span = abs(self.below + self.above)
        return span / (span + self.rounding) if span else 0, span


class Intervals:
    def __init__(self, problem: Problem, either_way: Mapping[str, int]) -> None:
        self._objective, self._either_way = problem.objective, either_way
        self._variables = {variable.name: variable for variable in problem.variables}
        self._rows = {row.name: row for row in problem.constraints}

    def deviation(self, row: str, variable: str, low: float | None, high: float | None, line: int) -> float:
        """An empty ``row`` is the objective, and an empty ``variable`` is the row's side."""
        title = _title(row, variable)
        nominal, hurting = self._coefficient(row, variable) if variable else self._side(row, line)
        if self._is_negated(row, variable, nominal, low, high, line):
            nominal, hurting = 0 - nominal, {-way for way in hurting}
        ends = {1: high, -1: low}
        if any(ends[way] is None for way in hurting):
            raise UNCERTAINTY.error("invalid_number", "a number is missing", line)
        distances = {way: way * _less(end, nominal) for way, end in ends.items() if end is not None}
        if min(distances.values(), default=0) < -_ROUNDING * abs(nominal):
            raise _outside(title, nominal, low, high, line)
        sizes = [max(distances[way], 0.0) for way in hurting] or [0.0]
        if not math.isclose(min(sizes), max(sizes), abs_tol=2 * _ROUNDING * abs(nominal)):
            detail = (
                f"{title} can hurt in both directions, so low and high must be equally far from its "
                f"{nominal:.12g}; widen the nearer one, or put their middle into the model"
            )
            raise UNCERTAINTY.error("invalid_request", detail, line)
        return max(sizes)

    def together(
        self, name: str, places: dict[tuple[str, str], int], numbers: Numbers
    ) -> tuple[dict[str, float], dict[int, float]]:
        """A parameter's ``up`` and ``down``, the larger of which is 1, and the amount of each line."""
        moves = {line: self._moves(*place, numbers, line) for place, line in places.items()}
        leader = max(moves, key=lambda line: moves[line].precision)
        above, below = abs(moves[leader].above), abs(moves[leader].below)
        up, down = (above / max(above, below), below / max(above, below)) if above or below else (1, 1)
        amounts = {line: move.above if up == 1 else move.below for line, move in moves.items()}
        for line, move in moves.items():
            missed = abs(move.above - up * amounts[line]) + abs(move.below - down * amounts[line])
            if missed > 2 * move.rounding + 1e-9 * abs(amounts[line]):
                detail = (
                    f"low and high are {abs(move.below):.6g} and {abs(move.above):.6g} from the model's "
                    f"number, but {below:.6g} and {above:.6g} on line {leader}, and one parameter "
                    f"{quote(name)} needs the same proportion on each line; change them, or swap them for "
                    "a number that falls as the others rise"
                )
                raise UNCERTAINTY.error("invalid_request", detail, line)
        return {"up": up, "down": down}, amounts

    def _moves(self, row: str, variable: str, numbers: Numbers, line: int) -> _Moves:
        if variable:
            nominal = self._coefficient(row, variable)[0]
        elif not row:
            nominal = self._objective.offset
        elif (side := self._rows[row].lower) is not None and side == self._rows[row].upper:
            nominal = side
        else:
            nominal = self._side(row, line)[0]
        low, high = number_at(numbers, line, "low"), number_at(numbers, line, "high")
        sign = -1 if self._is_negated(row, variable, nominal, min(low, high), max(low, high), line) else 1
        nominal = sign * nominal + 0.0
        way, rounding = 1 if low <= high else -1, _ROUNDING * abs(nominal)
        below, above = way * _less(nominal, low), way * _less(high, nominal)
        if min(below, above) < -rounding:
            raise _outside(_title(row, variable), nominal, min(low, high), max(low, high), line)
        way *= sign * (1 if variable else self._either_way.get(row, 1))
        return _Moves(way * max(below, 0), way * max(above, 0), rounding)

    def _is_negated(
        self, row: str, variable: str, held: float, low: float | None, high: float | None, line: int
    ) -> bool:
        """Whether the interval is that of ``-held``.

        Pyomo holds ``make >= left + 10`` as ``left - make <= -10``, and its author's interval is around 10.
        """
        if row not in self._either_way:
            return False
        as_held, as_negated = _is_within(held, low, high), _is_within(-held, low, high)
        if as_held != as_negated:
            return as_negated
        if as_held and (low is None or high is None or low != -high):
            detail = (
                f"{_title(row, variable)} is taken to be {abs(held):.12g}, but the model does not say on "
                f"which side of {quote(row)} it was written; check the sign, or use a mutable Param"
            )
            UNCERTAINTY.doubt("sign", detail, line)
        return held < 0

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


def _less(number: float, other: float) -> float:
    """In decimals, so that 0.3 less 0.1 is the 0.2 that a table of deviations would hold."""
    return float(Decimal(repr(number)) - Decimal(repr(other)))


def _title(row: str, variable: str) -> str:
    if variable:
        return f"the coefficient of {quote(variable)}"
    return f"the side of {quote(row)}" if row else "the objective's constant"


def _is_within(number: float, low: float | None, high: float | None) -> bool:
    """With one end alone, the number must also have that end's sign."""
    rounding, ends = _ROUNDING * abs(number), [end for end in (low, high) if end is not None]
    if len(ends) == 1 and ends[0] * number < 0:
        return False
    return (low is None or low <= number + rounding) and (high is None or high >= number - rounding)


def _outside(title: str, nominal: float, low: float | None, high: float | None, line: int) -> InvalidRequest:
    detail = f"{title} is {nominal:.12g} in the model, which is not between low and high"
    if _is_within(-nominal, low, high):
        detail += "; give them its sign, as a number changes sign when it moves across an equation"
    elif low is not None and high is not None and low > high:
        detail += "; low is above high"
    return UNCERTAINTY.error("invalid_request", detail, line)
