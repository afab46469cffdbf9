"""OR-Tools' ``pywraplp.Solver``."""

import math
from collections.abc import Hashable
from typing import Any

from ortools.linear_solver import linear_solver_pb2 as protos
from ortools.linear_solver import pywraplp

from robustmip.errors import RobustMipError
from robustmip.inputs.tools.adapter import Adapter, Column, Linear, Row


class ToolAdapter(Adapter):
    """This interface can state only linear models."""

    def columns(self) -> list[Column]:
        return [
            Column(each.index(), each.name(), each.integer(), each.lb(), each.ub())
            for each in self.model.variables()
        ]

    def linear(self) -> Linear:
        self.model.ExportModelToProto(model := protos.MPModelProto())
        return Linear(
            name=None,
            maximize=model.maximize,
            terms=[(index, each.objective_coefficient) for index, each in enumerate(model.variable)],
            offset=model.objective_offset,
            rows=[_row(at, row) for at, row in enumerate(model.constraint)],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        objective = self.model.Objective()
        costs = map(objective.GetCoefficient, self.model.variables())
        response = protos.MPSolutionResponse(
            status=protos.MPSOLVER_OPTIMAL if optimal else protos.MPSOLVER_FEASIBLE,
            objective_value=objective.offset() + sum(c * x for c, x in zip(costs, values, strict=True)),
            variable_value=values,
            # The solver keeps whatever a response leaves out.
            best_objective_bound=math.nan,
            dual_value=[math.nan] * self.model.NumConstraints(),
            reduced_cost=[math.nan] * len(values),
        )
        if not self.model.LoadSolutionFromProto(response):
            raise RobustMipError("The solver did not take the plan.")

    def keys(self, item: Any) -> list[Hashable]:
        """Each call to the solver gives a new Python object for the same native one, which is ``this``."""
        solver = self.model
        if isinstance(item, pywraplp.Variable) and (at := item.index()) < solver.NumVariables():
            return [at] if solver.variable(at).this == item.this else []
        if isinstance(item, pywraplp.Constraint) and (at := item.index()) < solver.NumConstraints():
            return [("row", at)] if solver.constraint(at).this == item.this else []
        return []


def _row(at: int, row: Any) -> Row:
    terms = list(zip(row.var_index, row.coefficient, strict=True))
    # Add(True), as from a comparison with an empty sum, makes the row 0 = 0.
    always = not terms and row.lower_bound == row.upper_bound == 0
    return Row(
        ("row", at), row.name, terms, *((None, None) if always else (row.lower_bound, row.upper_bound))
    )
