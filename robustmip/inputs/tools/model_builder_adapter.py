"""OR-Tools' ``model_builder.Model``."""

from collections.abc import Hashable
from typing import Any

from ortools.linear_solver.python import model_builder

from robustmip.inputs.tools.adapter import WITH_BINARIES, Adapter, Column, Linear, Row, summed, unsupported


class ToolAdapter(Adapter):
    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._proto = model.export_to_proto()

    def columns(self) -> list[Column]:
        return [
            Column(at, each.name, each.is_integer, each.lower_bound, each.upper_bound)
            for at, each in enumerate(self._proto.variable)
        ]

    def linear(self) -> Linear:
        model = self._proto
        for at, part in enumerate(model.general_constraint):
            name = part.name or part.indicator_constraint.constraint.name or f"number {at}"
            raise unsupported("constraint", name, "is an enforced or general constraint", WITH_BINARIES)
        if any(model.quadratic_objective.coefficient):
            raise unsupported("objective", None)
        return Linear(
            name=model.name or None,
            maximize=model.maximize,
            terms=[(at, each.objective_coefficient) for at, each in enumerate(model.variable)],
            offset=model.objective_offset,
            rows=[_row(at, row) for at, row in enumerate(model.constraint)],
        )

    def put(self, values: list[float], *, optimal: bool) -> dict[Any, float]:
        """The model holds no values."""
        return {self.model.var_from_index(at): value for at, value in enumerate(values)}

    def keys(self, item: Any) -> list[Hashable]:
        if isinstance(item, model_builder.Variable) and item.helper is self.model.helper:
            return [item.index]
        if isinstance(item, model_builder.LinearConstraint) and item.helper is self.model.helper:
            return [("row", item.index)]
        return []


def _row(at: int, row: Any) -> Row:
    terms = summed(zip(row.var_index, row.coefficient, strict=True))
    sides = row.lower_bound, row.upper_bound
    if not terms:
        # add(True) makes the row 0 = 0, and add(False) makes 1 ≤ 0 ≤ -1.
        sides = {(0, 0): (None, None), (1, -1): (1, None)}.get(sides, sides)
    return Row(("row", at), row.name, terms, *sides)
