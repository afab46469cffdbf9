"""OR-Tools' ``CpModel``, with linear constraints and the Boolean ones that are a single row."""

from collections.abc import Hashable
from typing import Any

from ortools.sat.python import cp_model

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.adapter import (
    WITH_BINARIES,
    Adapter,
    Column,
    Linear,
    Row,
    Terms,
    summed,
    unsupported,
)

_ENDLESS = 2**62
"""No sum of CP-SAT's reaches this, so a side beyond it is none."""


class ToolAdapter(Adapter):
    def columns(self) -> list[Column]:
        found = []
        for at, each in enumerate(self.model.proto.variables):
            if len(domain := list(each.domain)) != 2:
                name = each.name or f"number {at}"
                if not domain:
                    raise _crossed("variable", name)
                raise unsupported("variable", name, "has a domain with gaps", WITH_BINARIES)
            found.append(Column(at, each.name, True, domain[0], domain[1]))
        return found

    def linear(self) -> Linear:
        model = self.model.proto
        if len(model.assumptions):
            raise unsupported("model", model.name, "has assumptions", "Add them as constraints.")
        # To read a part that the model lacks would add it.
        maximize, terms, offset = False, Terms(), 0.0
        if model.has_floating_point_objective():
            goal = model.floating_point_objective
            maximize, terms, offset = goal.maximize, _terms(goal), goal.offset
        elif model.has_objective():
            goal = model.objective
            if len(goal.domain):
                raise unsupported("objective", None, "has a domain", "Add it as a constraint.")
            scale = goal.scaling_factor or 1
            maximize, terms, offset = scale < 0, _terms(goal, scale), scale * goal.offset + 0.0
        rows = [_row(at, row) for at, row in enumerate(model.constraints)]
        return Linear(name=model.name or None, maximize=maximize, terms=terms, offset=offset, rows=rows)

    def put(self, values: list[float], *, optimal: bool) -> dict[Any, float]:
        """The model holds no values."""
        return {self.model.get_int_var_from_proto_index(at): value for at, value in enumerate(values)}

    def keys(self, item: Any) -> list[Hashable]:
        if isinstance(item, cp_model.IntVar | cp_model.Constraint) and item.model_proto is self.model.proto:
            return [item.index if isinstance(item, cp_model.IntVar) else ("row", item.index)]
        return []


def _terms(part: Any, scale: float = 1) -> Terms:
    """Here the index ``~i`` stands for minus the variable ``i``."""
    listed = zip(part.vars, part.coeffs, strict=True)
    return summed((at, scale * number) if at >= 0 else (~at, -scale * number) for at, number in listed)


def _row(at: int, row: Any) -> Row:
    name, conditions = row.name or f"number {at}", list(row.enforcement_literal)
    if row.has_bool_or() or row.has_bool_and():
        literals = list((row.bool_or if row.has_bool_or() else row.bool_and).literals)
        needed = 1 if row.has_bool_or() else len(literals)
        # A condition that fails meets the whole need.
        counted = [(each, 1) for each in literals] + [(~each, needed) for each in conditions]
        return _count(at, row.name, counted, needed, None)
    if conditions:
        raise unsupported("constraint", name, "has only_enforce_if", WITH_BINARIES)
    if row.has_at_most_one():
        return _count(at, row.name, [(each, 1) for each in row.at_most_one.literals], None, 1)
    if row.has_exactly_one():
        return _count(at, row.name, [(each, 1) for each in row.exactly_one.literals], 1, 1)
    if not row.has_linear():
        kinds = (each[4:] for each in dir(row) if each.startswith("has_") and getattr(row, each)())
        raise unsupported("constraint", name, f"is of the kind {next(kinds, 'empty')}", WITH_BINARIES)
    if not (domain := list(row.linear.domain)):
        raise _crossed("constraint", name)
    if len(domain) != 2:
        raise unsupported("constraint", name, "has a domain with gaps, as from !=", WITH_BINARIES)
    lower, upper = None if domain[0] <= -_ENDLESS else domain[0], None if domain[1] >= _ENDLESS else domain[1]
    return Row(("row", at), row.name, _terms(row.linear), lower, upper)


def _crossed(kind: str, name: str) -> InvalidRequest:
    detail = f"The {kind} {quote(name)} allows no value, as when its lower bound is above its upper."
    return InvalidRequest("invalid_bounds", detail)


def _count(at: int, name: str, literals: list[tuple[int, int]], least: int | None, most: int | None) -> Row:
    """Bounds on a weighted sum of literals, where ``~i`` stands for 1 minus the variable ``i``."""
    terms = summed((each, weight) if each >= 0 else (~each, -weight) for each, weight in literals)
    constant = sum(weight for each, weight in literals if each < 0)
    lower, upper = (None if side is None else side - constant for side in (least, most))
    return Row(("row", at), name, terms, lower, upper)
