"""The field ``observes`` of a ``recourse`` entry: one list for all its variables, or one for each.

To merge lists that were meant for one variable each would let rules see the future, so what may be either
is refused.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.doubts import doubt
from robustmip.inputs.tools.families import is_pandas, label, parts
from robustmip.inputs.tools.parameters import ParameterReader

Observer = Callable[[Any], dict[str, Any]]
"""Gives the field for the member at an index."""

_LISTS = (list, tuple, set, frozenset, np.ndarray)
_SAY_WHICH = "give a dict or a function of a family's index, or one flat list if all observe all of it"


def observer(given: Any, members: Mapping[Any, Any] | None, known: ParameterReader, where: str) -> Observer:
    """``members`` is None for a single variable."""
    if given is None:
        return lambda _: {}
    if (of_index := _by_index(given, members, known, where)) is None:
        same = {"observes": known.names(given, where)}
        return lambda _: same

    def at(index: Any) -> dict[str, Any]:
        if (seen := of_index(label(index))) is None:
            detail = (
                f"there is nothing for the index {quote(str(label(index)))}; give [] if it observes nothing"
            )
            raise InvalidRequest.at("invalid_request", where, detail)
        return {"observes": known.names(seen, where)}

    return at


def check_for_pattern(
    given: Any, variables: Callable[[], list[str]], known: ParameterReader, where: str
) -> None:
    """A pattern's ``variables`` have no index, so they all observe the same."""
    if isinstance(given, Mapping) and not known.adapter.is_component(given):
        is_for_each = not given.keys().isdisjoint(variables())
    elif (lists := _inner_lists(given, known, where)) is not None:
        count = len(variables())
        is_for_each = count > 1 and (_overlap(lists) or (len(lists) == count and _all_plain(given)))
    else:
        return
    if is_for_each:
        raise _ambiguous(where)


def _by_index(
    given: Any, members: Mapping[Any, Any] | None, known: ParameterReader, where: str
) -> Callable[[Any], Any] | None:
    """What the member at an index observes, or None if all observe the same."""
    if known.adapter.is_component(given):
        return None
    if callable(given):
        if members is None:
            detail = "a function of the index needs a family of variables"
            raise InvalidRequest.at("invalid_request", where, detail)
        return lambda index: given(*parts(index))
    if not members:
        return None
    if is_pandas(given) and given.ndim == 1 and _all_plain(given):
        if not given.index.is_unique:
            raise InvalidRequest.at("duplicate_name", where, "its index repeats; call reset_index")
        return given.get
    if isinstance(given, Mapping):
        return given.get if _is_dict_by_index(given, members, where) else None
    return given.__getitem__ if _is_list_by_index(given, members, known, where) else None


def _is_dict_by_index(given: Mapping[Any, Any], members: Mapping[Any, Any], where: str) -> bool:
    """A dict of lists is. Any other is a family that all observe, unless it could be either."""
    if given and _all_plain(given.values()):
        return True
    if given.keys() & {*members, *(parts(index)[0] for index in members)}:
        detail = "put this dict in a list if every variable observes all of it, or give a list for each index"
        raise InvalidRequest.at("invalid_request", where, detail)
    return False


def _is_list_by_index(given: Any, members: Mapping[Any, Any], known: ParameterReader, where: str) -> bool:
    """``[[], [d0], [d0, d1]]`` is, and ``[demands, prices]`` is not unless the family has two members."""
    if len(members) < 2 or (lists := _inner_lists(given, known, where)) is None:
        return False
    is_history = _overlap(lists) or not all(lists)
    if is_history and members.keys() == set(range(len(lists))):
        return True
    fits = len(lists) in (len(members), len({parts(index)[0] for index in members}))
    if _overlap(lists) or (fits and (is_history or _all_plain(given))):
        raise _ambiguous(where)
    if members.keys() == set(range(len(lists))):
        doubt("observes", f"Each variable at {where} observes all of these families. If not, {_SAY_WHICH}.")
    return False


def _inner_lists(given: Any, known: ParameterReader, where: str) -> list[list[str]] | None:
    """The names in each item, if ``given`` is a list of several lists or families that hold some."""
    if not isinstance(given, list | tuple | np.ndarray) or len(given) < 2:
        return None
    if not all(isinstance(each, _LISTS) or known.adapter.members(each) is not None for each in given):
        return None
    lists = [known.names(each, where) for each in given]
    return lists if any(lists) else None


def _overlap(lists: list[list[str]]) -> bool:
    return len(set().union(*lists)) < sum(len(set(each)) for each in lists)


def _all_plain(items: Any) -> bool:
    return all(isinstance(each, _LISTS) for each in items)


def _ambiguous(where: str) -> InvalidRequest:
    detail = f"these lists may be one for each variable, or all for every variable; {_SAY_WHICH}"
    return InvalidRequest.at("invalid_request", where, detail)
