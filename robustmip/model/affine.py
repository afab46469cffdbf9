"""Affine rules: the rewrite of a model with recourse into one without, and the way back.

Each recourse variable y becomes ``y⁰ + Σ_k Y_k·δ_k`` over the parameters that it observes. Its own column is
y⁰, and each slope Y_k is a new column, on which parameter k acts wherever y stands. Its bounds must hold in
every scenario, so they become a row.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from robustmip import schema
from robustmip.deadline import between_steps
from robustmip.errors import InvalidRequest, pointer, quote
from robustmip.model.milp import Builder, Floats, Indices
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.parameters import Exposures, Parameters
from robustmip.model.stated.patterns import Path
from robustmip.model.stated.statement import Statement

_ROUNDOFF = 1e-12


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Where the rules stand in the rewritten problem. The slopes' columns follow the request's own."""

    stated: Statement
    variable: Indices
    parameter: Indices
    """Of each slope, rising by variable and then by parameter."""
    bounded: Indices
    """The variable whose bounds each added row holds."""

    @property
    def _parameters(self) -> Parameters:
        assert self.stated.parameters is not None
        return self.stated.parameters

    def followed(self, plan: Floats, scenario: Floats) -> Floats:
        """The request's variables in a scenario."""
        own, slopes = np.split(plan, [self.stated.nominal.milp.num_columns])
        terms = slopes * scenario[self.parameter]
        found, sizes = (np.bincount(self.variable, part, len(own)) for part in (terms, np.abs(terms)))
        return np.where(np.abs(own + found) > _ROUNDOFF * sizes, own + found, 0)

    def named(self, plan: Floats) -> dict[str, schema.RuleReport]:
        names, parameters = self.stated.nominal.names, self._parameters.names
        own, slopes = np.split(plan, [len(names)])
        found: dict[int, dict[str, float]] = {
            at: {} for at in np.flatnonzero(self.stated.is_recourse).tolist()
        }
        for at in np.flatnonzero(slopes).tolist():
            found[self.variable[at]][parameters[self.parameter[at]]] = float(slopes[at])
        return {
            names[at]: schema.RuleReport(constant=own[at], slopes=each)
            for at, each in found.items()
            if each or own[at]
        }

    def fill(self, plan: Floats, rules: Mapping[str, schema.Rule | schema.RuleReport], path: Path) -> None:
        """Writes a user's rules into ``plan``. A fault is reported under the request's ``path``."""
        nominal, count = self.stated.nominal, len(self._parameters)
        keys = np.append(self.variable * count + self.parameter, -1)
        for (name, rule), column in zip(rules.items(), nominal.indices(rules, path), strict=True):
            if not self.stated.is_recourse[column]:
                detail = f"{quote(name)} is part of the plan, so give its value in values"
                raise InvalidRequest.at("invalid_recourse", pointer(*path, name), detail)
            slopes = self._parameters.vector(rule.slopes, (*path, name, "slopes"))
            used = np.flatnonzero(slopes * (self._parameters.up + self._parameters.down))
            places = np.searchsorted(keys[:-1], column * count + used)
            for parameter in used[keys[places] != column * count + used][:1]:
                unseen = self._parameters.names[parameter]
                detail = f"{quote(name)} does not observe {quote(unseen)}; leave out this slope, or let it"
                raise InvalidRequest.at("invalid_recourse", pointer(*path, name, "slopes", unseen), detail)
            plan[column], plan[nominal.milp.num_columns + places] = rule.constant, slopes[used]


Slopes = tuple[Indices, Indices]
"""The variable and the parameter of each, rising by variable and then by parameter."""


