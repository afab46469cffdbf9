"""PuLP's ``LpProblem``."""

import pulp

from robustmip.inputs.tools.adapter import Adapter, Column, Linear, Row, Terms, unsupported


class ToolAdapter(Adapter):
    def columns(self) -> list[Column]:
        return [
            Column(id(each), each.name, each.cat == pulp.LpInteger, each.lowBound, each.upBound)
            for each in self.model.variables()
        ]

    def linear(self) -> Linear:
        problem = self.model
        for name in (*problem.sos1, *problem.sos2):
            raise unsupported("constraint", name, "is an SOS constraint")
        objective = pulp.LpAffineExpression(problem.objective)
        # PuLP 3.3 deprecates the public mapping, and its list lacks the names that PuLP made up.
        named = getattr(problem, "_constraints", None)
        rows = [
            Row(
                id(row),
                name,
                _terms(row),
                None if row.sense == pulp.LpConstraintLE else -row.constant,
                None if row.sense == pulp.LpConstraintGE else -row.constant,
            )
            for name, row in (problem.constraints if named is None else named).items()
        ]
        return Linear(
            name=None if problem.name == "NoName" else problem.name,
            maximize=problem.sense == pulp.LpMaximize,
            terms=_terms(objective),
            offset=objective.constant,
            rows=rows,
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        for variable, value in zip(self.model.variables(), values, strict=True):
            variable.varValue = value
        if optimal:
            self.model.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
        else:
            self.model.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)


def _terms(expression: pulp.LpAffineExpression) -> Terms:
    return [(id(variable), coefficient) for variable, coefficient in expression.items()]
