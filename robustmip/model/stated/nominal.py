"""The nominal problem as arrays, always as a minimization."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from robustmip import schema
from robustmip.errors import Fault, InvalidRequest, pointer, quote, suggest, whose
from robustmip.model.milp import Flags, Floats, Milp

INFINITE_BOUND = 1e20
"""Solvers and model files treat a bound of this size as none, and so do we."""
_SUGGESTIONS = 3


@dataclass(frozen=True, kw_only=True)
class NominalProblem:
    """``min offset + cost·x`` over ``milp``. The request's own value is ``sign`` times that."""

    milp: Milp
    sign: int
    columns: dict[str, int]
    row_names: list[str | None]

    @cached_property
    def names(self) -> list[str]:
        return list(self.columns)

    @classmethod
    def of(cls, problem: schema.Problem) -> "NominalProblem":
        variables, constraints = problem.variables, problem.constraints
        columns = {variable.name: index for index, variable in enumerate(variables)}
        if len(columns) < len(variables):
            _refuse_repeats("variables", (variable.name for variable in variables))
        row_names = [constraint.name for constraint in constraints]
        _refuse_repeats("constraints", row_names)

        lower, upper = _sides("variables", variables)
        binary = np.array([variable.type == "binary" for variable in variables])
        integer = binary | np.array([variable.type == "integer" for variable in variables])
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
        row_lower, row_upper = _sides("constraints", constraints)

        sign = 1 if problem.objective.sense == "minimize" else -1
        milp = Milp(
            cost=sign * _vector(columns, problem.objective.terms, ("problem", "objective", "terms"), 0),
            offset=sign * problem.objective.offset,
            lower=lower + 0.0,
            upper=upper,
            integer=integer,
            like_z=np.zeros_like(integer),
            matrix=_matrix(columns, constraints),
            row_lower=row_lower,
            row_upper=row_upper,
        )
        return cls(milp=milp, sign=sign, columns=columns, row_names=row_names)

    def vector(self, by_name: Mapping[str, float], path: tuple[str, ...], default: float = 0) -> Floats:
        """``by_name`` in column order. An unknown name is reported under the request's ``path``."""
        return _vector(self.columns, by_name, path, default)

    def indices(self, names: Collection[str], path: tuple[str | int, ...]) -> list[int]:
        """The column of each name, with the same report."""
        try:
            return [self.columns[name] for name in names]
        except KeyError:
            raise _unknown_variables(self.columns, [(path, names)]) from None

    def nonzeros(self, vector: Floats, whole: Flags | None = None) -> dict[str, float]:
        """The non-zeros of ``vector`` by name, as ``int`` where ``whole`` says so."""
        at = np.flatnonzero(vector)
        as_int = [False] * len(at) if whole is None else whole[at].tolist()
        return {
            self.names[index]: int(value) if is_whole else value
            for index, value, is_whole in zip(at.tolist(), vector[at].tolist(), as_int, strict=True)
        }


def _vector(
    columns: dict[str, int], by_name: Mapping[str, float], path: tuple[str, ...], default: float
) -> Floats:
    vector = np.full(len(columns), float(default))
    try:
        vector[[columns[name] for name in by_name]] = list(by_name.values())
    except KeyError:
        raise _unknown_variables(columns, [(path, by_name)]) from None
    return vector


def _matrix(columns: dict[str, int], constraints: list[schema.Constraint]) -> csr_array:
    rows = [constraint.terms for constraint in constraints]
    starts = np.cumsum([0, *map(len, rows)])
    try:
        indices = np.fromiter(map(columns.__getitem__, chain.from_iterable(rows)), np.int64, starts[-1])
    except KeyError:
        places = ((("problem", "constraints", row, "terms"), terms) for row, terms in enumerate(rows))
        raise _unknown_variables(columns, places) from None
    data = np.fromiter(chain.from_iterable(row.values() for row in rows), np.float64, starts[-1])
    matrix = csr_array((data, indices, starts), shape=(len(rows), len(columns)))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _sides(part: str, items: Sequence[schema.Variable | schema.Constraint]) -> tuple[Floats, Floats]:
    lower = np.array([item.lower for item in items], dtype=float)
    upper = np.array([item.upper for item in items], dtype=float)
    lower[np.isnan(lower) | (lower <= -INFINITE_BOUND)] = -np.inf
    upper[np.isnan(upper) | (upper >= INFINITE_BOUND)] = np.inf
    for wrong, detail in (
        (lower > upper, "lower ({0:g}) is above upper ({1:g})"),
        (lower >= INFINITE_BOUND, "lower ({0:g}) is too large: it must be below 1e20"),
        (upper <= -INFINITE_BOUND, "upper ({1:g}) is too small: it must be above -1e20"),
    ):
        if wrong.any():
            faults = (
                Fault(
                    pointer("problem", part, index),
                    detail.format(lower[index], upper[index]) + whose(part, dict(items[index])),
                )
                for index in np.flatnonzero(wrong).tolist()
            )
            raise InvalidRequest.of("invalid_bounds", faults)
    return lower, upper


def _refuse_repeats(part: str, names: Iterable[str | None]) -> None:
    first: dict[str, int] = {}
    repeats = [
        (index, name) for index, name in enumerate(names) if name and first.setdefault(name, index) != index
    ]
    if repeats:
        faults = (
            Fault(
                pointer("problem", part, index, "name"),
                f"duplicate name {quote(name)}: {pointer('problem', part, first[name])} has it too",
            )
            for index, name in repeats
        )
        raise InvalidRequest.of("duplicate_name", faults)


def _unknown_variables(
    columns: dict[str, int], places: Iterable[tuple[tuple[str | int, ...], Iterable[str]]]
) -> InvalidRequest:
    def faults() -> Iterator[Fault]:
        unknown = (
            ((*path, name if isinstance(names, Mapping) else place), name)
            for path, names in places
            for place, name in enumerate(names)
            if name not in columns
        )
        for count, (path, name) in enumerate(unknown):
            advice = suggest(name, columns) if count < _SUGGESTIONS else ""
            yield Fault(pointer(*path), f"unknown variable {quote(name)}{advice}")

    return InvalidRequest.of("unknown_variable", faults())
