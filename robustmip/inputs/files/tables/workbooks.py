"""A table from the sheet of an .xlsx workbook that has its columns."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from robustmip.errors import quote
from robustmip.inputs.files.capped import run_capped
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.headers import Columns, Header, find_header, heading_of
from robustmip.inputs.files.tables.numbers import Exact, looks_numeric
from robustmip.inputs.files.tables.table import Table, table_of


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    rows: list[tuple[int, list[str]]]
    hidden: list[int]
    """Its hidden lines."""
    merges: list[tuple[int, int, int, int]]
    """The top, left, bottom and right of each merged cell."""


def read_workbook(
    content: bytes, part: Part, names: Collection[str], columns: Columns, limits: ReadLimits
) -> Table:
    sheets = _sheets(content, part, limits)
    sheet, header = _choose(sheets, part, columns)
    for other in sheets:
        if other.visible and other is not sheet and (cell := _telling_cell(other, columns)):
            detail = (
                f"has {quote(cell)} on the sheet {quote(other.name)}, but only {quote(sheet.name)} is read; "
                "move those numbers into its table, or hide the other sheet"
            )
            raise part.error("invalid_file", detail)
    table = table_of(sheet.rows, header, part, names, delimiter=None)
    if hidden := table.lines.keys() & sheet.hidden:
        detail = "this row is hidden or filtered out; show it if it counts, and delete it if not"
        raise part.error("invalid_file", detail, min(hidden))
    _check_merged_headings(sheet, table)
    return table


def _sheets(content: bytes, part: Part, limits: ReadLimits) -> list[_Sheet]:
    with TemporaryDirectory(prefix="robustmip-") as name:
        folder = Path(name)
        (folder / "book.xlsx").write_bytes(content)
        run_capped("robustmip.inputs.files.tables.workbook_child", folder, limits, part)
        book = json.loads((folder / "sheets.json").read_bytes())
    if "limit exceeded" in book.get("error", ""):
        raise part.error(
            "file_too_large", "has a sheet that spans too many cells; clear those far from the table"
        )
    if "error" in book:
        raise part.error("invalid_file", f"is a damaged workbook ({quote(book['error'])})")
    return [
        _Sheet(**sheet | {"rows": [(line, list(map(_text, row))) for line, row in sheet["rows"]]})
        for sheet in book["sheets"]
    ]


def _choose(sheets: list[_Sheet], part: Part, columns: Columns) -> tuple[_Sheet, Header]:
    """The one visible sheet that has the columns, or else the one hidden sheet."""
    for visible in (True, False):
        candidates = (sheet for sheet in sheets if sheet.visible == visible)
        found = [
            (sheet, header) for sheet in candidates if (header := find_header(sheet.rows, part, columns))
        ]
        if len(found) > 1:
            both = " and ".join(quote(sheet.name) for sheet, _ in found[:2])
            detail = f"has the columns on more than one sheet, {both}; hide or remove all but one"
            raise part.error("invalid_file", detail)
        if found:
            return found[0]
    listed = ", ".join(quote(sheet.name) for sheet in sheets[:10])
    raise part.error("unknown_format", f"is a workbook in which no sheet ({listed}) has {columns}")


def _telling_cell(sheet: _Sheet, columns: Columns) -> str | None:
    """A telling heading with a number below or beside it."""
    for (_, row), (_, below) in pairwise([*sheet.rows[:200], (0, [])]):
        for place, cell in enumerate(row):
            neighbours = row[place + 1 : place + 2] + below[place : place + 1]
            if heading_of(cell) in columns.telling and any(map(looks_numeric, neighbours)):
                return cell
    return None


def _check_merged_headings(sheet: _Sheet, table: Table) -> None:
    """Of the columns under one heading, only the first is read."""
    header = table.header
    for top, left, bottom, right in sheet.merges:
        spans_a_heading = top <= header.line <= bottom and left in header.places.values()
        if spans_a_heading and any(left < other.place <= right for other in table.others):
            detail = f"{quote(header.cells[left])} is merged over several columns; give each its own heading"
            raise table.part.error("invalid_file", detail, header.line)


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else Exact(repr(cell).removesuffix(".0"))
