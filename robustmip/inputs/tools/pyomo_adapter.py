"""Pyomo's ``ConcreteModel``, with its active blocks."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyomo
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.adapter import Adapter, Column, Linear, Row, Terms, unsupported

_UNDERSTOOD = (pyomo.Block, pyomo.Constraint, pyomo.Objective, pyomo.Suffix)


class ToolAdapter(Adapter):
    def columns(self) -> list[Column]:
        return [_column(variable) for variable in self._variables()]

    def linear(self) -> Linear:
        model = self.model
        for kind in model.collect_ctypes(active=True):
            if issubclass(kind, ActiveComponent) and kind not in _UNDERSTOOD:
                for part in model.component_data_objects(kind, active=True):
                    raise unsupported("component", part.name, f"is a {kind.__name__}")
        objectives = list(model.component_data_objects(pyomo.Objective, active=True))
        if len(objectives) > 1:
            raise unsupported("objective", objectives[1].name, "is a second active one")
        rows = list(model.component_data_objects(pyomo.Constraint, active=True))
        parts = [*(("objective", each) for each in objectives), *(("constraint", row) for row in rows)]
        forms = self._forms(parts)
        terms, offset = forms.pop(0) if objectives else ([], 0)
        return Linear(
            name=None if model.name == "unknown" else model.name,
            maximize=bool(objectives) and not objectives[0].is_minimizing(),
            terms=terms,
            offset=offset,
            rows=[
                Row(id(row), row.name, terms, *(None if s is None else s - shift for s in (row.lb, row.ub)))
                for row, (terms, shift) in zip(rows, forms, strict=True)
            ],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        for variable, value in zip(self._variables(), values, strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)

    def members(self, item: Any) -> Mapping[Any, Any] | None:
        if not (isinstance(item, pyomo.Var | pyomo.Constraint) and item.is_indexed()):
            return None
        return {index: member for index, member in item.items() if member.active}

    def number(self, value: Any) -> Any:
        return pyomo.value(value) if hasattr(value, "is_potentially_variable") and value.is_fixed() else value

    def _variables(self) -> list[Any]:
        if not self.model.is_constructed():
            raise InvalidRequest("unsupported_model", "The model is abstract; give its create_instance().")
        # A Reference lists a variable a second time.
        return list({id(each): each for each in self.model.component_data_objects(pyomo.Var)}.values())

    def _forms(self, parts: list[tuple[str, Any]]) -> list[tuple[Terms, float]]:
        """A fixed variable stays a variable where that is linear, since its coefficient may be uncertain."""
        fixed = [variable for variable in self._variables() if variable.fixed]
        try:
            for variable in fixed:
                variable.fixed = False
            forms = [_form(kind, part) for kind, part in parts]
        finally:
            for variable in fixed:
                variable.fixed = True
        found: list[tuple[Terms, float]] = []
        for form, (kind, part) in zip(forms, parts, strict=True):
            if not form.is_linear() and not (form := _form(kind, part)).is_linear():
                raise unsupported(kind, part.name)
            found.append(
                (list(zip(map(id, form.linear_vars), form.linear_coefs, strict=True)), form.constant)
            )
        return found


def _form(kind: str, part: Any) -> Any:
    try:
        return generate_standard_repn(part.expr if kind == "objective" else part.body, quadratic=False)
    except (ValueError, ArithmeticError) as error:
        detail = f"The {kind} {quote(part.name)} has no value: {' '.join(str(error).split())}"
        raise InvalidRequest("invalid_request", detail) from None


def _column(variable: Any) -> Column:
    if variable.fixed:
        if variable.value is None:
            raise InvalidRequest("invalid_request", f"{quote(variable.name)} is fixed, but has no value.")
        whole = variable.is_integer() and float(variable.value).is_integer()
        return Column(id(variable), variable.name, whole, variable.value, variable.value)
    if not (variable.is_integer() or variable.is_continuous()):
        raise unsupported("variable", variable.name, "has a domain with gaps")
    return Column(id(variable), variable.name, variable.is_integer(), variable.lb, variable.ub)
