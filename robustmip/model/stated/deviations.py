"""A request's budget sets in its own terms: the objective's own, its groups', then the rows' in order."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from robustmip import schema
from robustmip.errors import Fault, InvalidRequest, pointer, quote, whose
from robustmip.model.milp import Flags, Floats, Indices
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.risk import gamma_for
from robustmip.model.stated.row_entries import entry_of_rows
from robustmip.schema.uncertainty import ONE_LIMIT

SIDE = -1
"""In place of a variable: a row's side."""
_SMALLEST_WEIGHT = 1e-15

_Limited = schema.Uncertainty | schema.Group | schema.UncertainConstraint


@dataclass(frozen=True, kw_only=True)
class Deviations:
    """``owner``, ``variable``, ``size`` and ``weight`` have an item for each deviation above 0, set by set.
    The other arrays have one for each set."""

    owner: Indices
    variable: Indices
    size: Floats
    weight: Floats
    """NaN under a gamma."""
    row: Indices
    """The row that the set protects, or -1 for the objective."""
    limit: Floats
    """Its gamma or budget."""
    by_gamma: Flags
    by_risk: Flags
    takes_top_level: Flags
    group_names: list[str | None]

    @property
    def counts(self) -> Indices:
        return np.bincount(self.owner, minlength=len(self.row))

    @classmethod
    def of(cls, nominal: NominalProblem, given: schema.Uncertainty) -> "Deviations":
        objective = _of_objective(nominal, given)
        rows, entries, of_rows = _of_rows(nominal, given)
        first_row = 1 + len(given.groups)
        owner, variable = np.append(objective[0], of_rows[0] + first_row), np.append(objective[1], of_rows[1])
        size, weight = np.append(objective[2], of_rows[2]), np.append(objective[3], of_rows[3])

        # What states each set's limit: the top level, a group, or an entry.
        parts: list[_Limited] = [given, *given.groups, *given.constraints]
        stated = np.array([part.has_limit for part in parts])
        own = np.concatenate([np.arange(first_row), first_row + entries])
        source = np.where(stated[own], own, 0)
        gamma, budget, risk = np.array([(p.gamma, p.budget, p.risk) for p in parts], dtype=float)[source].T
        counts = np.bincount(owner, minlength=len(source))
        if not given.has_limit and counts[0]:
            name = quote(nominal.names[variable[0]])
            raise InvalidRequest.at("invalid_request", "/uncertainty", f"{ONE_LIMIT}: {name} is in no group")
        by_risk, by_gamma = ~np.isnan(risk), np.isnan(budget)
        gamma[by_risk] = list(map(gamma_for, counts[by_risk].tolist(), risk[by_risk].tolist()))
        found = cls(
            owner=owner,
            variable=variable,
            size=size,
            weight=np.where(by_gamma[owner], np.nan, weight),
            row=np.concatenate([np.full(first_row, -1), rows]),
            limit=np.nan_to_num(np.where(by_gamma, gamma, budget)),
            by_gamma=by_gamma,
            by_risk=by_risk,
            takes_top_level=source == 0,
            group_names=[group.name for group in given.groups],
        )
        _refuse_empty_sets(nominal, found, source)
        return found

    @property
    def refunds(self) -> Floats:
        """What the deviations of negative weight add to each set's budget."""
        given_back = np.where(self.weight < 0, -self.weight * self.size, 0)
        return np.bincount(self.owner, given_back, len(self.row)).astype(float)


_Items = tuple[Indices, Indices, Floats, Floats]


def _of_objective(nominal: NominalProblem, given: schema.Uncertainty) -> _Items:
    listed = nominal.vector(given.deviations, ("uncertainty", "deviations"), default=np.nan)
    relative = np.where(nominal.milp.lower < 0, 0, (given.relative or 0) * np.abs(nominal.milp.cost))
    size = np.where(np.isnan(listed), relative, listed)
    weight = nominal.vector(given.weights or {}, ("uncertainty", "weights"), default=1)
    _refuse_tiny_weights(given.weights, ("uncertainty", "weights"))
    owner = np.zeros(len(size), dtype=int)
    for index, group in enumerate(given.groups):
        path = ("uncertainty", "groups", index, "variables")
        for place, (name, column) in enumerate(
            zip(group.variables, nominal.indices(group.variables, path), strict=True)
        ):
            if owner[column]:
                first = pointer("uncertainty", "groups", int(owner[column]) - 1)
                first += whose("groups", dict(given.groups[owner[column] - 1]))
                detail = f"{quote(name)} is in {first} already; a variable is in at most one group, once"
                raise InvalidRequest.at("duplicate_name", pointer(*path, place), detail)
            owner[column] = index + 1
    variable = np.flatnonzero(size > 0)
    variable = variable[np.argsort(owner[variable], kind="stable")]
    return owner[variable], variable, size[variable], weight[variable]


