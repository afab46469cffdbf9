"""Rewrites a bounded integer program with 64-bit integer coefficients, losing no solution.

Decimal data is scaled exactly. Anything else is rounded so that the result is a relaxation: rows are
widened by their rounding error, and no solution costs more than it did.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from robustmip.model.feasibility import largest_in_rows
from robustmip.model.milp import Flags, Floats, Indices, Milp

_MAX_ACTIVITY = 2.0**58
_MAX_COEFFICIENT = 2.0**34
"""CP-SAT takes rows with larger ones, but then at times calls a wrong solution optimal."""
_MAX_DECIMALS = 9
_ROUNDOFF = 1e-14
_SLACK = 1e-9


@dataclass(frozen=True, kw_only=True)
class WholeProgram:
    matrix: csr_array
    row_lower: Indices
    row_upper: Indices
    cost: Indices
    scale: float
    shift: float
    """Every solution's true value is at least ``shift + cost·x / scale``."""

    @classmethod
    def of(cls, milp: Milp) -> "WholeProgram":
        size = np.maximum(np.maximum(np.abs(milp.lower), np.abs(milp.upper)), 1)
        scales, exact = _scales(milp.matrix, size, _MAX_COEFFICIENT)
        scaled = milp.matrix.copy()
        scaled.data = scaled.data * np.repeat(scales, np.diff(scaled.indptr))
        # A row with one side is rounded its own way, so that its error grows with x and not with its bounds.
        way = np.repeat(
            ~exact * (np.isinf(milp.row_upper) * 0.5 - np.isinf(milp.row_lower) * 0.5), np.diff(scaled.indptr)
        )
        whole = csr_array((np.rint(scaled.data + way), scaled.indices, scaled.indptr), scaled.shape)
        rising, falling = (whole - scaled).maximum(0), (whole - scaled).minimum(0)
        least = ~exact * (rising @ milp.lower + falling @ milp.upper) - _SLACK * scales
        most = ~exact * (rising @ milp.upper + falling @ milp.lower) + _SLACK * scales
        lower, upper = milp.row_lower * scales, milp.row_upper * scales
        limit = 2 * _MAX_ACTIVITY
        lower, upper = np.clip(lower, -limit, limit), np.clip(upper, -limit, limit)

        (scale,), (exact_cost,) = _scales(csr_array(milp.cost[None, :]), size, 2.0**53)
        cost = np.rint(milp.cost * scale) if exact_cost else np.floor(milp.cost * scale)
        lost = 0 if exact_cost else (milp.cost * scale - cost) @ milp.lower / scale
        return cls(
            matrix=whole.astype(np.int64),
            row_lower=np.ceil(lower + least - _ROUNDOFF * np.abs(lower)).astype(np.int64),
            row_upper=np.floor(upper + most + _ROUNDOFF * np.abs(upper)).astype(np.int64),
            cost=cost.astype(np.int64),
            scale=float(scale),
            shift=milp.offset + float(lost),
        )


def _scales(matrix: csr_array, size: Floats, limit: float) -> tuple[Floats, Flags]:
    """For each row a factor that cannot overflow, and whether it makes the row whole."""
    largest = np.maximum(largest_in_rows(matrix), 1e-100)
    ceiling = np.minimum(_MAX_ACTIVITY / np.maximum(abs(matrix) @ size, largest), limit / largest)
    scales, exact = np.exp2(np.floor(np.log2(ceiling))), np.zeros(len(ceiling), dtype=bool)
    ceiling = np.minimum(ceiling, _MAX_COEFFICIENT / largest)
    counts = np.diff(matrix.indptr)
    for decimals in range(_MAX_DECIMALS + 1):
        # The power of two undoes whatever scaling the row has had.
        scale = 5.0**decimals * np.exp2(np.floor(np.log2(ceiling / 5.0**decimals)))
        scaled = matrix.data * np.repeat(scale, counts)
        off = largest_in_rows(
            csr_array((scaled - np.rint(scaled), matrix.indices, matrix.indptr), matrix.shape)
        )
        fits = ~exact & (off <= _ROUNDOFF * scale * largest)
        divisors = np.ones(len(scale))
        if matrix.nnz:
            divisors[counts > 0] = np.gcd.reduceat(
                np.rint(scaled).astype(np.int64), matrix.indptr[:-1][counts > 0]
            )
        scales, exact = np.where(fits, scale / np.maximum(np.abs(divisors), 1), scales), exact | fits
        if exact.all():
            break
    return np.where(largest > 1e-100, scales, 1.0), exact
