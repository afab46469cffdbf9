"""What the lines of a table name in the model, and the gamma that some of them share."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from robustmip.errors import InvalidRequest, quote, suggest
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.tables.names import find, resolve
from robustmip.inputs.files.tables.table import Table

if TYPE_CHECKING:
    from robustmip.schema.requests import Problem

Numbers = dict[tuple[int, str], float]
"""By line and column."""


@dataclass(frozen=True)
class ModelNames:
    variables: Collection[str]
    rows: Collection[str] = ()
    objective: str | None = None
    problem: "Callable[[], Problem] | None" = None
    """Its numbers, which only a table with low and high needs."""
    either_way: Mapping[str, int] = field(default_factory=dict)
    """The rows whose left and right a tool may have swapped. With -1, ``up`` lowers the side as it stands."""


@dataclass
class Lines:
    """Those that share a limit."""

    title: str
    lines: list[int] = field(default_factory=list)

    def gamma(self, numbers: Numbers) -> dict[str, float]:
        given = [(line, numbers[line, "gamma"]) for line in self.lines if (line, "gamma") in numbers]
        for line, gamma in given:
            if gamma != given[0][1]:
                first = f"{given[0][1]:g} on line {given[0][0]}"
                raise invalid(f"the gamma of {self.title} is {gamma:g} here, but {first}", line)
        return {"gamma": given[0][1]} if given else {}

    def gamma_of_group(self, numbers: Numbers) -> dict[str, float]:
        if not (limit := self.gamma(numbers)):
            advice = "give it one in a column gamma, or rename the column group"
            raise invalid(f"the group {self.title} has no gamma; {advice}", self.lines[0])
        return limit


def row_of(text: str, line: int, names: ModelNames) -> str:
    """Empty for the objective."""
    if not text.strip():
        return ""
    if (row := find(text, names.rows)) is not None:
        return row
    if text.strip().casefold() in ("objective", (names.objective or "obj").casefold()):
        return ""
    advice = suggest(text, names.rows) or "; leave it empty for the objective"
    raise UNCERTAINTY.error("unknown_constraint", f"unknown constraint {quote(text)}{advice}", line)


def variables_of(table: Table, lines: Iterable[int], names: ModelNames) -> dict[str, int]:
    cells = [(line, table.lines[line]["variable"]) for line in lines]
    for line, text in cells:
        if find(text, names.variables) is None and (row := find(text, names.rows)):
            detail = f"{quote(row)} is a constraint; for its side, name it in a column constraint"
            raise UNCERTAINTY.error("unknown_variable", f"{detail} and give no variable", line)
    return resolve(cells, UNCERTAINTY, names.variables)


def number_at(numbers: Numbers, line: int, column: str) -> float:
    if (line, column) not in numbers:
        raise UNCERTAINTY.error("invalid_number", "a number is missing", line)
    return numbers[line, column]


def invalid(detail: str, line: int) -> InvalidRequest:
    return UNCERTAINTY.error("invalid_file", detail, line)
