"""Affine rules: the rewrite of a model with recourse into one without, and the way back.

Each recourse variable y becomes ``y⁰ + Σ_k Y_k·δ_k`` over the parameters that it observes. Its own column is
y⁰, and each slope Y_k is a new column, on which parameter k acts wherever y stands. Its bounds must hold in
every scenario, so they become a row.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from robustmip import schema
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


def rewritten(stated: Statement, limit: int) -> tuple[NominalProblem, Parameters, Rules]:
    """``limit`` is the most non-zeros that the textbook model of the rewrite may have."""
    nominal, parameters, milp = stated.nominal, stated.parameters, stated.nominal.milp
    assert parameters is not None
    recourse = np.flatnonzero(stated.is_recourse)
    bounded = recourse[np.isfinite(milp.lower[recourse]) | np.isfinite(milp.upper[recourse])]
    bounds = eye_array(milp.num_columns, format="csr")[bounded]
    # Row 0 of this is the objective.
    stands = vstack([csr_array(milp.cost[None, :]), milp.matrix, bounds], format="csc")
    observed = _observed(stated, parameters, np.diff(stands.indptr), limit)
    seen = [observed[entry] for entry in stated.recourse_entry[recourse].tolist()]
    variable, parameter = np.repeat(recourse, [len(each) for each in seen]), np.concatenate(seen)

    builder = Builder(milp.with_rows(bounds, milp.lower[bounded], milp.upper[bounded]))
    slopes = builder.columns(len(variable), lower=-np.inf)
    acts = stands[:, variable].tocoo()
    row, moved_by, column, amount = parameters.exposures.effects()
    row, moved_by = np.append(row, acts.row - 1), np.append(moved_by, parameter[acts.col])
    column, amount = np.append(column, slopes[acts.col]), np.append(amount, acts.data)
    exposures = Exposures.of(row, moved_by, column, amount, milp.num_columns + len(slopes))

    columns = dict(nominal.columns)
    for own, followed in zip(variable.tolist(), parameter.tolist(), strict=True):
        name = f"{nominal.names[own]}_per_{parameters.names[followed]}"
        while name in columns:
            name += "_"
        columns[name] = len(columns)
    row_names = [*nominal.row_names, *[None] * len(bounded)]
    return (
        replace(nominal, milp=builder.build(), columns=columns, row_names=row_names),
        replace(parameters, exposures=exposures),
        Rules(stated=stated, variable=variable, parameter=parameter, bounded=bounded),
    )


def _observed(stated: Statement, parameters: Parameters, places: Indices, limit: int) -> dict[int, Indices]:
    """The parameters of each entry. ``places`` says in how many each variable stands."""
    later, entries = stated.is_recourse, len(stated.given.recourse)
    weights = np.bincount(stated.recourse_entry[later], np.maximum(places[later], 1), entries).astype(int)
    moves, found = parameters.up + parameters.down > 0, {}
    size = stated.nominal.milp.matrix.nnz
    for entry, weight in enumerate(weights.tolist()):
        seen = stated.observed(entry)
        # A slope's every effect is in two rows: one for δ up, and one for δ down.
        size += 2 * weight * int(moves[seen].sum())
        if size > limit:
            at_least = "at least " * bool(weights[entry + 1 :].any())
            detail = (
                f"affine rules would give this model {at_least}{size:,} non-zeros, past the limit of "
                f"{limit:,}; let each variable follow fewer parameters with observes, list fewer in "
                "recourse, or use the policy exact"
            )
            raise InvalidRequest.at("formulation_too_large", "/uncertainty/recourse", detail)
        if weight:
            found[entry] = seen[moves[seen]]
    return found
