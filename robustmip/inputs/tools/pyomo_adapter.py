"""Pyomo's ``ConcreteModel``, or one of its blocks, with the active blocks below."""

import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import pyomo.environ as pyomo
from pyomo.core.base.component import ActiveComponent, ComponentBase
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import is_potentially_variable

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.adapter import (
    ONE_OBJECTIVE,
    WITH_BINARIES,
    Adapter,
    Bound,
    Column,
    Effects,
    Linear,
    Measure,
    Moves,
    Places,
    Row,
    Terms,
    unsupported,
)
from robustmip.inputs.tools.families import flattened
from robustmip.inputs.tools.naming import title
from robustmip.inputs.tools.pyomo_effects import EffectFinder, NotLinear
from robustmip.inputs.tools.pyomo_terms import linear_form
from robustmip.inputs.tools.pyomo_units import converted, measured, unit_of

_UNDERSTOOD = (pyomo.Block, pyomo.Constraint, pyomo.Objective, pyomo.Suffix)
_GDP = 'Call TransformationFactory("gdp.bigm").apply_to(model) first.'
_CURES = {
    "Disjunct": _GDP,
    "Disjunction": _GDP,
    "LogicalConstraint": 'Call TransformationFactory("core.logical_to_linear").apply_to(model) first.',
    "SOSConstraint": WITH_BINARIES,
}
_FOR_PIECEWISE = 'Give the Piecewise pw_repn="INC", which uses binary variables.'
_FOR_A_TERM = 'State a piecewise term, such as abs or Expr_if, with Piecewise(..., pw_repn="INC").'
_FILL = "give create_instance(data) of the AbstractModel, or fill in the data first."


