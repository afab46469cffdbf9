"""The columns that a kind of table may have, and the line of a file that heads them."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, zip_longest

from robustmip.errors import quote
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.units import AS_AMOUNTS, changes_numbers, is_plain

Rows = Iterable[tuple[int, list[str]]]
"""The rows that hold something, each with the line that it starts on."""

_HEADER_WITHIN = 200
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    """Headings that stand for it where no column has its name."""
    amounts: bool = False
    """Whether it is in the model's units, so that its heading may add only a unit that we know."""


VARIABLE = Column("variable", ("name", "var", "variable name"))


@dataclass(frozen=True)
class Columns:
    """What a table has beside the column ``variable``."""

    choices: tuple[tuple[Column, ...], ...]
    """It needs all the columns of one of these, and the first such one counts."""
    optional: tuple[Column, ...] = ()
    telling: tuple[str, ...] = ()
    """Headings that mark numbers on another sheet as meant for this table."""
    other_key: Column | None = None
    """A table that has this optional column may lack ``variable``, whose cells are then all empty."""

    def __str__(self) -> str:
        first, *others = (" and ".join(column.name for column in choice) for choice in self.choices)
        return f"the columns variable and {first}" + "".join(f" (or {other})" for other in others)


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    places: dict[str, int]
    """Of the columns that are read, by name."""


def find_header(rows: Rows, part: Part, columns: Columns) -> Header | None:
    top = list(islice(rows, _HEADER_WITHIN))
    keys = (key for key in (VARIABLE, columns.other_key) if key)
    return next(filter(None, (_header_with(key, top, part, columns) for key in keys)), None)


def _header_with(key: Column, rows: Rows, part: Part, columns: Columns) -> Header | None:
    found = None
    for line, cells in rows:
        if found:
            # Headings that are merged downwards come again, beside those of the second level.
            if line > found.line + 1 or not _wanted(cells, key, columns):
                break
            cells = [own or above for own, above in zip_longest(cells, found.cells, fillvalue="")]
        if wanted := _wanted(cells, key, columns):
            found = Header(line, cells, _places(cells, line, part, (VARIABLE, *wanted, *columns.optional)))
    return found


def heading_of(cell: str) -> str:
    """In lower case and singular, without a unit in brackets."""
    bare = re.sub(r"[(\[].*[)\]]", "", cell[:_LONGEST_HEADING].casefold())
    return " ".join(re.findall(r"[^\W_]+", bare)).removesuffix("s")


def _wanted(cells: list[str], key: Column, columns: Columns) -> tuple[Column, ...]:
    """The columns that, with ``key``, make this line a header, or none."""
    headings = list(map(heading_of, cells))
    choices = columns.choices if _headed(key, headings) else ()
    return next((choice for choice in choices if all(_headed(each, headings) for each in choice)), ())


def _headed(column: Column, headings: list[str]) -> list[int]:
    spellings = (column.name,) if column.name in headings else column.aliases
    return [place for place, heading in enumerate(headings) if heading in spellings]


def _places(cells: list[str], line: int, part: Part, columns: tuple[Column, ...]) -> dict[str, int]:
    headings, places = list(map(heading_of, cells)), {}
    for column in columns:
        found = _headed(column, headings)
        if len(found) > 1:
            raise part.error("invalid_file", f"there are two columns {quote(column.name)}", line)
        if found:
            _check_unit(column, cells[found[0]], line, part)
            places[column.name] = found[0]
    absent = [column.name for column in columns if column.name not in places]
    for cell, heading in zip(cells, headings, strict=True):
        if near := difflib.get_close_matches(heading, absent, 1, 0.8):
            detail = f"the column {quote(cell)} is not {quote(near[0])}; correct it, or name it otherwise"
            raise part.error("invalid_file", detail, line)
    return places


def _check_unit(column: Column, cell: str, line: int, part: Part) -> None:
    unit = re.sub(rf"{column.name}s?", "", cell.strip("\ufeff\u200b"), count=1, flags=re.IGNORECASE)
    if changes_numbers(unit) or (column.amounts and not is_plain(unit)):
        detail = (
            f"the column {quote(cell)} would be read as it stands; {AS_AMOUNTS}, under {quote(column.name)}"
        )
        raise part.error("invalid_file", detail, line)
