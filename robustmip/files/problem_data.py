"""The ``problem`` of a request as plain data, from arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustmip.files.screened import INFINITE_BOUND


def problem_data(
    *,
    names: Sequence[str],
    types: Sequence[str],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
    sense: str,
    cost: NDArray[np.float64],
    offset: float,
    row_names: Sequence[str | None],
    entries: tuple[NDArray[np.integer[Any]], NDArray[np.integer[Any]], NDArray[np.float64]],
    row_lower: NDArray[np.float64],
    row_upper: NDArray[np.float64],
) -> dict[str, Any]:
    """``entries`` are rows, columns and coefficients; those at one place add up. Free rows are left out."""
    rows, columns, coefficients = entries
    places, place_of_entry = np.unique(rows.astype(np.int64) * len(names) + columns, return_inverse=True)
    values = np.bincount(place_of_entry, coefficients).tolist()
    rows, columns = np.divmod(places, len(names))
    starts = np.searchsorted(rows, np.arange(len(row_names) + 1)).tolist()
    keys = np.array(names, dtype=object)[columns].tolist()
    return {
        "variables": [
            {"name": name, "type": kind, "lower": low, "upper": high}
            for name, kind, low, high in zip(names, types, _sides(lower, -1), _sides(upper, 1), strict=True)
        ],
        "objective": {
            "sense": sense,
            "terms": {name: value for name, value in zip(names, cost.tolist(), strict=True) if value},
            "offset": offset,
        },
        "constraints": [
            {
                "name": name,
                "terms": dict(zip(keys[start:end], values[start:end], strict=True)),
                "lower": low,
                "upper": high,
            }
            for name, start, end, low, high in zip(
                row_names, starts[:-1], starts[1:], _sides(row_lower, -1), _sides(row_upper, 1), strict=True
            )
            if low is not None or high is not None
        ],
    }


def _sides(sides: NDArray[np.float64], direction: int) -> list[float | None]:
    return [None if direction * side >= INFINITE_BOUND else side for side in sides.tolist()]
