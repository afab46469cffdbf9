"""The child process of ``workbooks``: it reads every sheet with calamine, and saves the cells as JSON.

Calamine gives 10% as 0.1 and ``#DIV/0!`` as an empty cell. Such cells are looked up in the workbook's XML,
and passed on as the text that the user sees.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from robustmip.inputs.files.capped import as_child

_BUILT_IN_PERCENTAGES = ("9", "10")
_Shown = dict[tuple[int, int], str]
"""By row from 1 and column from 0."""


def save_sheets(folder: Path) -> None:
    try:
        book: dict[str, Any] = {"sheets": list(_sheets(folder / "book.xlsx"))}
    except (CalamineError, BadZipFile, ElementTree.ParseError, KeyError, ValueError) as error:
        book = {"error": str(error)}
    (folder / "sheets.json").write_text(json.dumps(book))


def _sheets(path: Path) -> Iterator[dict[str, Any]]:
    with CalamineWorkbook.from_path(path) as book, ZipFile(path) as archive:
        members, percentages = _members(archive), _percentage_styles(archive)
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            cells = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            shown = _shown(archive.read(members[about.name]), percentages)
            rows = (
                (line, [shown.get((line, place), _plain(cell)) for place, cell in enumerate(row)])
                for line, row in enumerate(cells, 1)
                if row.count("") < len(row)
            )
            yield {
                "name": about.name,
                "visible": about.visible == SheetVisibleEnum.Visible,
                "rows": [(line, row) for line, row in rows if any(str(cell).strip() for cell in row)],
            }


def _plain(cell: object) -> str | float:
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)


def _members(archive: ZipFile) -> dict[str, str]:
    """The archive's member for each sheet."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    return {
        sheet.attrib["name"]: "xl/" + targets[value].lstrip("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _percentage_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        each.get("numFmtId") for each in styles.iterfind("{*}numFmts/*") if "%" in each.get("formatCode", "")
    }
    formats.update(_BUILT_IN_PERCENTAGES)
    used = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(number) for number, style in used if style.get("numFmtId") in formats}


def _shown(sheet: bytes, percentages: set[str]) -> _Shown:
    shown: _Shown = {}
    if not percentages and not re.search(rb'\bt="e"|[<:]f[ >]', sheet):
        return shown
    for cell in ElementTree.fromstring(sheet).iterfind("{*}sheetData/*/{*}c"):
        if not (address := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))):
            continue
        column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1]))
        place, kind, value = (int(address[2]), column - 1), cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "e":
            shown[place] = value or "#N/A"
        elif kind == "n" and value and cell.get("s", "0") in percentages:
            shown[place] = f"{float(value) * 100:g}%"
        elif kind == "n" and not value and cell.find("{*}f") is not None:
            shown[place] = f"={cell.findtext('{*}f')} (a formula that was never calculated)"
    return shown


if __name__ == "__main__":
    as_child(save_sheets)
