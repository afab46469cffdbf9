"""A request from NumPy and SciPy arrays, with the conventions of ``scipy.optimize.milp``."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count as count_from
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, issparse

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.doubts import collected_doubts, with_doubts
from robustmip.inputs.files.paths import Range, to_request
from robustmip.inputs.files.uncertainty.merging import Entries
from robustmip.inputs.labels import check_labels
from robustmip.inputs.problem_arrays import ProblemArrays
from robustmip.model.milp import Flags, Floats
from robustmip.schema import FrontierRequest, Request


class _Arguments(TypedDict, total=False):
    row_lower: ArrayLike
    row_upper: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    integer: ArrayLike
    sense: Literal["minimize", "maximize"]
    offset: float
    deviations: ArrayLike | None
    relative: float | None
    weights: ArrayLike | None
    risk: float | None
    matrix_deviations: Any
    side_deviations: ArrayLike | None
    row_gamma: ArrayLike | None
    parameters: Entries | None
    sides: Entries | None
    budgets: Entries | None
    recourse: Entries | None
    names: Sequence[str] | None
    row_names: Sequence[str | None] | None
    name: str | None
    options: Mapping[str, Any] | None


@overload
def from_arrays(
    cost: ArrayLike, matrix: Any = None, *, gamma: Range, **arguments: Unpack[_Arguments]
) -> FrontierRequest: ...
@overload
def from_arrays(
    cost: ArrayLike, matrix: Any = None, *, budget: Range, **arguments: Unpack[_Arguments]
) -> FrontierRequest: ...
@overload
def from_arrays(
    cost: ArrayLike,
    matrix: Any = None,
    *,
    gamma: float | None = None,
    budget: float | None = None,
    **arguments: Unpack[_Arguments],
) -> Request: ...
def from_arrays(
    cost: ArrayLike,
    matrix: Any = None,
    *,
    row_lower: ArrayLike = -np.inf,
    row_upper: ArrayLike = np.inf,
    lower: ArrayLike = 0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
    sense: Literal["minimize", "maximize"] = "minimize",
    offset: float = 0,
    deviations: ArrayLike | None = None,
    relative: float | None = None,
    gamma: float | Range | None = None,
    budget: float | Range | None = None,
    weights: ArrayLike | None = None,
    risk: float | None = None,
    matrix_deviations: Any = None,
    side_deviations: ArrayLike | None = None,
    row_gamma: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    row_names: Sequence[str | None] | None = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    parameters: Entries | None = None,
    sides: Entries | None = None,
    budgets: Entries | None = None,
    recourse: Entries | None = None,
) -> Request | FrontierRequest:
    """The request for ``offset + cost·x`` with ``row_lower ≤ matrix·x ≤ row_upper``, ``lower ≤ x ≤ upper``.

    ``matrix`` is dense or sparse, and a single value stands for a whole vector. A binary is an
    integer with ``upper=1``. Variables are called ``x0``, ``x1``, … unless ``names`` are given.
    With a pair ``(from, to)`` for ``gamma`` or ``budget``, the request is one for ``frontier``.

    A row with a ``matrix_deviations`` or ``side_deviations`` above 0 is uncertain, and is called ``row0``,
    ``row1``, … if it has no name. Its limit is ``row_gamma``, or else the top-level ``gamma`` or ``risk``.

    ``parameters``, ``sides``, ``budgets`` and ``recourse`` are lists as in a request, which use the names.
    """
    by_variable = {"cost": cost, "lower": lower, "upper": upper, "integer": integer, "names": names}
    by_row = {"row_lower": row_lower, "row_upper": row_upper, "row_names": row_names}
    matrices = {"matrix": matrix, "matrix_deviations": matrix_deviations}
    with collected_doubts() as doubts:
        check_labels(by_variable | {"deviations": deviations, "weights": weights} | matrices, axis=-1)
        check_labels(matrices | by_row | {"side_deviations": side_deviations, "row_gamma": row_gamma}, axis=0)
    costs = _numbers("cost", cost)
    if costs.ndim != 1 or not costs.size:
        raise _invalid(f"cost must be a vector with a value for each variable, but has shape {costs.shape}")
    count = len(costs)
    entries = _entries("matrix", matrix, count)
    num_rows = entries.shape[0]
    ends = _vector("row_lower", row_lower, num_rows), _vector("row_upper", row_upper, num_rows)
    if num_rows and (ends[0] == -np.inf).all() and (ends[1] == np.inf).all():
        raise _invalid("matrix needs row_lower, row_upper or both")
    if matrix is None and not (np.all(np.isinf(row_lower)) and np.all(np.isinf(row_upper))):
        raise _invalid("row_lower and row_upper need a matrix")
    lowers, uppers, whole = (
        _vector("lower", lower, count),
        _vector("upper", upper, count),
        _flags(integer, count),
    )
    binary = whole & (lowers >= 0) & (uppers <= 1)
    columns = [f"x{index}" for index in range(count)] if names is None else _names("names", names, count)
    rows: list[Any] = [None] * num_rows if row_names is None else _names("row_names", row_names, num_rows)
    uncertain = _row_deviations(matrix_deviations, side_deviations, row_gamma, entries.shape, columns)
    taken = set(rows)
    for row in uncertain:
        rows[row] = rows[row] or next(
            name for n in count_from() if (name := f"row{row}{'_' * n}") not in taken
        )
    problem = ProblemArrays(
        names=columns,
        types=np.where(binary, "binary", np.where(whole, "integer", "continuous")).tolist(),
        lower=lowers,
        upper=uppers,
        sense=sense,
        cost=costs,
        offset=float(offset),
        row_names=rows,
        row_lower=ends[0],
        row_upper=ends[1],
        rows=entries.row.astype(np.int64),
        columns=entries.col.astype(np.int64),
        coefficients=entries.data,
    )
    uncertainty = {"gamma": _plain(gamma), "budget": _plain(budget), "relative": _plain(relative)}
    if risk is not None:
        uncertainty["risk"] = _plain(risk)
    if bounded := [row for row in uncertain if np.isfinite(ends[0][row]) or np.isfinite(ends[1][row])]:
        uncertainty["constraints"] = [{"name": rows[row], **uncertain[row]} for row in bounded]
    for field, values in (("deviations", deviations), ("weights", weights)):
        if values is not None:
            uncertainty[field] = dict(zip(columns, _vector(field, values, count).tolist(), strict=True))
    lists = {"parameters": parameters, "sides": sides, "budgets": budgets, "recourse": recourse}
    uncertainty |= {field: entries for field, entries in lists.items() if entries is not None}
    if deviations is not None and relative is not None:
        raise _invalid("give deviations or relative, not both: deviations covers every variable")
    data = {"name": name, "problem": problem.data(), "uncertainty": uncertainty, "options": options or {}}
    return to_request(with_doubts(data, doubts))


def _row_deviations(
    matrix: Any, side: ArrayLike | None, gamma: ArrayLike | None, shape: tuple[int, int], names: list[str]
) -> dict[int, dict[str, Any]]:
    """An entry of ``uncertainty.constraints``, less its name, for each uncertain row."""
    if matrix is None and side is None:
        if gamma is not None:
            raise _invalid("row_gamma needs matrix_deviations, side_deviations or both")
        return {}
    sizes = (coo_array(shape) if matrix is None else _entries("matrix_deviations", matrix, shape[1])).tocsr()
    if sizes.shape != shape:
        raise _invalid(f"matrix_deviations must have the matrix's shape {shape}, but has {sizes.shape}")
    sizes.eliminate_zeros()
    sides = _vector("side_deviations", 0 if side is None else side, shape[0])
    gammas = [None] * shape[0] if gamma is None else _vector("row_gamma", gamma, shape[0]).tolist()
    starts, columns, data = sizes.indptr.tolist(), sizes.indices.tolist(), sizes.data.tolist()
    return {
        row: {
            "deviations": {names[columns[at]]: data[at] for at in range(starts[row], starts[row + 1])},
            "side": float(sides[row]),
            "gamma": gammas[row],
        }
        for row in np.flatnonzero((np.diff(starts) > 0) | (sides != 0)).tolist()
    }


def _entries(argument: str, matrix: Any, count: int) -> coo_array:
    if matrix is None:
        return coo_array((0, count))
    entries = coo_array(matrix if issparse(matrix) else np.atleast_2d(_numbers(argument, matrix)))
    if entries.ndim != 2 or entries.shape[1] != count:
        raise _invalid(
            f"{argument} must have a column for each of {count} costs, but has shape {entries.shape}"
        )
    return coo_array((_numbers(argument, entries.data), entries.coords), shape=entries.shape)


def _numbers(argument: str, values: Any) -> Floats:
    # NumPy would drop a mask, and the unit of a quantity of pint's.
    if np.ma.is_masked(values):
        raise _invalid(f"{argument} has masked values; say what they are with filled()")
    if hasattr(type(values), "magnitude"):
        raise _invalid(f"{argument} has the unit {values.units}; give its magnitude in the model's units")
    try:
        if np.iscomplexobj(values):
            raise TypeError
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise _invalid(f"{argument} must be an array of real numbers") from None
    if np.isnan(numbers).any():
        raise _invalid(
            f"{argument} holds NaN or None; no bound is written as inf or -inf", "non_finite_number"
        )
    return numbers


def _vector(argument: str, values: ArrayLike, count: int) -> Floats:
    numbers = _numbers(argument, values)
    if numbers.shape not in ((), (count,)):
        raise _invalid(f"{argument} must be one value or a vector of {count}, but has shape {numbers.shape}")
    return np.broadcast_to(numbers, count)


def _flags(integer: ArrayLike, count: int) -> Flags:
    flags = _vector("integer", integer, count)
    if not np.isin(flags, (0, 1)).all():
        raise _invalid(
            "integer must hold True or False for each variable; semi-continuous ones are not supported"
        )
    return flags == 1


def _names(argument: str, names: Sequence[str | None], count: int) -> list[Any]:
    if len(names) != count:
        raise _invalid(f"{argument} must hold {count} names, not {len(names)}")
    listed = [None if name is None else str(name) for name in names]
    if repeated := [name for name, times in Counter(listed).items() if name and times > 1]:
        raise _invalid(f"{argument} holds {quote(repeated[0])} more than once", "duplicate_name")
    return listed


def _plain(value: float | Range | None) -> Any:
    """NumPy's scalars and arrays as Python's own."""
    return np.asarray(value).tolist()


def _invalid(detail: str, code: str = "invalid_request") -> InvalidRequest:
    return InvalidRequest(code, f"{detail}.")
