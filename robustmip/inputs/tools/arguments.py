"""The arguments of ``from_model``, with names for the tool's objects and floats for any kind of number."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from robustmip.errors import Fault, InvalidRequest, pointer, quote
from robustmip.inputs.doubts import doubt
from robustmip.inputs.files.uncertainty.parameter_table import FromIntervals
from robustmip.inputs.tools.adapter import Measure
from robustmip.inputs.tools.alignment import aligned, is_zero
from robustmip.inputs.tools.families import flattened, indexed, parts
from robustmip.inputs.tools.naming import title
from robustmip.inputs.tools.problems import ToolProblem
from robustmip.schema.parsing import Parsed, parse

_AN_ENTRY = "One is a dict, or a pair such as (item, {'relative': 0.1})"
_Unit = Literal["own", "cost"] | None
"""Of a number that belongs to a variable, a row or a parameter: that of the item itself, that of its cost, or
one that is not known."""
_UNITS: dict[str, _Unit] = {"deviations": "cost", "costs": "cost", "weights": None, "hint": "own"}
"""The fields that hold numbers by variable."""


class Numbers(NamedTuple):
    """What one pair of a variable, or a family, and its value stands for."""

    by_name: dict[str, Any]
    of_family: bool
    by_index: bool


class Entry(NamedTuple):
    item: Any
    """What stands for its ``name``, or None."""
    fields: dict[str, Any]
    where: str
    from_intervals: bool


class ArgumentReader:
    def __init__(self, problem: ToolProblem) -> None:
        self.problem = problem
        self._adapter, self._variables = problem.adapter, problem.variables

    def fields(self, given: Any, where: str) -> dict[str, Any]:
        """One object of a request, such as ``options`` or a group."""
        found: dict[str, Any] = {}
        for field, value in as_dict(given, where).items():
            if value is None:
                continue
            at = where + pointer(field)
            if field in _UNITS:
                numbers = self.numbers(value, at, are_deviations=_UNITS[field] == "cost", unit=_UNITS[field])
                found[field] = merged(numbers, at)
            elif field == "variables":
                listed = self.several(value)
                found[field] = [n for each in listed for n in self._variables.of(each, at, may_be_spare=True)]
            else:
                found[field] = self.amount(value, at)
        return found

    def entries(self, given: Any, where: str) -> list[Entry]:
        """Of a list of dicts and of pairs of an item and a dict, or of a mapping from items to dicts."""
        if given is None:
            return []
        if not isinstance(given, Iterable) or isinstance(given, str) or self._adapter.is_component(given):
            raise InvalidRequest.at("invalid_request", where, f"give a list of entries. {_AN_ENTRY}")
        found = []
        for at, each in enumerate(given.items() if hasattr(given, "items") else given):
            if isinstance(each, tuple | list) and len(each) == 2:
                item, fields = each[0], as_dict(each[1], f"{where}/{at}")
            elif isinstance(each, Mapping) and not self._adapter.is_component(each):
                item, fields = each.get("name"), {field: each[field] for field in each if field != "name"}
            else:
                raise InvalidRequest.at("invalid_request", f"{where}/{at}", f"this is no entry. {_AN_ENTRY}")
            found.append(Entry(_kept(item), fields, f"{where}/{at}", isinstance(each, FromIntervals)))
        return found

    def numbers(
        self, given: Any, where: str, *, are_deviations: bool, of_rows: bool = False, unit: _Unit = None
    ) -> Iterator[Numbers]:
        """A family takes one value for all, or values by index, and stands for the members that are used.

        A variable that the model lacks is passed over, unless it has a deviation, which would be lost.
        """
        names, unused = (self.problem.rows, set()) if of_rows else (self._variables, self.problem.unused)
        for item, value in pairs(given, where):
            members, value = self._adapter.leaves(item), self._plain(value)
            listed = [(item, value)]
            if members is not None:
                listed = [
                    (members[at], each) for at, each in self.by_index(item, members, value, where).items()
                ]
            found: dict[str, Any] = {}
            for each, number in listed:
                harmless = members is not None or not are_deviations or is_zero(number)
                for name in names.of(each, where, may_be_spare=harmless):
                    if members is None or name not in unused:
                        amount = self.amount(number, where, each, unit)
                        if found.setdefault(name, amount) is not amount and found[name] != amount:
                            raise InvalidRequest.at("duplicate_name", where, f"{quote(name)} is given twice")
            if are_deviations and not found and not all(is_zero(number) for _, number in listed):
                doubt_unused(item)
            yield Numbers(found, members is not None, members is not None and _has_indices(value))

    def by_index(self, family: Any, members: Mapping[Any, Any], given: Any, where: str) -> dict[Any, Any]:
        """The numbers of a family's ``leaves``, from one for all, some by index, or a list of all."""
        given = self._plain(given)
        if (numbers := self._flat(given)) is None:
            numbers = dict.fromkeys(members, given)
        else:
            numbers = aligned(family, members, given, self._spread(family, members, numbers), where)
        return {index: number for index, number in numbers.items() if members.get(index) is not None}

    def amount(self, given: Any, where: str, item: Any = None, unit: _Unit = None) -> Any:
        """``given`` as plain data. A number that has a unit is converted to that ``unit`` of ``item``."""
        number = self._plain(given)
        if not isinstance(number, Measure):
            return number
        if unit is not None:
            converted = self._adapter.in_units_of(number, item, where, is_cost=unit == "cost")
            if converted is not None:
                return converted
        if number:
            detail = f"{number:g} {number.unit} at {where} is taken as {number:g}, since it is not known"
            doubt("units", f"{detail} which unit the model has there. Check it, and give a plain number.")
        return float(number)

    def several(self, value: Any) -> list[Any]:
        """The items of a list. One object, name or family is a list of itself."""
        is_one = (
            self._adapter.is_component(value)
            or isinstance(value, str | Mapping)
            or not isinstance(value, Iterable)
        )
        return [value] if is_one else [_kept(each) for each in value]

    def _spread(self, family: Any, leaves: Mapping[Any, Any], numbers: dict[Any, Any]) -> dict[Any, Any]:
        """In ``model.site[:].make``, the number of one site is that of all its members."""
        if numbers.keys() <= leaves.keys():
            return numbers
        members, found = self._adapter.members(family) or {}, dict[Any, Any]()
        for index, number in numbers.items():
            inner = self._adapter.leaves(members[index]) if index in members else None
            found |= (
                {index: number} if inner is None else {(*parts(index), *parts(at)): number for at in inner}
            )
        return found

    def _flat(self, numbers: Any) -> dict[Any, Any] | None:
        if not _has_indices(numbers):
            return None
        items = indexed(numbers) or numbers.items()
        return flattened(((index, self._plain(each)) for index, each in items), self._flat)

    def _plain(self, value: Any) -> Any:
        value = self._adapter.number(value)
        if isinstance(value, Measure):
            return value
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, tuple | list):
            return list(map(self._plain, value))
        return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, int) else value


