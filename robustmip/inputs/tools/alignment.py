"""Which of the numbers that come with a family belongs to which member."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.doubts import doubt
from robustmip.inputs.tools.families import Repeat, is_pandas
from robustmip.inputs.tools.naming import title


def aligned(
    family: Any, members: Mapping[Any, Any], given: Any, numbers: dict[Any, Any], where: str
) -> dict[Any, Any]:
    """``numbers`` are those of ``given``, by its own indices. They come back by those of ``members``."""
    if list(numbers) == list(members):
        return numbers
    is_list, is_shuffled = isinstance(given, list), numbers.keys() == members.keys()
    if is_list and is_pandas(family) and len(numbers) == len(members) and _has_shape(given, family.shape):
        if is_shuffled:
            _doubt_order(family, "a list by position, as in pandas, and not by its index")
        return dict(zip(members, numbers.values(), strict=True))
    if is_list and not is_shuffled:
        detail = (
            f"a list needs one number for each member of {quote(title(family))}, indexed from 0; "
            "or give a dict by index"
        )
        raise InvalidRequest.at("invalid_request", where, detail)
    for repeat in (index for index in (*members, *numbers) if isinstance(index, Repeat)):
        detail = (
            f"the index {quote(str(repeat.index))} repeats, so it does not say which number belongs to which "
            f"member of {quote(title(family))}; give both the same index, or call reset_index"
        )
        raise InvalidRequest.at("duplicate_name", where, detail)
    for index, number in numbers.items():
        if index not in members and not (number is None or is_zero(number)):
            detail = f"{quote(title(family))} has no index {quote(str(index))}"
            raise InvalidRequest.at("unknown_variable", where, detail)
    is_by_position = not is_pandas(family) and not hasattr(family, "keys")
    if is_pandas(given) and is_shuffled and is_by_position:
        _doubt_order(family, "a pandas table by its index, which is not in order")
    return numbers


def is_zero(number: Any) -> bool:
    return isinstance(number, int | float) and number == 0


def _has_shape(given: list[Any], shape: tuple[int, ...]) -> bool:
    return np.array(given, dtype=object).shape[: len(shape)] == shape


def _doubt_order(family: Any, how: str) -> None:
    doubt(
        "order",
        f"The members of {quote(title(family))} take their numbers from {how}. "
        "Check that this is meant, or call reset_index(drop=True) on the table.",
    )
