"""RP and RPM, the textbook model (sections 1.1 and 4 of the paper).

min  a′x + b′y + h·z
y_i + z ≥ d_i·x_i        for each uncertain i
x in F,   y ≥ 0,   z ≥ 0
"""

import numpy as np

from robustmip.milp import Builder, Flags, Indices, Milp
from robustmip.model import RobustModel
from robustmip.uncertainty import BudgetSet


def start(model: RobustModel) -> tuple[Builder, Indices, Indices]:
    """A builder with the columns that every formulation starts with: x, then y, then z."""
    uncertainty = model.uncertainty
    builder = Builder(model.milp)
    y = builder.columns(len(uncertainty), cost=uncertainty.capacity, like_z=True)
    z = builder.columns(1, cost=uncertainty.budget, like_z=True)
    return builder, y, z


def add_rows(builder: Builder, uncertainty: BudgetSet, y: Indices, z: Indices, which: Flags) -> None:
    """``y_i + z ≥ d_i·x_i`` for the uncertain variables in ``which``."""
    row = np.arange(np.count_nonzero(which))
    exposure = (row, uncertainty.columns[which], -uncertainty.rate[which])
    builder.rows(len(row), (row, y[which], 1), (row, z, 1), exposure, lower=0)


def build(model: RobustModel) -> Milp:
    builder, y, z = start(model)
    add_rows(builder, model.uncertainty, y, z, np.ones(len(y), dtype=bool))
    return builder.build()


def nonzeros(model: RobustModel) -> int:
    return model.milp.matrix.nnz + 3 * len(model.uncertainty)
