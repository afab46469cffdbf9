"""Tables of numbers by variable, as people and spreadsheets save them in CSV, TSV or a workbook."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass

from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.headers import Columns, Header, Rows, find_header
from robustmip.inputs.files.tables.numbers import read_numbers
from robustmip.inputs.files.tables.skipped import check_skipped, is_comment

_DELIMITERS = ",;\t|"
_END = "\0"


@dataclass(frozen=True)
class OtherColumn:
    """One that is not read."""

    place: int
    heading: str
    cells: dict[int, str]
    """Those that hold something, by line."""


@dataclass(frozen=True)
class Table:
    lines: dict[int, dict[str, str]]
    """The cells of each line, by heading."""
    part: Part
    usual_mark: str
    header: Header
    others: list[OtherColumn]

    def numbers(self, *headings: str) -> dict[tuple[int, str], float]:
        """By line and heading, for the cells that hold something."""
        cells = {
            (line, heading): (line, row[heading])
            for line, row in self.lines.items()
            for heading in headings
            if row.get(heading, "").strip()
        }
        return dict(zip(cells, read_numbers(list(cells.values()), self.part, self.usual_mark), strict=True))


def read_table(text: str, part: Part, names: Collection[str], columns: Columns) -> Table | None:
    """None where the text has no such header."""
    for delimiter in _DELIMITERS:
        if header := find_header(_rows(text, delimiter, part, strict=False), part, columns):
            return table_of(_rows(text, delimiter, part, strict=True), header, part, names, delimiter)
    return None


def table_of(rows: Rows, header: Header, part: Part, names: Collection[str], delimiter: str | None) -> Table:
    """A workbook has no ``delimiter``, so no cell was split, and notes may stand beside the table."""
    width = max(place for place, cell in enumerate(header.cells) if cell.strip()) + 1
    below, body = [], []
    for line, row in rows:
        if line == header.line or row == header.cells or is_comment(row, header, names):
            continue
        if line > header.line:
            below.append((line, row))
        if line > header.line and (delimiter or any(row[place].strip() for place in header.places.values())):
            body.append((line, row))
        else:
            check_skipped(line, row, header, part, names)
    if not body:
        raise part.error("empty_file", "has a header and no rows")
    widest = max(len(header.cells), min(len(row) for _, row in body))
    for line, row in body if delimiter else ():
        if any(cell.strip() for cell in row[width:]) or (delimiter == "," and _splits_a_number(row, widest)):
            advice = "; put a name or number with a comma in quotes" if delimiter == "," else ""
            raise part.error("invalid_file", f"this row has more cells than the header{advice}", line)
        row += [""] * (width - len(row))
    places = header.places.items()
    lines = {line: {"variable": ""} | {heading: row[at] for heading, at in places} for line, row in body}
    return Table(lines, part, "," if delimiter == ";" else ".", header, _other_columns(below, header))


def _other_columns(rows: Rows, header: Header) -> list[OtherColumn]:
    read, cells = set(header.places.values()), defaultdict[int, dict[int, str]](dict)
    for line, row in rows:
        for place, cell in enumerate(row):
            if place not in read and cell.strip():
                cells[place][line] = cell
    return [OtherColumn(place, header.cells[place], cells[place]) for place in sorted(cells)]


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


def _splits_a_number(row: list[str], width: int) -> bool:
    """A decimal comma in a row whose last cell is empty leaves no text beyond the header, only a cell."""
    return len(row) > width and re.search(r"\d,\d", ",".join(row[1:])) is not None
