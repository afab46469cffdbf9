"""The lines around a table, which are skipped only if they say nothing about its numbers."""

import re
from collections.abc import Collection

from robustmip.errors import quote
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.headers import Header
from robustmip.inputs.files.tables.names import find
from robustmip.inputs.files.tables.numbers import looks_numeric
from robustmip.inputs.files.tables.units import AS_AMOUNTS, states_change

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z][A-Z/0_]+[!?])")
_GAMMA = re.compile(r"(gamma|γ)[\s:=,;]+[\d.,]+[\s,;]*", re.IGNORECASE)


def is_comment(row: list[str], header: Header, names: Collection[str]) -> bool:
    return (
        row[0].startswith("#")
        and not _SPREADSHEET_ERROR.match(row[0])
        and not _names_a_variable(row, header, names)
        and not any(re.match(r"\s*[\d.]", cell) for cell in row)
    )


def check_skipped(line: int, row: list[str], header: Header, part: Part, names: Collection[str]) -> None:
    """For a title above the header, or a note beside the table."""
    filled = [cell.strip() for cell in row if cell.strip()]
    is_data = _names_a_variable(row, header, names) or _is_line_of_sides(row, header)
    if is_data and any(map(looks_numeric, filled[1:])):
        raise part.error(
            "invalid_file", f"this row is above the header, on line {header.line}; move it", line
        )
    if filled[0].startswith("#"):
        return
    if _GAMMA.fullmatch(" ".join(filled)[:100]):
        detail = (
            "a gamma outside the table is not read; remove it, and give it in a column or beside the files"
        )
        raise part.error("invalid_file", detail, line)
    for place, cell in enumerate(row):
        # In a line of many cells, each speaks only for the column that it stands over.
        if (len(filled) <= 2 or place in header.places.values()) and states_change(cell):
            detail = (
                f"{quote(cell)} is not applied to the numbers; {AS_AMOUNTS}, "
                "and remove this line or start it with #"
            )
            raise part.error("invalid_file", detail, line)


def _is_line_of_sides(row: list[str], header: Header) -> bool:
    """In a table with no variables: whether the line has a number where the table has its own."""
    places = [header.places[name] for name in ("deviation", "low") if name in header.places]
    if "variable" in header.places or row[0].startswith("#"):
        return False
    return any(place < len(row) and looks_numeric(row[place]) for place in places)


def _names_a_variable(row: list[str], header: Header, names: Collection[str]) -> bool:
    place = header.places.get("variable", len(row))
    return place < len(row) and find(row[place], names) is not None
