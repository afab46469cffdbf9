"""Plain containers as families: dicts, lists, arrays and pandas' tables, nested to any depth."""

from collections.abc import Callable, Iterable, Mapping, ValuesView
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

Indexed = Iterable[tuple[Any, Any]]


@dataclass(frozen=True)
class Repeat:
    """Stands for an index that an earlier member has too, as pandas allows."""

    index: Any
    place: int


def is_pandas(item: Any) -> bool:
    return hasattr(type(item), "iloc")


def indexed(container: Any) -> Indexed | None:
    """Each item after its index or its position. None if this is no container."""
    if is_pandas(container) and container.ndim == 2:
        indices = (
            (*parts(row), *parts(column)) for row, column in product(container.index, container.columns)
        )
        cells = zip(indices, container.to_numpy(object).flat, container.isna().to_numpy().flat, strict=True)
        return ((index, None if is_empty else cell) for index, cell, is_empty in cells)
    if is_pandas(container) or isinstance(container, Mapping):
        return container.items()
    return enumerate(container) if isinstance(container, list | tuple | np.ndarray | ValuesView) else None


def flattened(items: Indexed, inner: Callable[[Any], Mapping[Any, Any] | None]) -> dict[Any, Any]:
    """``x[i][j]`` gets the index ``(i, j)``. ``inner`` gives an item's own members, if it has some."""
    found: dict[Any, Any] = {}

    def add(index: Any, item: Any) -> None:
        found[Repeat(index, len(found)) if index in found else index] = item

    for index, item in items:
        if (members := inner(item)) is None:
            add(index, item)
        else:
            for own, each in members.items():
                add((*parts(index), *parts(own)), each)
    return found


def label(index: Any) -> Any:
    """An index as the user wrote it."""
    return index.index if isinstance(index, Repeat) else index


def parts(index: Any) -> tuple[Any, ...]:
    index = label(index)
    return index if isinstance(index, tuple) else (index,)
