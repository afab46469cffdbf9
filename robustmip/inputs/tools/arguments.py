"""The arguments of ``from_model``, with names for the tool's objects and floats for any kind of number."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from robustmip.errors import InvalidRequest, pointer, quote
from robustmip.inputs.tools.naming import title
from robustmip.inputs.tools.problems import ToolProblem


class Numbers(NamedTuple):
    """What one pair of a variable, or a family, and its value stands for."""

    by_name: dict[str, Any]
    of_family: bool
    by_index: bool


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
            if field in ("deviations", "weights", "hint"):
                found[field] = merged(self.numbers(value, at, are_deviations=field == "deviations"), at)
            elif field == "variables":
                listed = self._several(value)
                found[field] = [n for each in listed for n in self._variables.of(each, at, may_be_spare=True)]
            else:
                found[field] = self._plain(value)
        return found

    def numbers(self, given: Any, where: str, *, are_deviations: bool) -> Iterator[Numbers]:
        """A family takes one value for all, or values by index, and stands for the members that are used.

        A variable that the model lacks is passed over, unless it has a deviation, which would be lost.
        """
        for item, value in _pairs(given, where):
            members, value = self._adapter.members(item), self._plain(value)
            by_index = members is not None and hasattr(value, "items")
            found = {}
            for each, number in self._by_index(item, members, value, where) if by_index else [(item, value)]:
                harmless = members is not None or not are_deviations or _is_zero(number)
                for name in self._variables.of(each, where, may_be_spare=harmless):
                    if members is None or name not in self.problem.unused:
                        found[name] = number
            yield Numbers(found, members is not None, by_index)

    def _by_index(self, family: Any, members: Any, values: Any, where: str) -> Iterator[tuple[Any, Any]]:
        for index, value in values.items():
            number = self._plain(value)
            if index in members:
                yield members[index], number
            elif not _is_zero(number):
                detail = f"{quote(title(family))} has no index {quote(str(index))}"
                raise InvalidRequest.at("unknown_variable", where, detail)

    def _several(self, value: Any) -> Iterable[Any]:
        if isinstance(value, str) or self._adapter.members(value) is not None:
            return [value]
        if isinstance(value, Mapping):
            return value.values()
        return value if isinstance(value, Iterable) else [value]

    def _plain(self, value: Any) -> Any:
        value = self._adapter.number(value)
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, tuple | list):
            return list(map(self._plain, value))
        return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, int) else value


def as_dict(given: Any, where: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InvalidRequest.at("invalid_request", where, "give a dict, such as {'relative': 0.1}")
    return dict(given)


def merged(parts: Iterable[Numbers], where: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for part in parts:
        for name, number in part.by_name.items():
            if name in found:
                raise InvalidRequest.at("duplicate_name", where, f"{quote(name)} is given twice")
            found[name] = number
    return found


def _pairs(given: Any, where: str) -> list[tuple[Any, Any]]:
    try:
        return [(item, value) for item, value in (given.items() if hasattr(given, "items") else given)]
    except (TypeError, ValueError):
        detail = "give a mapping from variables to numbers, or a list of such pairs"
        raise InvalidRequest.at("invalid_request", where, detail) from None


def _is_zero(number: Any) -> bool:
    return isinstance(number, int | float) and number == 0
