"""RP2 and RPM2: RP with the paper's inequalities (8), found by separation (sections 3.2 and 4).

Σ_{j in T} (d_j − d_{j′})·x_j ≤ z + Σ_{j in T} y_j

T is a path of uncertain variables in rising order of d, and j′ is the one before j, with d = 0 before the
first. By Theorem 8 a variable in C₁ can only start a path, where its d for the next arc is d_j·U_j. A
variable in C∞ is a path by itself, which is its row of RP.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse import csr_array, vstack

from robustmip.formulations import Built
from robustmip.model.milp import Floats
from robustmip.model.normal.budget_set import BudgetSet
from robustmip.schema import Separation

_VIOLATION = 1e-9
"""As a share of the largest breakpoint."""
_MAX_STEPS = 200_000
"""A round that has found a cut stops after about this many steps or non-zeros."""


@dataclass(frozen=True, slots=True)
class _Path:
    length: float
    """Σ (y_j − (d_j − d_{j′})·x_j); the path's inequality is violated if this is below −z."""
    reach: float = 0.0
    last: int = -1
    before: "_Path | None" = None


_EMPTY = _Path(0.0)


class _Envelope:
    """The lowest of the lines ``length + reach·x``, added in rising order of ``reach``, for x ≥ 0."""

    def __init__(self) -> None:
        self._paths = [_EMPTY]
        self._takes_over = [-inf]
        """Each line is the lowest once −x is past this value."""

    def add(self, path: _Path) -> None:
        paths, takes_over = self._paths, self._takes_over
        if path.length >= paths[-1].length:
            return
        while True:
            top = paths[-1]
            crossing = (
                (path.length - top.length) / (path.reach - top.reach) if path.reach > top.reach else -inf
            )
            if crossing > takes_over[-1]:
                break
            paths.pop()
            takes_over.pop()
        paths.append(path)
        takes_over.append(crossing)

    def lowest(self, x: float) -> _Path:
        return self._paths[bisect_left(self._takes_over, -x) - 1]


def separator(built: Built, separation: Separation) -> Callable[[Floats], csr_array]:
    """Separates for every set of an RP."""
    each = [_Separator(uncertainty, int(loss.columns[0]), separation) for uncertainty, loss in built.losses]
    return lambda point: vstack([csr_array((0, len(point))), *(one(point) for one in each)], format="csr")


class _Separator:
    """Finds the inequalities that a point (x, y, z) of RP violates, as rows ``matrix·point ≤ 0``."""

    def __init__(self, uncertainty: BudgetSet, first_y: int, separation: Separation) -> None:
        self._uncertainty, self._first_y = uncertainty, first_y
        self._z = self._first_y + len(uncertainty)
        self._find = self._shortest if separation == "shortest" else self._sparse
        order = np.argsort(uncertainty.reach, kind="stable")
        self._order = order[np.isfinite(uncertainty.reach[order])]
        self._tolerance = _VIOLATION * uncertainty.breakpoints[-1]

    def __call__(self, point: Floats) -> csr_array:
        uncertainty = self._uncertainty
        x, y = point[uncertainty.columns], np.maximum(point[self._first_y : self._z], 0)
        # A variable whose own arc from 0 is no gain shortens no path.
        useful = self._order[(y < uncertainty.rate * x)[self._order]]
        parts = (uncertainty.rate, uncertainty.reach, uncertainty.binary, x, y)
        vertices = list(zip(useful.tolist(), *(part[useful].tolist() for part in parts), strict=True))
        return self._rows(self._find(vertices, -point[self._z] - self._tolerance), len(point))

    def _shortest(self, vertices: "_Vertices", limit: float) -> list[_Path]:
        """The shortest path to each vertex, in O(n log n)."""
        return sorted((path for path in _extend(vertices) if path.length < limit), key=lambda p: p.length)

    def _sparse(self, vertices: "_Vertices", limit: float) -> list[_Path]:
        """The violated path with the fewest arcs to each vertex: Bellman–Ford, one arc more each pass."""
        wanted = {path.last for path in self._shortest(vertices, limit)}
        found: list[_Path] = []
        paths = [_EMPTY] * len(vertices)
        for passes in range(len(vertices)):
            if not wanted or (found and passes * len(vertices) > _MAX_STEPS):
                break
            paths = list(_extend(vertices, paths))
            new = [path for path in paths if path.length < limit and path.last in wanted]
            wanted.difference_update(path.last for path in new)
            found += new
        return found

    def _rows(self, paths: list[_Path], width: int) -> csr_array:
        columns, rate = self._uncertainty.columns.tolist(), self._uncertainty.rate.tolist()
        starts, indices, data = [0], [], []
        for path in paths:
            while path.before is not None:
                indices += [columns[path.last], self._first_y + path.last]
                data += [rate[path.last] - path.before.reach, -1.0]
                path = path.before
            indices.append(self._z)
            data.append(-1.0)
            starts.append(len(data))
            if len(data) > _MAX_STEPS:
                break
        shape = (len(starts) - 1, width)
        rows = csr_array((np.array(data), np.array(indices, dtype=int), starts), shape=shape)
        rows.eliminate_zeros()
        return rows.sorted_indices()


_Vertices = list[tuple[int, float, float, bool, float, float]]


def _extend(vertices: _Vertices, earlier: list[_Path] | None = None) -> Iterator[_Path]:
    """The best path to each vertex that adds one arc to one of ``earlier``, or else to one found here.

    ``ν_j = y_j − d_j·x_j + min_k (ν_k + d_k·x_j)``, and that minimum is a lower envelope of lines.
    """
    envelope = _Envelope()
    for place, (item, rate, reach, binary, x, y) in enumerate(vertices):
        before = envelope.lowest(x) if binary else _EMPTY
        path = _Path(before.length + y - (rate - before.reach) * x, reach, item, before)
        envelope.add(path if earlier is None else earlier[place])
        yield path
