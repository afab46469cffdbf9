"""The ``LpProblem`` of PuLP 2.7 to 3, which holds the user's own variables and constraints."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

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
        return Linear(
            name=None if problem.name == "NoName" else problem.name,
            maximize=problem.sense == pulp.LpMaximize,
            terms=_terms(objective),
            offset=objective.constant,
            rows=[Row(name, name, _terms(row), row.getLb(), row.getUb()) for name, row in self._rows.items()],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        for variable, value in zip(self.model.variables(), values, strict=True):
            variable.varValue, variable.dj = value, None
        for row in self._rows.values():
            row.slack, row.pi = 0.0 - row.value(), None
        if optimal:
            self.model.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
        else:
            self.model.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)

    def keys(self, item: Any) -> list[Hashable]:
        return self._row_keys.get(id(item), [id(item)])

    def is_component(self, item: Any) -> bool:
        return isinstance(item, pulp.LpAffineExpression | pulp.LpConstraint)

    def is_spare(self, item: Any, kind: str) -> bool:
        """PuLP forgets a variable whose coefficients are all 0. One with a name in use is another model's."""
        is_variable = kind == "variable" and isinstance(item, pulp.LpVariable)
        return is_variable and item.name not in self._variable_names

    @cached_property
    def _rows(self) -> Mapping[str, Any]:
        # PuLP 3.3 deprecates the public mapping, and its list lacks the names that PuLP made up.
        named = getattr(self.model, "_constraints", None)
        return self.model.constraints if named is None else named

    @cached_property
    def _row_keys(self) -> dict[int, list[Hashable]]:
        """One constraint may have been added several times."""
        found: dict[int, list[Hashable]] = defaultdict(list)
        for name, row in self._rows.items():
            found[id(row)].append(name)
        return found

    @cached_property
    def _variable_names(self) -> set[str]:
        return {each.name for each in self.model.variables()}


def _terms(expression: pulp.LpAffineExpression) -> Terms:
    return [(id(variable), coefficient) for variable, coefficient in expression.items()]