class ToolAdapter(Adapter):
    def __init__(self, model: Any) -> None:
        super().__init__(model)
        if not model.parent_component().is_constructed():
            detail = "The model is abstract, and has no data yet; give its create_instance(data)."
            raise InvalidRequest("unsupported_model", detail)
        if not model.active:
            detail = f"The block {quote(model.name)} is deactivated; call its activate() first."
            raise InvalidRequest("invalid_request", detail)
        self._objectives, self._rows = self._active(pyomo.Objective), self._active(pyomo.Constraint)

    def columns(self) -> list[Column]:
        return [_column(variable, id(variable) in self._used) for variable in self._variables]

    def linear(self) -> Linear:
        model, objectives = self.model, self._objectives
        for kind in model.collect_ctypes(active=True):
            if issubclass(kind, ActiveComponent) and kind not in _UNDERSTOOD:
                for part in self._active(kind):
                    raise unsupported("component", part.name, f"is a {kind.__name__}", _cure(part))
        if len(objectives) > 1:
            cure = f"{ONE_OBJECTIVE} Then call deactivate() on those."
            raise unsupported("objective", objectives[1].name, "is a second active one", cure)
        if not self._used:
            for each in model.component_data_objects(pyomo.Set):
                if each.isfinite() and not len(each):
                    detail = f"The model has no data yet: the Set {quote(each.name)} is empty; {_FILL}"
                    raise InvalidRequest("invalid_request", detail)
        if not objectives and not self._rows:
            raise InvalidRequest("invalid_request", "The model has no active objective or constraint.")
        terms, offset = _form("objective", objectives[0]) if objectives else ([], 0)
        return Linear(
            name=None if model.name == "unknown" else model.name,
            maximize=bool(objectives) and not objectives[0].is_minimizing(),
            terms=terms,
            offset=offset,
            rows=[_row(row) for row in self._rows],
        )

    def put(self, values: list[float], *, optimal: bool) -> None:
        for variable, value in zip(self._variables, values, strict=True):
            if id(variable) in self._used and not variable.fixed:
                variable.set_value(value, skip_validation=True)
        for suffix in self.model.component_objects(pyomo.Suffix, active=True):
            if suffix.import_enabled():
                suffix.clear_all_values()

    def is_spare(self, item: Any, kind: str) -> bool:
        wanted = pyomo.Var if kind == "variable" else pyomo.Constraint
        return getattr(item, "ctype", None) is wanted and item.model() is self.model.model()

    def why_absent(self, item: Any) -> str | None:
        member = next((each for each in (self.leaves(item) or {}).values() if each is not None), item)
        if not isinstance(member, ComponentBase) or member.model() is self.model.model():
            return None
        if member.model() is None:
            return "is part of no model: it was deleted, or never added"
        return "belongs to another model, such as the one that this was cloned from; give this model's own"

    def is_component(self, item: Any) -> bool:
        return isinstance(item, IndexedComponent_slice | pyomo.Var | pyomo.Constraint) or (
            getattr(item, "ctype", None) is pyomo.Param
        )

    def members(self, item: Any) -> Mapping[Any, Any] | None:
        _refuse_abstract(item)
        if isinstance(item, IndexedComponent_slice):
            if not (found := dict(pyomo.Reference(item, ctype=None).items())):
                detail = f"The slice {quote(str(item))} is empty. Take it from the instance, with its data."
                raise InvalidRequest("invalid_request", detail)
            return found
        if isinstance(item, pyomo.Param) and item.is_indexed() and item.mutable:
            # To look up a member that has only the default would add it to the model.
            return dict.fromkeys(item) | dict(item.sparse_items())
        is_family = isinstance(item, pyomo.Var | pyomo.Constraint | pyomo.Param) and item.is_indexed()
        return dict(item.items()) if is_family else super().members(item)

    def leaves(self, item: Any) -> Mapping[Any, Any] | None:
        members = self.members(item)
        if members is None or not isinstance(item, IndexedComponent_slice):
            return members
        return flattened(members.items(), self.members)

    def number(self, value: Any) -> Any:
        _refuse_abstract(value)
        if isinstance(value, IndexedComponent_slice):
            return self.members(value)
        if not (hasattr(value, "is_potentially_variable") and value.is_fixed()):
            return value
        with _evaluating("parameter", value):
            return measured(pyomo.value(value), value)

    def in_units_of(self, measure: Measure, item: Any, where: str, *, is_cost: bool) -> float | None:
        if not isinstance(item, ComponentBase):
            return None
        unit = unit_of(item.body if item.ctype is pyomo.Constraint else item)
        if is_cost:
            unit = None if self._money is None else unit_of(self._money / (1 if unit is None else unit))
        return None if unit is None else converted(measure, unit, where)

    def parameter(self, item: Any, where: str) -> tuple[Hashable, str, float]:
        is_slice = isinstance(item, IndexedComponent_slice)
        if is_slice or getattr(item, "ctype", None) is not pyomo.Param or not item.parent_component().mutable:
            detail = (
                f"{quote(str(item) if is_slice else title(item))} is no mutable Param, so the model does not "
                "know where it shows; declare it as Param(..., mutable=True)"
            )
            raise InvalidRequest.at("unknown_parameter", where, detail)
        with _evaluating("Param", item):
            return id(item), item.name, float(pyomo.value(item))

    def family_key(self, item: Any) -> Hashable:
        return id(item.parent_component() if hasattr(item, "parent_component") else item)

    def places(self, uncertain: Mapping[Hashable, str]) -> Places:
        finder = EffectFinder(uncertain)

        def effects(kind: str, part: Any, *expressions: Any) -> list[Effects]:
            try:
                with _evaluating(kind, part):
                    return [finder.effects(each) for each in expressions]
            except NotLinear as fault:
                detail = f"The {kind} {quote(part.name)} is not linear in {fault}."
                raise InvalidRequest("unsupported_model", detail) from None

        found = Places()
        for goal in self._objectives:
            found.objective.update(*effects("objective", goal, goal.expr))
        for row in self._rows:
            if row.expr is not pyomo.Constraint.Feasible and any(
                moves := effects("constraint", row, row.body, row.lower, row.upper)
            ):
                found.rows[id(row)] = Moves(*moves)
        for key, each in self._used.items():
            # The public bounds are merged with the domain's, by max and min.
            for at, (side, bound) in enumerate([("lower", each._lb), ("upper", each._ub)]):
                if not each.fixed and any(moves := effects("bound of", each, bound)):
                    found.bounds.append(
                        Bound(key, side, pyomo.value(bound), moves[0], each.domain.bounds()[at])
                    )
        return found

    def _active(self, kind: type) -> list[Any]:
        # A Reference lists its members a second time.
        return list(
            {id(each): each for each in self.model.component_data_objects(kind, active=True)}.values()
        )

    @cached_property
    def _money(self) -> Any:
        """The objective's unit, or None."""
        return unit_of(self._objectives[0].expr) if self._objectives else None

    @cached_property
    def _used(self) -> dict[int, Any]:
        """The variables of the active objective and constraints, wherever in the model they are declared."""
        whole, parts = self.model.model(), [*self._objectives, *self._rows]
        found = {id(each): each for part in parts for each in identify_variables(part.expr)}
        return {key: each for key, each in found.items() if each.model() is whole or each.fixed}

    @cached_property
    def _variables(self) -> list[Any]:
        return list(({id(each): each for each in self._active(pyomo.Var)} | self._used).values())


