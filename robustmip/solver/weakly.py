"""A callback to an owner, which makes no cycle: one would keep the model in memory after its solve."""

from collections.abc import Callable
from inspect import ismethod
from typing import Any, TypeVar
from weakref import WeakMethod

_Answer = TypeVar("_Answer")


def weakly(method: Callable[[], _Answer]) -> Callable[[], _Answer]:
    """The method's object must outlive every call."""
    assert ismethod(method)
    held: Any = WeakMethod(method)
    return lambda: held()()
