"""Uncertainty files that are not JSON: a table, or ``Gamma:25`` and then ``name:deviation`` on each line."""

from collections.abc import Collection
from typing import Any

from robustmip.errors import quote
from robustmip.inputs.files.part import UNCERTAINTY
from robustmip.inputs.files.tables.names import resolve
from robustmip.inputs.files.tables.numbers import Cell, read_numbers
from robustmip.inputs.files.tables.table import read_table
from robustmip.inputs.files.text import unify_newlines
from robustmip.inputs.files.uncertainty.columns import COLUMNS
from robustmip.inputs.files.uncertainty.deviation_table import check_size, from_table
from robustmip.inputs.files.uncertainty.lines import ModelNames


def read_deviations(text: str, names: ModelNames) -> dict[str, Any]:
    """The request's ``uncertainty``, as far as the file gives it."""
    if table := read_table(text, UNCERTAINTY, names.variables, COLUMNS):
        return from_table(table, names)
    return _read_pairs(text, names.variables)


def _read_pairs(text: str, names: Collection[str]) -> dict[str, Any]:
    keys: list[Cell] = []
    cells: list[Cell] = []
    for line, content in enumerate(unify_newlines(text).split("\n"), 1):
        key, colon, number = content.rpartition(":")
        if not content.strip() or (content.lstrip().startswith("#") and key.strip() not in names):
            continue
        if not colon:
            expected = "name:deviation" if keys else f"Gamma:VALUE, or a header with {COLUMNS}"
            code = "invalid_file" if keys else "unknown_format"
            raise UNCERTAINTY.error(code, f"expected {expected}, but found {quote(content)}", line)
        keys.append((line, key))
        cells.append((line, number))
    # A model may have a variable called Gamma; the first such line is still the budget.
    at = next((at for at, (_, key) in enumerate(keys) if _is_gamma(key.strip(), at, names)), None)
    lines = resolve([key for place, key in enumerate(keys) if place != at], UNCERTAINTY, names)
    numbers = read_numbers(cells, UNCERTAINTY, ".")
    data: dict[str, Any] = {} if at is None else {"gamma": numbers.pop(at)}
    sizes = zip(lines.items(), numbers, strict=True)
    return {**data, "deviations": {name: check_size(name, size, line) for (name, line), size in sizes}}


def _is_gamma(key: str, place: int, names: Collection[str]) -> bool:
    return key.casefold() in ("gamma", "γ") and (place == 0 or key not in names)
