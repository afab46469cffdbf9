"""What an adapter tells of a modelling tool's model."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.families import flattened, indexed

Terms = list[tuple[Hashable, float]]
"""Coefficients, each after its column's key. A 0 that the tool keeps is kept."""
Effects = dict[tuple[Hashable, Hashable], float]
"""What a unit of δ adds, by the keys of a parameter and of a column. The column of a constant is None."""

WITH_BINARIES = "State it with binary variables and linear constraints."
REMOVED = "was removed from the model, so leave it out"
ONE_OBJECTIVE = "Keep one objective: add the others to it with weights, or bound them in constraints."


class Measure(float):
    """A number that came with one of the tool's units."""

    unit: Any

    def __new__(cls, number: float, unit: Any) -> Self:
        measure = super().__new__(cls, number)
        measure.unit = unit
        return measure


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
    either_way: bool = False
    """True where the tool may have swapped what the user wrote on the left and on the right."""


@dataclass(frozen=True, kw_only=True)
class Linear:
    name: str | None
    maximize: bool
    terms: Terms
    offset: float
    rows: list[Row]


class Moves(NamedTuple):
    """How the tool's parameters move ``lower ≤ body ≤ upper``."""

    body: Effects
    lower: Effects
    upper: Effects


class Bound(NamedTuple):
    """A column's bound that the tool's parameters move."""

    column: Hashable
    side: str
    value: float
    effects: Effects
    widest: float | None
    """The bound on that side that holds whatever the parameters are."""


@dataclass(frozen=True, kw_only=True)
class Places:
    """Where the tool's parameters show."""

    objective: Effects = field(default_factory=dict)
    rows: dict[Hashable, Moves] = field(default_factory=dict)
    bounds: list[Bound] = field(default_factory=list)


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
        """Of the column, rows or parameter that an object of the tool's is. Another model's fits none."""
        return [id(item)]

    def is_spare(self, item: Any, kind: str) -> bool:
        """For an object that is no column and no row: whether it may be this model's, of that kind."""
        return False

    def why_absent(self, item: Any) -> str | None:
        """If the tool can tell why an object is no part of the model: a clause that follows its name."""
        return None

    def is_component(self, item: Any) -> bool:
        """Whether it is a part of a model, though it may look like a list or a function."""
        return False

    def members(self, item: Any) -> Mapping[Any, Any] | None:
        """By index, if ``item`` is a family. A member that is None stands for a gap."""
        items = None if self.is_component(item) else indexed(item)
        return None if items is None else flattened(items, self.members)

    def leaves(self, item: Any) -> Mapping[Any, Any] | None:
        """As ``members``, but a member that is one of the tool's own families is opened too."""
        return self.members(item)

    def number(self, value: Any) -> Any:
        """The value of one of the tool's parameters; anything else as it is."""
        return value

    def in_units_of(self, measure: Measure, item: Any, where: str, *, is_cost: bool) -> float | None:
        """In the unit of a variable, row or parameter, or of a variable's cost. None if that has none."""
        return None

    def parameter(self, item: Any, where: str) -> tuple[Hashable, str, float]:
        """The key, name and value of one of the tool's parameters, which is to be uncertain."""
        detail = "this tool has no parameters of its own; give a name, and list its sides, terms or costs"
        raise InvalidRequest.at("unknown_parameter", where, detail)

    def family_key(self, item: Any) -> Hashable:
        """What one of the tool's parameters shares with the other members of its family."""
        return id(item)

    def places(self, uncertain: Mapping[Hashable, str]) -> Places:
        """Takes the names of parameters by their keys, and raises an error where one is not linear."""
        return Places()


def summed(terms: Iterable[tuple[Hashable, float]]) -> Terms:
    """With each column once."""
    found: dict[Hashable, float] = {}
    for key, number in terms:
        found[key] = found.get(key, 0) + number
    return list(found.items())


def unsupported(kind: str, name: object, fault: str = "is not linear", cure: str = "") -> InvalidRequest:
    title = f"The {kind} {quote(str(name))}" if name not in (None, "") else f"The {kind}"
    detail = f"{title} {fault}; a model must be linear in binary, integer and continuous variables."
    return InvalidRequest("unsupported_model", f"{detail} {cure}".rstrip())
