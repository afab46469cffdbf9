"""A plan and its worst case in the request's own names and units."""

from typing import Any

import numpy as np

from robustmip.model.feasibility import TOLERANCE
from robustmip.model.milp import Floats
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.deviations import SIDE
from robustmip.model.stated.risk import risk_at
from robustmip.schema import ChosenGamma, RowReport


class Description:
    def __init__(self, model: RobustModel, plan: Floats) -> None:
        self.point = plan
        """In the model's columns and units; ``plan`` is in the request's."""
        self._model, given = model, model.deviations
        self.plan = (plan * model.column_units)[: model.nominal.milp.num_columns]
        # A certain deviation of an unused variable counts too: its negative weight pays for the others.
        self._taken = np.where(given.weight <= 0, given.size, 0.0)
        share = model.sets.worst_cases(plan).spent / model.sets.capacity
        self._taken[model.deviation_of] = share * given.size[model.deviation_of]
        self.amounts = np.append(np.abs(self.plan), 1)[given.variable]
        """What each deviation is multiplied by."""
        self.losses = np.bincount(given.owner, self._taken * self.amounts, len(given.row))

    def fields(self) -> dict[str, Any]:
        """What results, frontiers' points and evaluations share."""
        return {
            "nominal_objective": self.nominal_objective,
            "worst_case": self._worst_case(),
            "constraints": self._rows(),
        }

    @property
    def values(self) -> dict[str, float]:
        nominal = self._model.nominal
        return nominal.nonzeros(self.plan, whole=nominal.milp.integer)

    @property
    def nominal_objective(self) -> float:
        nominal = self._model.nominal
        return nominal.sign * (nominal.milp.offset + float(nominal.milp.cost @ self.plan)) + 0.0

    def _worst_case(self) -> dict[str, float]:
        given, taken = self._model.deviations, np.zeros(len(self.plan))
        own = given.row[given.owner] < 0
        taken[given.variable[own]] = self._taken[own]
        return self._model.nominal.nonzeros(taken)

    def _rows(self) -> list[RowReport]:
        nominal, given = self._model.nominal, self._model.deviations
        if not self._model.has_uncertain_rows:
            return []
        sets = np.flatnonzero(given.row >= 0)
        rows, milp = given.row[sets], nominal.milp
        activity, terms = (milp.matrix @ self.plan)[rows], (abs(milp.matrix) @ np.abs(self.plan))[rows]
        nominal_slack = np.minimum(activity - milp.row_lower[rows], milp.row_upper[rows] - activity)
        slack = nominal_slack - self.losses[sets]
        binding = np.abs(slack) <= TOLERANCE * (terms + self.losses[sets])
        slack[np.abs(slack) <= 1e-13 * (terms + self.losses[sets])] = 0

        scenarios: list[dict[int, float]] = [{} for _ in given.row]
        used = self._taken > 0
        parts = (given.owner[used], given.variable[used], self._taken[used])
        for owner, variable, taken in zip(*(part.tolist() for part in parts), strict=True):
            scenarios[owner][variable] = taken
        figures = (sets, rows, slack, nominal_slack, binding, given.counts[sets], given.limit[sets])
        return [
            RowReport(
                index=row,
                name=nominal.row_names[row],
                slack=worst + 0.0,
                nominal_slack=plain + 0.0,
                binding=binds,
                side=scenarios[index].pop(SIDE, 0.0),
                worst_case={nominal.names[variable]: taken for variable, taken in scenarios[index].items()},
                gamma=limit if given.by_gamma[index] else None,
                risk=risk_at(count, limit) if given.by_gamma[index] else None,
            )
            for index, row, worst, plain, binds, count, limit in zip(
                *(f.tolist() for f in figures), strict=True
            )
        ]


def chosen_gammas(model: RobustModel) -> list[ChosenGamma]:
    """The gammas that ``risk`` chose for the objective and its groups."""
    given, counts = model.deviations, model.deviations.counts
    return [
        ChosenGamma(
            group=index - 1 if index else None,
            name=given.group_names[index - 1] if index else None,
            gamma=given.limit[index],
            risk=risk_at(int(counts[index]), float(given.limit[index])),
        )
        for index in np.flatnonzero(given.by_risk & (given.row < 0) & (counts > 0)).tolist()
    ]
