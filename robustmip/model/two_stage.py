"""A model with exact recourse, split into what is decided now and what is decided in each scenario."""

from dataclasses import dataclass, replace

import numpy as np

from robustmip.model.milp import Flags, Milp
from robustmip.model.normal.parametric import ParametricModel
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.parameters import Parameters
from robustmip.model.stated.statement import Statement


@dataclass(frozen=True, kw_only=True)
class TwoStage:
    stated: Statement
    own: Parameters
    """With the exposures of the rows that have no recourse. Each of those holds in its own worst case."""
    later: Parameters
    """With the exposures of the objective and of the other rows, which share one scenario."""
    is_later: Flags
    """Those rows."""

    @classmethod
    def of(cls, stated: Statement, *, every_row: bool = False) -> "TwoStage":
        """With ``every_row``, a row with no recourse is met scenario by scenario too, if it can be."""
        parameters, is_later = stated.parameters, stated.has_recourse.copy()
        assert parameters is not None
        is_later[np.setdiff1d(parameters.rows, stated.deviations.row)] |= every_row
        shared = np.append(is_later, True)[parameters.exposures.row]
        return cls(
            stated=stated, own=parameters.only(~shared), later=parameters.only(shared), is_later=is_later
        )

    def first_stage(self) -> ParametricModel:
        return self._with(self.without_recourse(self.stated.nominal.milp))

    def without_recourse(self, milp: Milp) -> Milp:
        """``milp`` starts with the request's columns and rows. The recourse's lose their costs and sides."""
        cost, lower, upper = milp.cost.copy(), milp.row_lower.copy(), milp.row_upper.copy()
        rows = np.flatnonzero(self.is_later)
        cost[np.flatnonzero(self.stated.is_recourse)], lower[rows], upper[rows] = 0, -np.inf, np.inf
        return replace(milp, cost=cost, row_lower=lower, row_upper=upper)

    def sample(self) -> ParametricModel:
        """Both stages in a scenario in which every parameter moves a little. It serves to choose units."""
        later, milp = self.later, self.stated.nominal.milp
        share = later.budgets.most * min(1, later.budgets.rank / len(later))
        terms, constants = later.exposures.in_scenario(
            share * np.where(later.up > 0, later.up, -later.down), milp.num_rows
        )
        sides = {name: getattr(milp, name) - constants[:-1] for name in ("row_lower", "row_upper")}
        return self._with(replace(milp, matrix=milp.matrix + terms[:-1], **sides))

    def _with(self, milp: Milp) -> ParametricModel:
        fixed = RobustModel.of(replace(self.stated.nominal, milp=milp), self.stated.deviations)
        return ParametricModel.around(fixed, self.own)
