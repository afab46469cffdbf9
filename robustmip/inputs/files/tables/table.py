"""Tables of numbers by variable, as people and spreadsheets save them in CSV, TSV or a workbook."""

import csv
import difflib
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from robustmip.errors import quote, suggest
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.numbers import Cell, read_numbers

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")
"""A cell that we write with one of these first gets an apostrophe, which keeps it text in a spreadsheet."""

Rows = Iterable[tuple[int, list[str]]]
"""The rows that hold something, each with the line that it starts on."""

_DELIMITERS = ",;\t|"
_END = "\0"
_HEADER_WITHIN = 200
_SPELLINGS = {"constraint name": "constraint", "group name": "group", "γ": "gamma"}
_ALIASES = {"name": "variable", "var": "variable", "variable name": "variable"}


@dataclass(frozen=True)
class Table:
    lines: dict[int, dict[str, str]]
    """The cells of each line, by heading."""
    part: Part
    usual_mark: str

    def numbers(self, *headings: str) -> dict[tuple[int, str], float]:
        """By line and heading, for the cells that hold something."""
        cells = {
            (line, heading): (line, row[heading])
            for line, row in self.lines.items()
            for heading in headings
            if row.get(heading, "").strip()
        }
        return dict(zip(cells, read_numbers(list(cells.values()), self.part, self.usual_mark), strict=True))


@dataclass(frozen=True)
class Columns:
    """What a table has beside the column ``variable``."""

    choices: tuple[tuple[str, ...], ...]
    """It needs all the columns of one of these, and the first such one counts."""
    optional: tuple[str, ...] = ()

    def __str__(self) -> str:
        first, *others = (" and ".join(choice) for choice in self.choices)
        return f"the columns variable and {first}" + "".join(f" (or {other})" for other in others)


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    places: dict[str, int]


def read_table(text: str, part: Part, names: Collection[str], columns: Columns) -> Table | None:
    """None where the text has no such header."""
    for delimiter in _DELIMITERS:
        if header := find_header(_rows(text, delimiter, part, strict=False), part, columns):
            return table_of(_rows(text, delimiter, part, strict=True), header, part, names, delimiter)
    return None


def find_header(rows: Rows, part: Part, columns: Columns) -> Header | None:
    for line, cells in islice(rows, _HEADER_WITHIN):
        headings = set(_headings(cells))
        for wanted in (("variable", *choice) for choice in columns.choices):
            if headings.issuperset(wanted):
                return Header(line, cells, _places(cells, line, part, wanted, columns.optional))
    return None


def table_of(rows: Rows, header: Header, part: Part, names: Collection[str], delimiter: str | None) -> Table:
    """A workbook has no ``delimiter``, so no cell was split, and notes may stand beside the table."""
    width = max(place for place, cell in enumerate(header.cells) if cell.strip()) + 1
    body = [
        (line, row)
        for line, row in rows
        if line > header.line and row != header.cells and not _is_comment(row, names)
        if delimiter or any(row[place].strip() for place in header.places.values())
    ]
    if not body:
        raise part.error("empty_file", "has a header and no rows")
    widest = max(len(header.cells), min(len(row) for _, row in body))
    for line, row in body if delimiter else ():
        if any(cell.strip() for cell in row[width:]) or (delimiter == "," and _splits_a_number(row, widest)):
            advice = "; put a name or number with a comma in quotes" if delimiter == "," else ""
            raise part.error("invalid_file", f"this row has more cells than the header{advice}", line)
        row += [""] * (width - len(row))
    lines = {line: {heading: row[place] for heading, place in header.places.items()} for line, row in body}
    return Table(lines, part, "," if delimiter == ";" else ".")


def as_text(name: str) -> str:
    """A name as a cell that no spreadsheet takes for a formula."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def find(text: str, names: Collection[str]) -> str | None:
    """The one of ``names`` that a cell spells."""
    return next((spelling for spelling in _spellings(text) if spelling in names), None)


def resolve(cells: Sequence[Cell], part: Part, names: Collection[str]) -> dict[str, int]:
    """The model's name for each cell, with its line. Each must be known, and come once."""
    lines: dict[str, int] = {}
    for line, text in cells:
        if (name := find(text, names)) is None:
            detail = f"unknown variable {quote(text)}{suggest(text, names)}"
            raise part.error("unknown_variable", detail if text.strip() else "a name is missing", line)
        if name in lines:
            raise part.error("duplicate_name", f"{quote(name)} is also on line {lines[name]}", line)
        lines[name] = line
    return lines


def _spellings(text: str) -> Iterator[str]:
    if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS):
        yield text[1:]
    yield text
    bare = text.strip().strip("\ufeff\u200b").strip()
    yield bare
    yield from (unicodedata.normalize(form, bare) for form in ("NFC", "NFD"))
    yield re.sub(r"\s", " ", bare)


def _rows(text: str, delimiter: str, part: Part, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    # A quote that never closes would swallow the rows after it, and this last one with them.
    reader = csv.reader(
        io.StringIO(f"{text}\n{_END}", newline=""), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    with suppress(csv.Error):
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            if any(cell.strip() for cell in row):
                yield line, row
            line = reader.line_num + 1
    if strict:
        raise part.error("invalid_file", "a quote opens here and never closes", line)


def _headings(header: list[str]) -> list[str]:
    """Each heading in lower case and singular, without a unit in brackets."""
    words = [
        " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*[)\]]", "", cell.casefold()))) for cell in header
    ]
    words = [word.removesuffix("s") for word in words]
    words = [_SPELLINGS.get(word, word) for word in words]
    return words if "variable" in words else [_ALIASES.get(word, word) for word in words]


def _places(
    header: list[str], line: int, part: Part, wanted: Sequence[str], optional: Sequence[str]
) -> dict[str, int]:
    places: dict[str, int] = {}
    headings = _headings(header)
    absent = [heading for heading in optional if heading not in headings]
    for place, (cell, heading) in enumerate(zip(header, headings, strict=True)):
        if heading in (*wanted, *optional):
            if places.setdefault(heading, place) != place:
                raise part.error("invalid_file", f"there are two columns {quote(heading)}", line)
            if "%" in cell:
                raise part.error(
                    "invalid_file", f"the column {quote(cell)} must hold amounts, not shares", line
                )
        elif near := difflib.get_close_matches(heading, absent, 1, 0.8):
            detail = f"the column {quote(cell)} is not {quote(near[0])}; correct it, or name it otherwise"
            raise part.error("invalid_file", detail, line)
    return places


def _is_comment(row: list[str], names: Collection[str]) -> bool:
    return (
        row[0].startswith("#")
        and row[0] not in names
        and not any(re.match(r"\s*[\d.]", cell) for cell in row)
    )


def _splits_a_number(row: list[str], width: int) -> bool:
    """A decimal comma in a row whose last cell is empty leaves no text beyond the header, only a cell."""
    return len(row) > width and re.search(r"\d,\d", ",".join(row[1:])) is not None
