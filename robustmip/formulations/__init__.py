"""The paper's formulations, one module each. ``robustmip.catalogue`` lists them.

A formulation is a function of one budget set. It adds its columns and rows, and gives back the linear
expression whose least value is the set's worst-case loss; the caller decides where that goes.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from robustmip.catalogue import FORMULATIONS
from robustmip.model.budget_set import BudgetSet
from robustmip.model.milp import Builder, Expression, Milp
from robustmip.model.robust import RobustModel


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
    return FORMULATIONS[name].otherwise is None or model.uncertainty.only_binary


def build(name: str, model: RobustModel) -> Built:
    builder = Builder(model.milp)
    loss = _module(name).loss(builder, model.uncertainty)
    builder.add_cost(loss)
    return Built(builder.build(), [(model.uncertainty, loss)])


def textbook(model: RobustModel) -> Milp:
    return build("RP", model).milp


def nonzeros(name: str, model: RobustModel) -> int:
    """The size of what ``build`` returns."""
    return model.milp.matrix.nnz + _module(name).nonzeros(model.milp, model.uncertainty)


def _module(name: str) -> FormulationModule:
    return cast(FormulationModule, import_module(f"{__name__}.{FORMULATIONS[name].module}"))
