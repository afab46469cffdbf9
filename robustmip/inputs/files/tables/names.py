"""The model's names as cells spell them."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from robustmip.errors import quote, suggest
from robustmip.inputs.files.part import Part
from robustmip.inputs.files.tables.numbers import Cell

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")
"""A cell that we write with one of these first gets an apostrophe, which keeps it text in a spreadsheet."""


def as_text(name: str) -> str:
    """A name as a cell that no spreadsheet takes for a formula."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def from_text(cell: str) -> str:
    """Undoes ``as_text``."""
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_STARTS) else cell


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
    yield from_text(text)
    yield text
    bare = text.strip().strip("\ufeff\u200b").strip()
    yield bare
    yield from (unicodedata.normalize(form, bare) for form in ("NFC", "NFD"))
    yield re.sub(r"\s", " ", bare)