def rewritten(stated: Statement, chosen: Slopes) -> tuple[NominalProblem, Parameters, Rules]:
    """With these slopes. All others are 0."""
    nominal, parameters, milp, (variable, parameter) = (
        stated.nominal,
        stated.parameters,
        stated.nominal.milp,
        chosen,
    )
    assert parameters is not None
    bounded = _bounded(stated)
    bounds = eye_array(milp.num_columns, format="csr")[bounded]
    # Row 0 of this is the objective.
    stands = vstack([csr_array(milp.cost[None, :]), milp.matrix, bounds], format="csc")

    builder = Builder(milp.with_rows(bounds, milp.lower[bounded], milp.upper[bounded]))
    slopes = builder.columns(len(variable), lower=-np.inf)
    acts = stands[:, variable].tocoo()
    row, moved_by, column, amount = parameters.exposures.effects()
    row, moved_by = np.append(row, acts.row - 1), np.append(moved_by, parameter[acts.col])
    column, amount = np.append(column, slopes[acts.col]), np.append(amount, acts.data)
    exposures = Exposures.of(row, moved_by, column, amount, milp.num_columns + len(slopes))

    between_steps()
    columns = dict(nominal.columns)
    for own, followed in zip(variable.tolist(), parameter.tolist(), strict=True):
        name = f"{nominal.names[own]}_per_{parameters.names[followed]}"
        while name in columns:
            name += "_"
        columns[name] = len(columns)
    between_steps()
    row_names = [*nominal.row_names, *[None] * len(bounded)]
    return (
        replace(nominal, milp=builder.build(), columns=columns, row_names=row_names),
        replace(parameters, exposures=exposures),
        Rules(stated=stated, variable=variable, parameter=parameter, bounded=bounded),
    )


def _bounded(stated: Statement) -> Indices:
    milp = stated.nominal.milp
    return np.flatnonzero(stated.is_recourse & (np.isfinite(milp.lower) | np.isfinite(milp.upper)))


def full_size(stated: Statement, limit: int) -> tuple[int, bool]:
    """The non-zeros of the textbook model with every slope, and whether all were counted: the count stops
    once it is past ``limit``."""
    milp, later = stated.nominal.milp, stated.is_recourse
    places = np.bincount(np.append(milp.matrix.indices, _bounded(stated)), minlength=len(later)) + (
        milp.cost != 0
    )
    weights = np.bincount(stated.recourse_entry[later], np.maximum(places[later], 1)).astype(int)
    size = milp.matrix.nnz
    for entry in np.flatnonzero(weights).tolist():
        # A slope's every effect is in two rows: one for δ up, and one for δ down.
        if (size := size + 2 * int(weights[entry]) * len(followed(stated, entry))) > limit:
            return size, entry == len(weights) - 1
    return size, True


def followed(stated: Statement, entry: int) -> Indices:
    """The parameters that an entry of ``recourse`` observes, and that have a range."""
    parameters, seen = stated.parameters, stated.observed(entry)
    assert parameters is not None
    return seen[parameters.up[seen] + parameters.down[seen] > 0]


def every_slope(stated: Statement, limit: int) -> Slopes:
    """``limit`` is the most non-zeros that the textbook model with all of them may have."""
    size, is_all = full_size(stated, limit)
    if size > limit:
        detail = (
            f"affine rules would give this model {'' if is_all else 'at least '}{size:,} non-zeros, "
            f"past the limit of {limit:,}; let each variable follow fewer parameters with observes, list "
            "fewer in recourse, or solve with the formulation auto and no LP bounds"
        )
        raise InvalidRequest.at("formulation_too_large", "/uncertainty/recourse", detail)
    recourse, of_entry = np.flatnonzero(stated.is_recourse), cache(partial(followed, stated))
    seen = [of_entry(entry) for entry in stated.recourse_entry[recourse].tolist()]
    return np.repeat(recourse, [len(each) for each in seen]), np.concatenate(seen)


def slopes_in(stated: Statement, rules: Mapping[str, schema.Rule | schema.RuleReport]) -> Slopes:
    """Those that these rules have and may have. ``Rules.fill`` reports the others."""
    assert stated.parameters is not None
    place, keys = {name: at for at, name in enumerate(stated.parameters.names)}, [np.zeros(0, dtype=int)]
    of_entry = cache(partial(followed, stated))
    for name, rule in rules.items():
        if (variable := stated.nominal.columns.get(name)) is not None and stated.is_recourse[variable]:
            used = np.array([place.get(each, -1) for each in rule.slopes], dtype=int)
            keys.append(
                variable * len(place) + np.intersect1d(used, of_entry(stated.recourse_entry[variable]))
            )
    return np.divmod(np.sort(np.concatenate(keys)), len(place))
