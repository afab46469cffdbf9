"""Plain containers as families: dicts, lists, arrays and pandas' tables, nested to any depth."""

from collections.abc import Callable, Iterable, Mapping, ValuesView
from typing import Any

import numpy as np

Indexed = Iterable[tuple[Any, Any]]


def indexed(container: Any) -> Indexed | None:
    """Each item after its index or its position. None if this is no container."""
    if hasattr(type(container), "iloc"):
        return (container.stack() if container.ndim == 2 else container).items()
    if isinstance(container, Mapping):
        return container.items()
    return enumerate(container) if isinstance(container, list | tuple | np.ndarray | ValuesView) else None


def flattened(items: Indexed, inner: Callable[[Any], Mapping[Any, Any] | None]) -> dict[Any, Any]:
    """``x[i][j]`` gets the index ``(i, j)``. ``inner`` gives an item's own members, if it has some."""
    found = {}
    for index, item in items:
        if (members := inner(item)) is None:
            found[index] = item
        else:
            found.update({(*parts(index), *parts(own)): each for own, each in members.items()})
    return found


def parts(index: Any) -> tuple[Any, ...]:
    return index if isinstance(index, tuple) else (index,)
