"""OR-Tools' ``pywraplp.Solver``."""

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
            rows=[
                Row(
                    ("row", at),
                    row.name,
                    zip(row.var_index, row.coefficient, strict=True),
                    row.lower_bound,
                    row.upper_bound,
                )
                for at, row in enumerate(model.constraint)
            ],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        objective = self.model.Objective()
        costs = map(objective.GetCoefficient, self.model.variables())
        response = protos.MPSolutionResponse(
            status=protos.MPSOLVER_OPTIMAL if optimal else protos.MPSOLVER_FEASIBLE,
            objective_value=objective.offset() + sum(c * x for c, x in zip(costs, values, strict=True)),
            variable_value=values,
        )
        if not self.model.LoadSolutionFromProto(response):
            raise RobustMipError("The solver did not take the plan.")

    def key(self, item: Any) -> Hashable:
        """Each call to the solver gives a new Python object for the same native one, which is ``this``."""
        solver = self.model
        if isinstance(item, pywraplp.Variable) and (at := item.index()) < solver.NumVariables():
            return at if solver.variable(at).this == item.this else None
        if isinstance(item, pywraplp.Constraint) and (at := item.index()) < solver.NumConstraints():
            return ("row", at) if solver.constraint(at).this == item.this else None
        return None
