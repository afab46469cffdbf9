"""A table from the sheet of an .xlsx workbook that has its columns."""

import json
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory

from robustmip.errors import quote
from robustmip.inputs.files.capped import run_capped
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.numbers import Exact
from robustmip.inputs.files.tables.table import Columns, Table, find_header, table_of


def read_workbook(
    content: bytes, part: Part, names: Collection[str], columns: Columns, limits: ReadLimits
) -> Table:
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
    found = []
    for sheet in book["sheets"]:
        rows = [(line, list(map(_text, row))) for line, row in sheet["rows"]]
        if header := find_header(rows, part, columns):
            found.append((sheet, header, rows))
    found = [each for each in found if each[0]["visible"]] or found
    if not found:
        sheets = ", ".join(quote(sheet["name"]) for sheet in book["sheets"][:10])
        raise part.error("unknown_format", f"is a workbook in which no sheet ({sheets}) has {columns}")
    if len(found) > 1:
        sheets = " and ".join(quote(sheet["name"]) for sheet, _, _ in found[:2])
        detail = f"has the columns on more than one sheet, {sheets}; hide or remove all but one"
        raise part.error("invalid_file", detail)
    _, header, rows = found[0]
    return table_of(rows, header, part, names, delimiter=None)


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else Exact(repr(cell).removesuffix(".0"))
