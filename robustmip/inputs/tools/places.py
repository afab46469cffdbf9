"""The tool's own uncertain parameters, as effects on a request's costs, rows and bounds."""

from collections.abc import Hashable, Mapping
from typing import Any

from robustmip.inputs.files.models.screened import INFINITE_BOUND
from robustmip.inputs.tools.adapter import Effects, Moves
from robustmip.inputs.tools.problems import ToolProblem


def add_effects(problem: ToolProblem, parameters: Mapping[Hashable, dict[str, Any]]) -> None:
    """Fills in the request's ``parameters``, given by their keys, and adds the rows that they need."""
    places = problem.adapter.places({key: each["name"] for key, each in parameters.items()})
    writer = _Writer(problem, parameters)
    writer.objective(places.objective)
    for key, moves in places.rows.items():
        if (row := problem.rows.by_key[key]) not in problem.free_rows:
            writer.row(row, moves)
    for bound in places.bounds:
        if abs(bound.value) < INFINITE_BOUND:
            writer.write(problem.bound_as_row(bound), {}, bound.effects)


class _Writer:
    def __init__(self, problem: ToolProblem, parameters: Mapping[Hashable, dict[str, Any]]) -> None:
        self._problem, self._parameters, self._variables = problem, parameters, problem.variables.by_key

    def objective(self, effects: Effects) -> None:
        for (key, variable), amount in effects.items():
            if variable is None:
                self._parameters[key]["offset"] = amount
            else:
                self._parameters[key].setdefault("costs", {})[self._variables[variable]] = amount

    def row(self, row: str, moves: Moves) -> None:
        """A parameter moves both sides of a row alike, so one whose sides move apart is split."""
        sign, held = self._problem.sign_of(row), self._problem.constraints[row]
        by_side = zip(("lower", "upper"), (moves.lower, moves.upper)[::sign], strict=True)
        sides = [effects for side, effects in by_side if held[side] is not None]
        if sides[0] != sides[-1]:
            self._problem.split(row)
        for part, side in zip(self._problem.parts_of(row), sides, strict=False):
            self.write(part, moves.body, side, sign)

    def write(self, row: str, body: Effects, side: Effects, sign: int = 1) -> None:
        moved = dict(side)
        for (key, variable), amount in body.items():
            if variable is None:
                moved[key, None] = moved.get((key, None), 0) - amount
            else:
                terms = self._parameters[key].setdefault("terms", {}).setdefault(row, {})
                terms[self._variables[variable]] = sign * amount
        for (key, _), amount in moved.items():
            if amount:
                self._parameters[key].setdefault("sides", {})[row] = sign * amount
