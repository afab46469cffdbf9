"""What an adapter tells of a modelling tool's model."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from robustmip.errors import InvalidRequest, quote

Terms = list[tuple[Hashable, float]]
"""Coefficients, each after its column's key. A 0 that the tool keeps is kept."""


class Column(NamedTuple):
    """A ``key`` identifies a variable or a row within its model. A ``name`` may be empty or repeated."""

    key: Hashable
    name: str
    integer: bool
    lower: float | None
    upper: float | None
    used: bool = True
    """False where the tool's own solve would pass it over, as nothing active has it."""


class Row(NamedTuple):
    """One with neither side stands for a constraint that always holds."""

    key: Hashable
    name: str
    terms: Terms
    lower: float | None
    upper: float | None


@dataclass(frozen=True, kw_only=True)
class Linear:
    name: str | None
    maximize: bool
    terms: Terms
    offset: float
    rows: list[Row]


class Adapter(ABC):
    def __init__(self, model: Any) -> None:
        self.model = model

    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def linear(self) -> Linear:
        """Raises ``unsupported`` for whatever would otherwise be lost."""

    @abstractmethod
    def put(self, values: list[float], *, optimal: bool) -> Any:
        """Takes a value for each of ``columns``, and leaves nothing of an earlier solve, such as duals."""

    def keys(self, item: Any) -> list[Hashable]:
        """Of the column, or the rows, that one of the tool's objects is. Another model's must fit none."""
        return [id(item)]

    def is_spare(self, item: Any) -> bool:
        """For an object that is no column and no row: whether it may be this model's all the same."""
        return False

    def members(self, item: Any) -> Mapping[Any, Any] | None:
        """By index, if ``item`` is a family of variables or constraints."""
        return None

    def number(self, value: Any) -> Any:
        """The value of one of the tool's parameters; anything else as it is."""
        return value


def unsupported(kind: str, name: object, fault: str = "is not linear") -> InvalidRequest:
    title = f"The {kind} {quote(str(name))}" if name not in (None, "") else f"The {kind}"
    detail = f"{title} {fault}; a model must be linear in binary, integer and continuous variables."
    return InvalidRequest("unsupported_model", detail)