def _refuse_abstract(item: Any) -> None:
    """Such a family would seem to have no members."""
    if isinstance(item, pyomo.Component) and not item.is_constructed():
        detail = (
            f"{quote(item.name)} has no data, as it belongs to an abstract model or to none; "
            f"give the instance's own, such as instance.{item.name}."
        )
        raise InvalidRequest("invalid_request", detail)


def _cure(part: Any) -> str:
    if isinstance(part.parent_block().parent_component(), pyomo.Piecewise):
        return _FOR_PIECEWISE
    return _CURES.get(part.ctype.__name__, "")


@contextmanager
def _evaluating(kind: str, part: Any) -> Iterator[None]:
    try:
        yield
    except (ValueError, ArithmeticError, TypeError) as error:
        detail = f"The {kind} {quote(str(part))} has no value: {' '.join(str(error).split())}"
        if empty := re.search(r"evaluating Param value \((.*)\):", str(error)):
            detail = (
                f"The {kind} {quote(str(part))} has no value, as the Param {quote(empty[1])} "
                f"has no data yet; {_FILL}"
            )
        raise InvalidRequest("invalid_request", detail) from None


def _form(kind: str, part: Any) -> tuple[Terms, float]:
    with _evaluating(kind, part):
        form = linear_form(part.expr if kind == "objective" else part.body)
    if form is None:
        is_piecewise = re.search(r"\b(abs|Expr_if|max|min)\(", str(part.expr))
        raise unsupported(kind, part.name, cure=_FOR_A_TERM if is_piecewise else "")
    return form


def _row(row: Any) -> Row:
    if row.expr is pyomo.Constraint.Feasible:
        return Row(id(row), row.name, [], None, None)
    terms, shift = _form("constraint", row)
    with _evaluating("constraint", row):
        lower, upper = (None if side is None else side - shift for side in (row.lb, row.ub))
    # Pyomo keeps a >= b as b <= a, and Python may swap the operands of ==.
    either_way = row.expr.nargs() == 2 and all(map(is_potentially_variable, row.expr.args))
    return Row(id(row), row.name, terms, lower, upper, either_way)


def _column(variable: Any, used: bool) -> Column:
    if variable.fixed and variable.value is not None:
        whole = variable.is_integer() and float(variable.value).is_integer()
        return Column(id(variable), variable.name, whole, variable.value, variable.value, used)
    if variable.fixed and used:
        raise InvalidRequest("invalid_request", f"{quote(variable.name)} is fixed, but has no value.")
    if not (variable.is_integer() or variable.is_continuous()):
        raise unsupported("variable", variable.name, "has a domain with gaps")
    with _evaluating("bound of", variable):
        return Column(id(variable), variable.name, variable.is_integer(), variable.lb, variable.ub, used)
