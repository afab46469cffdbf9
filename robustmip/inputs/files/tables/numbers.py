"""Numbers as spreadsheets write them, with the decimal mark settled once for a whole file."""

import math
import re
from collections.abc import Sequence

from robustmip.errors import quote
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.units import changes_numbers

Cell = tuple[int, str]
"""A line's number, and a text on it."""

_CURRENCY = re.compile(r"^([+-]?)[$€£¥₹]\s*|\s*[$€£¥₹]$")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}\s'’]\d{{2,3}})*[{other}\s'’]\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MARK_NAMES = {".": "point", ",": "comma"}


class Exact(str):
    """The text of a workbook's cell that holds a number, and so has no decimal mark to settle."""


def read_numbers(cells: Sequence[Cell], part: Part, usual_mark: str) -> list[float]:
    """The value of each cell.

    ``1,250`` may be 1.25 or 1250. It is read with the decimal mark that another cell proves. Where
    none does, its mark must be the ``usual_mark`` for files of its kind.
    """
    readings = [_readings(cell, part) for cell in cells]
    proofs: dict[str, Cell] = {}
    for cell, reading in zip(cells, readings, strict=True):
        if len(reading) == 1:
            proofs.setdefault(next(iter(reading)), cell)
    if len(proofs) > 1:
        (mark, (line, text)), (other, (other_line, other_text)) = proofs.items()
        detail = (
            f"{quote(other_text)} has a decimal {_MARK_NAMES[other]}, but {quote(text)} on line {line} "
            f"has a decimal {_MARK_NAMES[mark]}; use one of them throughout"
        )
        raise part.error("ambiguous_number", detail, other_line)
    mark = next(iter(proofs), usual_mark)
    for (line, text), reading in zip(cells, readings, strict=True):
        if not proofs and reading["."] != reading[","] and usual_mark not in text:
            low, high = sorted(reading.values(), key=abs)
            detail = (
                f"{quote(text)} may mean {low:.15g} or {high:.15g}; write {high:.15g}, or add a 0 at its end"
            )
            raise part.error("ambiguous_number", detail, line)
    return [reading[mark] for reading in readings]


def looks_numeric(text: str) -> bool:
    """Whether a cell holds a number or a percentage, however it is written."""
    return re.fullmatch(r"\W*\d[\d\W]*([eE][+-]?\d+)?", text) is not None


def _readings(cell: Cell, part: Part) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    line, text = cell
    if isinstance(text, Exact):
        return dict.fromkeys(_MARK_NAMES, float(text))
    bare = text.strip().replace("−", "-")
    if bare[:1] + bare[-1:] == "()":
        bare = f"-{bare[1:-1]}"
    bare = _CURRENCY.sub(r"\1", bare)
    readings = {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", bare).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(bare)
    }
    if not readings or not all(map(math.isfinite, readings.values())):
        advice = "; give an amount, in the model's own units" if changes_numbers(text) else ""
        if text.startswith("="):
            advice = "; write its value, or recalculate (Ctrl+Shift+F9 in LibreOffice) and save the file"
        detail = f"{quote(text)} is not a finite number{advice}" if bare else "a number is missing"
        raise part.error("invalid_number", detail, line)
    return readings