def doubt_unused(family: Any) -> None:
    doubt("unused", f"Left certain, since this model uses no member of {quote(title(family))}.")


def as_dict(given: Any, where: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InvalidRequest.at("invalid_request", where, "give a dict, such as {'relative': 0.1}")
    return dict(given)


def checked(kind: type[Parsed], fields: dict[str, Any], where: str) -> Parsed:
    """One part of a request, with its faults reported under ``where``."""
    try:
        return parse(kind, fields)
    except InvalidRequest as error:
        whose = f" (for {quote(name)})" if isinstance(name := fields.get("name"), str) else ""
        faults = (Fault(where + fault.pointer, fault.detail + whose) for fault in error.errors)
        raise InvalidRequest.of(error.code, faults) from None


def merged(parts: Iterable[Numbers], where: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for part in parts:
        for name, number in part.by_name.items():
            if name in found:
                raise InvalidRequest.at("duplicate_name", where, f"{quote(name)} is given twice")
            found[name] = number
    return found


def pairs(given: Any, where: str) -> list[tuple[Any, Any]]:
    try:
        return [(_kept(item), value) for item, value in (given.items() if hasattr(given, "items") else given)]
    except (TypeError, ValueError):
        detail = "give a mapping from variables to numbers, or a list of such pairs"
        raise InvalidRequest.at("invalid_request", where, detail) from None


def _kept(item: Any) -> Any:
    """A generator can be read only once."""
    return list(item) if isinstance(item, Iterator) else item


def _has_indices(numbers: Any) -> bool:
    return isinstance(numbers, list) or hasattr(numbers, "items")
