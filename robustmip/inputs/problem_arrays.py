"""A request's ``problem`` as arrays: how it leaves the reader's process, and how it becomes plain data."""

import json
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustmip.inputs.files.models.screened import INFINITE_BOUND


@dataclass(frozen=True, kw_only=True)
class ProblemArrays:
    names: list[str]
    types: list[str]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    sense: str
    cost: NDArray[np.float64]
    offset: float
    row_names: list[str | None]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    coefficients: NDArray[np.float64]
    """At ``rows`` and ``columns``. Those at one place add up."""
    objective_name: str | None = None

    def save(self, folder: Path) -> None:
        arrays: dict[str, Any] = {
            key: part for key, part in vars(self).items() if isinstance(part, np.ndarray)
        }
        np.savez(folder / "arrays.npz", allow_pickle=False, **arrays)
        (folder / "names.json").write_text(
            json.dumps({k: v for k, v in vars(self).items() if k not in arrays})
        )

    @classmethod
    def load(cls, folder: Path) -> "ProblemArrays":
        with np.load(folder / "arrays.npz", allow_pickle=False) as arrays:
            return cls(**arrays, **json.loads((folder / "names.json").read_bytes()))

    def data(self) -> dict[str, Any]:
        """Plain data for ``schema.Problem``. Rows with neither side are left out."""
        lower, upper = _sides(self.lower, -1), _sides(self.upper, 1)
        variables = zip(self.names, self.types, lower, upper, strict=True)
        costs = zip(self.names, self.cost.tolist(), strict=True)
        row_lower, row_upper = _sides(self.row_lower, -1), _sides(self.row_upper, 1)
        rows = zip(self.row_names, self._terms(), row_lower, row_upper, strict=True)
        return {
            "variables": [
                {"name": name, "type": kind, "lower": low, "upper": high}
                for name, kind, low, high in variables
            ],
            "objective": {
                "sense": self.sense,
                "terms": {name: cost for name, cost in costs if cost},
                "offset": self.offset,
            },
            "constraints": [
                {"name": name, "terms": terms, "lower": low, "upper": high}
                for name, terms, low, high in rows
                if low is not None or high is not None
            ],
        }

    def _terms(self) -> list[dict[str, float]]:
        places, place_of_entry = np.unique(self.rows * len(self.names) + self.columns, return_inverse=True)
        values = np.bincount(place_of_entry, self.coefficients).tolist()
        rows, columns = np.divmod(places, len(self.names))
        starts = np.searchsorted(rows, np.arange(len(self.row_names) + 1)).tolist()
        keys = np.array(self.names, dtype=object)[columns].tolist()
        return [dict(zip(keys[start:end], values[start:end], strict=True)) for start, end in pairwise(starts)]


def _sides(sides: NDArray[np.float64], direction: int) -> list[float | None]:
    return [None if direction * side >= INFINITE_BOUND else side for side in sides.tolist()]
