"""Reads ``parameters`` and the shorthand ``sides`` into arrays, and checks their names."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from robustmip import schema
from robustmip.errors import InvalidRequest, pointer, quote, whose
from robustmip.model.milp import Floats, Indices
from robustmip.model.stated.budgets import Budgets, members_of
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.parameters import OBJECTIVE, Exposures, Parameters
from robustmip.model.stated.patterns import Names, Path

_CONSTANT = -1
_SIDES = ("uncertainty", "sides")


def read_parameters(nominal: NominalProblem, given: schema.Uncertainty) -> Parameters:
    """Those that are listed, and then one for each row that ``sides`` takes."""
    for field in ("budget", "risk"):
        if getattr(given, field) is not None:
            detail = f"parameters are limited by gamma, so give that in place of a top-level {field}"
            raise InvalidRequest.at("invalid_request", pointer("uncertainty", field), detail)
    known_rows = Names("constraint", nominal.row_names)
    rows, entries = _rows_of_sides(nominal, given, known_rows)
    names = _names(nominal, given, rows, entries)
    listed = np.array([(each.up, each.down) for each in given.parameters]).reshape(-1, 2)
    up, down = np.concatenate([listed, _ends_of_sides(nominal, given, rows, entries)]).T

    own = np.arange(len(listed), len(names))
    of_sides = (rows, own, np.full(len(own), _CONSTANT), np.full(len(own), -1.0))
    try:
        effects = [of_sides, *_effects(nominal, given, known_rows)]
    except InvalidRequest as error:
        raise _with_parameter_name(error, given) from None
    row, parameter, column, amount = (np.concatenate(part) for part in zip(*effects, strict=True))
    # A row whose sides both count as infinite constrains nothing.
    acts = np.append(np.isfinite(nominal.milp.row_lower) | np.isfinite(nominal.milp.row_upper), True)[row]
    amount = np.where(acts & ((up + down)[parameter] > 0), amount, 0)
    exposures = Exposures.of(row, parameter, column, amount, nominal.milp.num_columns)
    has_ends = [bool(each.model_fields_set & {"up", "down"}) for each in given.parameters]
    has_ends += [(given.sides[at].up, given.sides[at].down) != (None, None) for at in entries.tolist()]
    return Parameters(
        names=names,
        up=up,
        down=down,
        has_ends=np.array(has_ends, dtype=bool),
        budgets=Budgets.of(names, given),
        exposures=exposures,
    )


def count_effects(
    nominal: NominalProblem, given: schema.Uncertainty | schema.FrontierUncertainty, at_most: int
) -> int:
    """The parameters' effects and the budgets' members, with patterns expanded. It stops past ``at_most``."""
    rows, entries = _rows_of_sides(nominal, given, Names("constraint", nominal.row_names))
    count = len(rows) + sum(
        len(each.sides) + len(each.costs) + bool(each.offset) + sum(map(len, each.terms.values()))
        for each in given.parameters
    )
    for members in members_of(_names(nominal, given, rows, entries), given):
        if count > at_most:
            break
        count += len(members)
    return count


def place_of(given: schema.Uncertainty, nominal: NominalProblem, parameter: int, row: int) -> str:
    """The pointer to where the request says that this parameter moves this row's side."""
    if parameter < len(given.parameters):
        return pointer("uncertainty", "parameters", parameter, "sides", nominal.row_names[row] or "")
    return pointer(
        *_SIDES, int(Names("constraint", nominal.row_names).entry_of_each(given.sides, _SIDES)[row])
    )


def _effects(
    nominal: NominalProblem, given: schema.Uncertainty, rows: Names
) -> Iterator[tuple[Indices, Indices, Indices, Floats]]:
    """The rows, parameters, columns and amounts of the effects that are listed, field by field."""
    listed, every = given.parameters, np.arange(len(given.parameters))
    columns = Names("variable", nominal.names)

    def of_field(field: str) -> Callable[[int], Path]:
        return lambda index: ("uncertainty", "parameters", index, field)

    parameter, row, amount = _entries([each.sides for each in listed], rows, of_field("sides"))
    yield row, parameter, np.full(len(row), _CONSTANT), -amount
    parameter, column, amount = _entries([each.costs for each in listed], columns, of_field("costs"))
    yield np.full(len(column), OBJECTIVE), parameter, column, nominal.sign * amount
    offsets = np.array([each.offset for each in listed], dtype=float)
    yield np.full(len(every), OBJECTIVE), every, np.full(len(every), _CONSTANT), nominal.sign * offsets

    parameter, row = rows.keys_of([each.terms for each in listed], of_field("terms"))
    place, column, amount = _entries(
        [terms for each in listed for terms in each.terms.values()],
        columns,
        lambda at: (*of_field("terms")(int(parameter[at])), nominal.row_names[row[at]] or ""),
    )
    yield row[place], parameter[place], column, amount


def _with_parameter_name(error: InvalidRequest, given: schema.Uncertainty) -> InvalidRequest:
    """For a fault under ``/uncertainty/parameters/N``, a list that a table or a tool may have made."""
    (fault,) = error.errors
    name = given.parameters[int(fault.pointer.split("/")[3])].name
    return InvalidRequest.at(error.code, fault.pointer, fault.detail + whose("parameters", {"name": name}))


def _entries(
    maps: list[dict[str, float]], known: Names, path: Callable[[int], Path]
) -> tuple[Indices, Indices, Floats]:
    return *known.keys_of(maps, path), np.fromiter(chain.from_iterable(map(dict.values, maps)), float)


def _rows_of_sides(
    nominal: NominalProblem, given: schema.Uncertainty | schema.FrontierUncertainty, known: Names
) -> tuple[Indices, Indices]:
    """The rows that ``sides`` takes, and the entry of each."""
    taken = known.entry_of_each(given.sides, _SIDES)
    rows = np.flatnonzero(taken >= 0)
    for row in rows.tolist():
        if not nominal.row_names[row]:
            where = pointer("problem", "constraints", row)
            detail = f"this also takes {where}, which has no name for its parameter; name it, or match less"
            raise InvalidRequest.at("invalid_request", pointer(*_SIDES, int(taken[row]), "match"), detail)
    return rows, taken[rows]


def _ends_of_sides(
    nominal: NominalProblem, given: schema.Uncertainty, rows: Indices, entries: Indices
) -> Floats:
    sides = np.abs([nominal.milp.row_lower[rows], nominal.milp.row_upper[rows]])
    stated = np.array([(e.relative or 0, e.up, e.down) for e in given.sides], dtype=float).reshape(-1, 3)[
        entries
    ]
    relative = stated[:, 0] * np.where(np.isfinite(sides), sides, 0).max(axis=0)
    return np.where(np.isnan(stated[:, 1:]), relative[:, None], stated[:, 1:])


def _names(
    nominal: NominalProblem,
    given: schema.Uncertainty | schema.FrontierUncertainty,
    rows: Indices,
    entries: Indices,
) -> list[str]:
    listed = len(given.parameters)
    names = [each.name for each in given.parameters] + [nominal.row_names[row] or "" for row in rows.tolist()]
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            other = pointer("uncertainty", "parameters", first[name])
            path = (
                ("parameters", index, "name") if index < listed else ("sides", int(entries[index - listed]))
            )
            detail = f"{other} is a parameter named {quote(name)} too; merge the two, or rename one"
            raise InvalidRequest.at("duplicate_name", pointer("uncertainty", *path), detail)
    return names
