"""The ``LpProblem`` of PuLP 4, which copies what is added to it, and gives new objects at each call."""

import math
from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import pulp

from robustmip.inputs.tools.adapter import Adapter, Column, Linear, Row, Terms, unsupported


class ToolAdapter(Adapter):
    def columns(self) -> list[Column]:
        return [
            Column(_key(x), x.name, x.cat != pulp.LpContinuous, x.lowBound, x.upBound, x.id in self._used)
            for x in self.model.variables()
        ]

    def linear(self) -> Linear:
        problem, objective = self.model, self.model.objective
        for _, name, _ in problem.toRustModel().sos_export():
            raise unsupported("constraint", name, "is an SOS constraint")
        return Linear(
            name=None if problem.name == "NoName" else problem.name,
            maximize=problem.sense == pulp.LpMaximize,
            terms=[] if objective is None else _terms(objective),
            offset=0 if objective is None else objective.constant,
            rows=[
                Row(row.id, row.name, _terms(row), row.getLb(), row.getUb()) for row in problem.constraints()
            ],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        """The problem holds no status, and a dual that is set cannot become None again."""
        for variable, value in zip(self.model.variables(), values, strict=True):
            if variable.id in self._used:
                variable.varValue = value
            if variable.dj is not None:
                variable.dj = math.nan
        for row in self.model.constraints():
            row.slack = 0.0 - row.value()
            if row.pi is not None:
                row.pi = math.nan

    def keys(self, item: Any) -> list[Hashable]:
        if isinstance(item, pulp.LpVariable):
            return [_key(item)]
        if isinstance(item, pulp.LpConstraint):
            return [row.id for row in self._rows.get(_content(item), ()) if row.id == item.id]
        if isinstance(item, pulp.LpAffineExpression):
            # What was added keeps no link to its row, so the row is found by what it says.
            alike = self._rows.get(_content(item), [])
            return [row.id for row in [row for row in alike if row.name == item.name] or alike]
        return []

    def is_component(self, item: Any) -> bool:
        return isinstance(item, pulp.LpAffineExpression | pulp.LpConstraint)

    @cached_property
    def _used(self) -> set[int]:
        return {each.id for each in self.model.exported_variables()}

    @cached_property
    def _rows(self) -> dict[Hashable, list[Any]]:
        found = defaultdict(list)
        for row in self.model.constraints():
            found[_content(row)].append(row)
        return found


def _key(variable: Any) -> Hashable:
    """Each problem numbers its variables from 0."""
    return variable._var.model_identity(), variable.id


def _terms(expression: Any) -> Terms:
    return [(_key(variable), coefficient) for variable, coefficient in expression.items()]


def _content(row: Any) -> Hashable:
    return frozenset(_terms(row)), row.sense, row.constant
