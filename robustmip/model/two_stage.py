"""A model with exact recourse, split into what is decided now and what is decided in each scenario."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.model.normal.parametric import ParametricModel
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.parameters import OBJECTIVE, Parameters
from robustmip.model.stated.statement import Statement


@dataclass(frozen=True, kw_only=True)
class TwoStage:
    stated: Statement
    first: ParametricModel
    """The plan's own cost and rows, each row in its worst case. It has all of the request's columns and rows,
    but the recourse is held at 0 and its rows are open."""
    later: Parameters
    """With the exposures of the objective and of the rows that have recourse, which share one scenario."""

    @classmethod
    def of(cls, stated: Statement) -> "TwoStage":
        milp, parameters, waits = stated.nominal.milp, stated.parameters, stated.is_recourse
        assert parameters is not None
        own = replace(
            milp,
            cost=np.where(waits, 0, milp.cost),
            lower=np.where(waits, 0, milp.lower),
            upper=np.where(waits, 0, milp.upper),
            row_lower=np.where(stated.has_recourse, -np.inf, milp.row_lower),
            row_upper=np.where(stated.has_recourse, np.inf, milp.row_upper),
        )
        row = parameters.exposures.row
        is_later = (row == OBJECTIVE) | np.append(stated.has_recourse, False)[row]
        fixed = RobustModel.of(replace(stated.nominal, milp=own), stated.deviations)
        first = ParametricModel.around(fixed, parameters.only(~is_later))
        return cls(stated=stated, first=first, later=parameters.only(is_later))
