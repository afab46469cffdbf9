"""The child process of ``workbooks``: it reads every sheet with calamine, and saves the cells as JSON.

Calamine gives 10% as 0.1, ``#DIV/0!`` as an empty cell, and whatever is stored for a formula as its result.
Such cells are looked up in the workbook's XML, and passed on as text that is no number. So are merged cells
and hidden rows.
"""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from robustmip.inputs.files.capped import as_child
from robustmip.inputs.files.tables.cell_formats import Unit, units_by_style

_TRUE = ("1", "true")
_NOTABLE = re.compile(rb"""\bt=["']e["']|[<:]f[ >/]|mergeCell|hidden=["'][1t]""")
_Grid = dict[int, dict[int, str | float]]
"""The cells that hold something, by row from 1 and column from 0."""


def save_sheets(folder: Path) -> None:
    try:
        book: dict[str, Any] = {"sheets": list(_sheets(folder / "book.xlsx"))}
    except (CalamineError, BadZipFile, ElementTree.ParseError, KeyError, ValueError) as error:
        book = {"error": str(error)}
    (folder / "sheets.json").write_text(json.dumps(book))


def _sheets(path: Path) -> Iterator[dict[str, Any]]:
    with CalamineWorkbook.from_path(path) as book, ZipFile(path) as archive:
        workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        members, units = _members(workbook, archive), _units(archive)
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            grid = _grid(book.get_sheet_by_name(about.name).to_python(skip_empty_area=False))
            content = archive.read(members[about.name])
            sheet = ElementTree.fromstring(content if units or _NOTABLE.search(content) else "<nothing/>")
            calculated = _is_calculated(workbook, sheet)
            for line, place, cell in _cells(sheet):
                if shown := _shown(cell, units, calculated):
                    grid.setdefault(line, {})[place] = shown
            merges = [_corners(merge.attrib["ref"]) for merge in sheet.iterfind("{*}mergeCells/*")]
            _fill_down(grid, merges)
            width = max((max(row) + 1 for row in grid.values()), default=0)
            yield {
                "name": about.name,
                "visible": about.visible == SheetVisibleEnum.Visible,
                "rows": [(line, [grid[line].get(at, "") for at in range(width)]) for line in sorted(grid)],
                "hidden": [line for line, row in _rows(sheet) if row.get("hidden") in _TRUE],
                "merges": merges,
            }


def _grid(cells: list[list[Any]]) -> _Grid:
    rows = (
        (line, {place: _plain(cell) for place, cell in enumerate(row) if str(cell).strip()})
        for line, row in enumerate(cells, 1)
        if row.count("") < len(row)
    )
    return {line: row for line, row in rows if row}


def _plain(cell: object) -> str | float:
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)


def _members(workbook: Element, archive: ZipFile) -> dict[str, str]:
    """The archive's member for each sheet."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    return {
        sheet.attrib["name"]: "xl/" + targets[value].lstrip("/").removeprefix("xl/")
        for sheet in workbook.iterfind("{*}sheets/*")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _units(archive: ZipFile) -> dict[str, Unit]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    return units_by_style(ElementTree.fromstring(archive.read("xl/styles.xml")))


def _is_calculated(workbook: Element, sheet: Element) -> bool:
    """A writer that cannot calculate stores 0 for each formula, and asks whoever opens the file to do it.

    LibreOffice does not. It saves the zeros and drops the request, so only another result is proof.
    """
    if workbook.find("{*}fileVersion[@appName='Calc']") is not None:
        return any(cell.findtext("{*}v") != "0" for cell in sheet.iterfind("{*}sheetData/*/{*}c[{*}f]"))
    return not any(
        settings.get("fullCalcOnLoad") in _TRUE or settings.get("calcOnSave", "1") not in _TRUE
        for settings in workbook.iterfind("{*}calcPr")
    )


def _rows(sheet: Element) -> Iterator[tuple[int, Element]]:
    """A row or a cell with no address follows the one before it."""
    line = 0
    for row in sheet.iterfind("{*}sheetData/*"):
        line = int(row.get("r", line + 1))
        yield line, row


def _cells(sheet: Element) -> Iterator[tuple[int, int, Element]]:
    for line, row in _rows(sheet):
        place = -1
        for cell in row.iterfind("{*}c"):
            place = _address(cell.attrib["r"])[1] if "r" in cell.attrib else place + 1
            yield line, place, cell


def _address(text: str) -> tuple[int, int]:
    if not (address := re.fullmatch(r"\$?([A-Z]{1,3})\$?(\d+)", text.upper())):
        raise ValueError(f"{text} is not the address of a cell")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1]))
    return int(address[2]), column - 1


def _corners(area: str) -> tuple[int, int, int, int]:
    """Top, left, bottom and right."""
    return *_address(area.partition(":")[0]), *_address(area.rpartition(":")[2])


def _shown(cell: Element, units: dict[str, Unit], calculated: bool) -> str | None:
    kind, value, formula = cell.get("t", "n"), cell.findtext("{*}v") or "", cell.findtext("{*}f")
    if kind == "e":
        return value or "#N/A"
    if formula is not None and not value and (kind == "n" or not calculated):
        return f"={formula} (a formula that was never calculated)"
    if formula is not None and value == "0" and not calculated:
        return f"={formula} (a formula saved as 0, as if never calculated)"
    if kind == "n" and value and (unit := units.get(cell.get("s", "0"))):
        return unit.show(float(value))
    return None


def _fill_down(grid: _Grid, merges: list[tuple[int, int, int, int]]) -> None:
    """A merged cell holds for each line that it spans."""
    lines = sorted(grid)
    for top, left, bottom, _ in merges:
        for line in lines[bisect_right(lines, top) : bisect_right(lines, bottom)]:
            grid[line][left] = grid.get(top, {}).get(left, "")


if __name__ == "__main__":
    as_child(save_sheets)
