"""Which entry of ``uncertainty.constraints`` each row takes."""

from collections.abc import Sequence

import numpy as np

from robustmip import schema
from robustmip.errors import InvalidRequest, pointer, quote
from robustmip.model.milp import Indices
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.patterns import Names


def entry_of_rows(nominal: NominalProblem, entries: Sequence[schema.UncertainConstraint]) -> Indices:
    """For each row the index of its entry, or -1."""
    milp, path = nominal.milp, ("uncertainty", "constraints")
    inequalities = milp.row_lower < milp.row_upper
    taken = Names("constraint", nominal.row_names).entry_of_each(entries, path, inequalities)
    for row in np.flatnonzero((taken >= 0) & ~inequalities)[:1].tolist():
        detail = (
            f"{quote(nominal.row_names[row] or '')} is an equality, which no plan that uses an uncertain "
            "coefficient can meet; make it an inequality, or, if its side is uncertain, name it in sides and "
            "list in recourse the variables that can wait until that side is known"
        )
        raise InvalidRequest.at("uncertain_equality", pointer(*path, int(taken[row]), "name"), detail)
    # A row whose sides both count as infinite constrains nothing.
    return np.where(np.isfinite(milp.row_lower) | np.isfinite(milp.row_upper), taken, -1)


def count_deviations(nominal: NominalProblem, entries: Sequence[schema.UncertainConstraint]) -> int:
    """At most how many deviations the rows have once each ``match`` is expanded, without expanding it."""
    taken = entry_of_rows(nominal, entries)
    listed = np.array([len(entry.deviations) + bool(entry.side) for entry in entries] + [0])
    relative = np.array([bool(entry.relative) for entry in entries] + [False])
    return int(listed[taken].sum() + np.diff(nominal.milp.matrix.indptr)[relative[taken]].sum())
