"""Arrays are read by position, which would mix up pandas' tables that list their labels in other orders."""

from collections.abc import Mapping
from typing import Any

from robustmip.errors import InvalidRequest
from robustmip.inputs.doubts import doubt


def check_labels(arguments: Mapping[str, Any], axis: int) -> None:
    """``arguments`` all have a value for each row (``axis`` 0), or for each variable (-1)."""
    labels = {name: each.axes[axis] for name, each in arguments.items() if hasattr(type(each), "iloc")}
    first_with: dict[frozenset[Any], str] = {}
    for name, own in labels.items():
        first = first_with.setdefault(frozenset(own), name)
        if len(own) == len(labels[first]) and not own.equals(labels[first]):
            detail = f"{name} has the labels of {first} in another order, but arrays are read by position"
            if own.dtype.kind not in "iu":
                raise InvalidRequest("invalid_request", f"{detail}; reindex it.")
            # Such labels may only count the lines that a table had before it was sorted.
            doubt("order", f"{detail}. Reindex it, or give its to_numpy() if the positions are right.")
