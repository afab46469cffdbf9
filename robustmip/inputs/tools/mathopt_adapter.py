"""OR-Tools' ``mathopt.Model``."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

from ortools.math_opt.python import mathopt

from robustmip.inputs.tools.adapter import (
    ONE_OBJECTIVE,
    REMOVED,
    WITH_BINARIES,
    Adapter,
    Column,
    Linear,
    Row,
    Terms,
    unsupported,
)

_OTHER_PARTS = {
    "quadratic_constraints": ("constraint", "is not linear", ""),
    "second_order_cone_constraints": ("constraint", "is not linear", ""),
    "sos1_constraints": ("constraint", "is an SOS constraint", WITH_BINARIES),
    "sos2_constraints": ("constraint", "is an SOS constraint", WITH_BINARIES),
    "indicator_constraints": ("constraint", "is an indicator constraint", WITH_BINARIES),
    "auxiliary_objectives": ("objective", "is a second one", ONE_OBJECTIVE),
}


class ToolAdapter(Adapter):
    def columns(self) -> list[Column]:
        return [
            Column(each.id, each.name, each.integer, each.lower_bound, each.upper_bound)
            for each in self.model.variables()
        ]

    def linear(self) -> Linear:
        model = self.model.export_model()
        for field, (kind, fault, cure) in _OTHER_PARTS.items():
            for number, part in sorted(getattr(model, field).items()):
                raise unsupported(kind, part.name or f"number {number}", fault, cure)
        objective, rows, matrix = model.objective, model.linear_constraints, model.linear_constraint_matrix
        if any(objective.quadratic_coefficients.coefficients):
            raise unsupported("objective", objective.name)
        terms: dict[int, Terms] = defaultdict(list)
        for row, column, value in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
            terms[row].append((column, value))
        listed = zip(
            rows.ids, rows.names or [""] * len(rows.ids), rows.lower_bounds, rows.upper_bounds, strict=True
        )
        costs = objective.linear_coefficients
        return Linear(
            name=model.name or None,
            maximize=objective.maximize,
            terms=list(zip(costs.ids, costs.values, strict=True)),
            offset=objective.offset,
            rows=[Row(("row", row), name, terms[row], lower, upper) for row, name, lower, upper in listed],
        )

    def put(self, values: list[float], *, optimal: bool) -> dict[Any, float]:
        """A MathOpt model holds no values. This is the form of a result's ``variable_values()``."""
        return dict(zip(self.model.variables(), values, strict=True))

    def keys(self, item: Any) -> list[Hashable]:
        if not isinstance(item, mathopt.Variable | mathopt.LinearConstraint):
            return []
        try:
            self.model.check_compatible(item)
        except ValueError:
            return []
        return [item.id if isinstance(item, mathopt.Variable) else ("row", item.id)]

    def is_spare(self, item: Any, kind: str) -> bool:
        wanted = mathopt.Variable if kind == "variable" else mathopt.LinearConstraint
        return isinstance(item, wanted) and self.why_absent(item) is not None

    def why_absent(self, item: Any) -> str | None:
        if not self.keys(item):
            return None
        has = (
            self.model.has_variable
            if isinstance(item, mathopt.Variable)
            else self.model.has_linear_constraint
        )
        return None if has(item.id) else REMOVED
