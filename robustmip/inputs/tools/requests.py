"""A request from a modelling tool's model, with uncertainty keyed by the tool's own objects."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from robustmip.errors import InvalidRequest, pointer, quote
from robustmip.inputs.files.models.screened import INFINITE_BOUND
from robustmip.inputs.files.paths import Range, to_request
from robustmip.inputs.tools import adapter_for
from robustmip.inputs.tools.adapter import Adapter, Column, Linear, Terms
from robustmip.inputs.tools.naming import Names
from robustmip.schema import FrontierRequest, Request

Keyed = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
Entries = Iterable[Mapping[str, Any]]


class _Arguments(TypedDict, total=False):
    deviations: Keyed | None
    relative: float | None
    risk: float | None
    weights: Keyed | None
    groups: Entries | None
    constraints: Entries | Keyed | None
    name: str | None
    options: Mapping[str, Any] | None


@overload
def from_model(model: Any, *, gamma: Range, **arguments: Unpack[_Arguments]) -> FrontierRequest: ...
@overload
def from_model(model: Any, *, budget: Range, **arguments: Unpack[_Arguments]) -> FrontierRequest: ...
@overload
def from_model(
    model: Any, *, gamma: float | None = None, budget: float | None = None, **arguments: Unpack[_Arguments]
) -> Request: ...
def from_model(
    model: Any,
    *,
    deviations: Keyed | None = None,
    gamma: float | Range | None = None,
    budget: float | Range | None = None,
    risk: float | None = None,
    relative: float | None = None,
    weights: Keyed | None = None,
    groups: Entries | None = None,
    constraints: Entries | Keyed | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Request | FrontierRequest:
    """The request for a model of PuLP, Pyomo or OR-Tools (MathOpt or pywraplp).

    The arguments are the fields of a request's ``uncertainty``. Wherever those name a variable or a row,
    the tool's own object will do, and pairs will do for a mapping. ``constraints`` is a list of entries,
    or maps each row to its entry. With a pair ``(from, to)`` for ``gamma`` or ``budget``, the request is
    one for ``frontier``.
    """
    adapter = adapter_for(model)
    columns, linear = adapter.columns(), adapter.linear()
    reader = _Reader(adapter, Names(adapter, columns, "variable"), Names(adapter, linear.rows, "constraint"))
    stated = {"deviations": deviations, "weights": weights, "relative": relative}
    uncertainty = reader.fields({**stated, "gamma": gamma, "budget": budget, "risk": risk}, "/uncertainty")
    if groups is not None:
        where = "/uncertainty/groups"
        uncertainty["groups"] = [reader.fields(each, f"{where}/{at}") for at, each in enumerate(groups)]
    if constraints is not None:
        uncertainty["constraints"] = list(reader.entries(constraints))
    return to_request(
        {
            "name": linear.name if name is None else name,
            "problem": reader.problem(columns, linear),
            "uncertainty": uncertainty,
            "options": reader.fields(options or {}, "/options"),
        }
    )


class _Reader:
    """Turns the tool's objects into names, and any kind of number into a float."""

    def __init__(self, adapter: Adapter, variables: Names, rows: Names) -> None:
        self._adapter, self._variables, self._rows = adapter, variables, rows

    def problem(self, columns: list[Column], linear: Linear) -> dict[str, Any]:
        rows = ((self._rows.by_key[row.key], row.terms, _sides(row.lower, row.upper)) for row in linear.rows)
        return {
            "variables": [_variable(self._variables.by_key[column.key], column) for column in columns],
            "objective": {
                "sense": "maximize" if linear.maximize else "minimize",
                "terms": self._terms(linear.terms, "The objective"),
                "offset": float(linear.offset),
            },
            "constraints": [
                {"name": name, "terms": self._terms(terms, f"The constraint {quote(name)}"), **sides}
                for name, terms, sides in rows
                if sides != {"lower": None, "upper": None}
            ],
        }

    def fields(self, given: Any, where: str) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            raise InvalidRequest.at("invalid_request", where, "give a dict, such as {'relative': 0.1}")
        found: dict[str, Any] = {}
        for field, value in given.items():
            if value is None:
                continue
            at = where + pointer(field)
            if field in ("deviations", "weights", "hint"):
                found[field] = self._by_variable(value, at)
            elif field == "variables":
                listed = value.values() if isinstance(value, Mapping) else self._several(value)
                found[field] = [name for item in listed for name in self._variables.of(item, at)]
            else:
                found[field] = self._plain(value)
        return found

    def entries(self, given: Any) -> Iterator[dict[str, Any]]:
        for place, item in enumerate(given.items() if hasattr(given, "items") else given):
            where = f"/uncertainty/constraints/{place}"
            if isinstance(item, tuple | list) and len(item) == 2:
                row, entry = item[0], self.fields(item[1], where)
            else:
                entry = self.fields(item, where)
                row = entry.pop("name", None)
            if row is None:
                yield entry
            else:
                yield from ({**entry, "name": name} for name in self._rows.of(row, where))

    def _several(self, value: Any) -> Iterable[Any]:
        is_one = isinstance(value, str) or self._adapter.members(value) is not None
        return [value] if is_one or not isinstance(value, Iterable) else value

    def _by_variable(self, given: Any, where: str) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for item, value in self._pairs(given, where):
            for name in self._variables.of(item, where):
                if name in found:
                    raise InvalidRequest.at("duplicate_name", where, f"{quote(name)} is given twice")
                found[name] = self._plain(value)
        return found

    def _pairs(self, given: Any, where: str) -> Iterator[tuple[Any, Any]]:
        """A family of variables takes one value for all, or values by index."""
        try:
            pairs = [(item, value) for item, value in (given.items() if hasattr(given, "items") else given)]
        except (TypeError, ValueError):
            detail = "give a mapping from variables to numbers, or a list of such pairs"
            raise InvalidRequest.at("invalid_request", where, detail) from None
        for item, value in pairs:
            members, value = self._adapter.members(item), self._adapter.number(value)
            if members is None or not hasattr(value, "items"):
                yield item, value
                continue
            for index, number in value.items():
                if index not in members:
                    detail = f"{quote(item.name)} has no index {quote(str(index))}"
                    raise InvalidRequest.at("unknown_variable", where, detail)
                yield members[index], number

    def _plain(self, value: Any) -> Any:
        value = self._adapter.number(value)
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, tuple | list):
            return list(map(self._plain, value))
        return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, int) else value

    def _terms(self, terms: Terms, title: str) -> dict[str, float]:
        names: Mapping[Hashable, str] = self._variables.by_key
        try:
            return {names[key]: float(coefficient) for key, coefficient in terms if coefficient}
        except KeyError:
            raise InvalidRequest("unknown_variable", f"{title} has a variable of another model.") from None


def _variable(name: str, column: Column) -> dict[str, Any]:
    sides = _sides(column.lower, column.upper)
    lower, upper = sides.values()
    binary = lower is not None and upper is not None and lower >= 0 and upper <= 1
    kind = "continuous" if not column.integer else "binary" if binary else "integer"
    return {"name": name, "type": kind, **sides}


def _sides(lower: float | None, upper: float | None) -> dict[str, float | None]:
    low, high = -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
    return {
        "lower": None if low <= -INFINITE_BOUND else low + 0.0,
        "upper": None if high >= INFINITE_BOUND else high + 0.0,
    }
