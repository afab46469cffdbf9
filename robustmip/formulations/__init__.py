"""The paper's formulations, one module each. ``robustmip.catalogue`` lists them.

A formulation is a function of one budget set. It adds its columns and rows, and gives back the linear
expression whose least value is the set's worst-case loss; the caller decides where that goes.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

import numpy as np

from robustmip.catalogue import FORMULATIONS
from robustmip.deadline import Deadline
from robustmip.formulations import plain
from robustmip.formulations.placement import place
from robustmip.model.milp import Builder, Expression, Milp
from robustmip.model.normal.budget_set import BudgetSet
from robustmip.model.normal.robust import RobustModel


class FormulationModule(Protocol):
    def loss(self, builder: Builder, uncertainty: BudgetSet) -> Expression: ...

    def nonzeros(self, milp: Milp, uncertainty: BudgetSet) -> int:
        """How many ``loss`` adds to ``milp``, found without building anything."""


@dataclass(frozen=True)
class Built:
    milp: Milp
    """Its first columns and rows are the model's own."""
    losses: list[tuple[BudgetSet, Expression]]


def applies(name: str, model: RobustModel) -> bool:
    formulation = FORMULATIONS[name]
    binary = formulation.otherwise is None or bool(model.sets.binary.all())
    return binary and (model.has_one_set or not formulation.needs_one_set)


def build(name: str, model: RobustModel, deadline: Deadline | None = None) -> Built:
    """The formulation of every set. Past the ``deadline`` it leaves out those that it has not reached."""
    builder, module, losses = Builder(model.milp), _module(name), []
    indices = _built_sets(model)
    for index in indices:
        uncertainty = model.sets[index]
        losses.append((uncertainty, module.loss(builder, uncertainty)))
        if deadline is not None and deadline.passed:
            break
    columns, coefficients = (
        np.concatenate(part) for part in zip(*(vars(loss).values() for _, loss in losses), strict=True)
    )
    owner = np.repeat(indices[: len(losses)], [len(loss.columns) for _, loss in losses])
    place(builder, model.sets, owner, Expression(columns, coefficients))
    return Built(builder.build(), losses)


def textbook(model: RobustModel) -> Milp:
    """RP, built for all sets at once."""
    return plain.with_losses(model.milp, model.sets, np.arange(len(model.sets.owner)))


def nonzeros(name: str, model: RobustModel) -> int:
    """The size of what ``build`` returns."""
    sets, module = model.sets, _module(name)
    sides = (sets.upper_row >= 0).astype(int) + (sets.lower_row >= 0)
    placed = sides @ (np.diff(sets.starts) + sets.matter)
    own = sum(module.nonzeros(model.milp, sets[index]) for index in _built_sets(model))
    return int(model.milp.matrix.nnz + placed + own)


def _built_sets(model: RobustModel) -> list[int]:
    return [0, *(np.flatnonzero(np.diff(model.sets.starts)[1:]) + 1).tolist()]


def _module(name: str) -> FormulationModule:
    return cast(FormulationModule, import_module(f"{__name__}.{FORMULATIONS[name].module}"))