def _of_rows(nominal: NominalProblem, given: schema.Uncertainty) -> tuple[Indices, Indices, _Items]:
    """The rows that have a deviation, the entry of each, and their deviations."""
    entries, width = given.constraints, nominal.milp.num_columns
    if not entries:
        none = np.zeros(0, dtype=int)
        return none, none, (none, none, np.zeros(0), np.zeros(0))
    taken = entry_of_rows(nominal, entries)
    for index, entry in enumerate(entries):
        if not entry.has_limit and given.gamma is None and given.risk is None:
            detail = "give this entry a gamma, budget or risk, or give a top-level gamma or risk"
            detail += "; a top-level budget is never passed on" * (given.budget is not None)
            detail += whose("constraints", dict(entry))
            raise InvalidRequest.at("invalid_request", pointer("uncertainty", "constraints", index), detail)
        _refuse_tiny_weights(entry.weights, ("uncertainty", "constraints", index, "weights"))
    rows = np.flatnonzero(taken >= 0)
    taken = taken[rows]

    # Each (row, variable) has a key. A listed deviation, even of 0, comes before a relative one.
    listed = _by_entry(nominal, entries, "deviations")[taken].tocoo()
    terms = nominal.milp.matrix[rows].tocoo()
    shares, sides = np.nan_to_num(np.array([(e.relative, e.side) for e in entries], dtype=float))[taken].T
    places = [(listed.row, listed.col), (terms.row, terms.col), (np.arange(len(rows)), width)]
    keys, first = np.unique(
        np.concatenate([row * np.int64(width + 1) + col for row, col in places]), return_index=True
    )
    size = np.concatenate([listed.data, shares[terms.row] * np.abs(terms.data), sides])[first]
    (owner, variable), size = np.divmod(keys[size > 0], width + 1), size[size > 0]

    weights = _by_entry(nominal, entries, "weights").tocoo()
    weight = _looked_up(
        weights.row * np.int64(width + 1) + weights.col, weights.data, taken[owner] * (width + 1) + variable
    )
    used, owner = np.unique(owner, return_inverse=True)
    return rows[used], taken[used], (owner, np.where(variable == width, SIDE, variable), size, weight)


def _by_entry(nominal: NominalProblem, entries: list[schema.UncertainConstraint], field: str) -> csr_array:
    """Zeros are kept."""
    numbers = [getattr(entry, field) or {} for entry in entries]
    columns = (
        nominal.indices(each, ("uncertainty", "constraints", at, field)) for at, each in enumerate(numbers)
    )
    indices = np.fromiter(chain.from_iterable(columns), np.int64)
    data = np.fromiter(chain.from_iterable(each.values() for each in numbers), np.float64)
    return csr_array(
        (data, indices, np.cumsum([0, *map(len, numbers)])), (len(entries), nominal.milp.num_columns)
    )


def _looked_up(keys: Indices, values: Floats, wanted: Indices) -> Floats:
    """1 where a key is missing."""
    order = np.argsort(keys)
    keys, values = np.append(keys[order], -1), np.append(values[order], 1)
    at = np.searchsorted(keys[:-1], wanted)
    return np.where(keys[at] == wanted, values[at], 1)


def _refuse_tiny_weights(weights: dict[str, float] | None, path: tuple[str | int, ...]) -> None:
    if tiny := [name for name, weight in (weights or {}).items() if 0 < weight < _SMALLEST_WEIGHT]:
        detail = f"a positive weight must be at least {_SMALLEST_WEIGHT:g}; use 0 for one that is free"
        raise InvalidRequest.of("invalid_request", (Fault(pointer(*path, name), detail) for name in tiny))


def _refuse_empty_sets(nominal: NominalProblem, found: Deviations, source: Indices) -> None:
    refunds, groups = found.refunds, len(found.group_names)
    for index in np.flatnonzero(found.limit + refunds < -1e-12 * refunds)[:1]:
        field, part = "gamma" if found.by_gamma[index] else "budget", int(source[index])
        path = (
            () if not part else ("groups", part - 1) if part <= groups else ("constraints", part - 1 - groups)
        )
        detail = f"the uncertainty set is empty: {field} must be at least {0.0 - refunds[index]:.12g}"
        if (row := found.row[index]) >= 0 and part:
            detail += whose("constraints", {"name": nominal.row_names[row]})
        elif part:
            detail += whose("groups", {"name": found.group_names[part - 1]})
        raise InvalidRequest.at("empty_uncertainty_set", pointer("uncertainty", *path, field), detail)
