"""The table of the paper's formulations. Validation, solving and ``GET /formulations`` all read it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from robustmip.backends import BACKENDS
from robustmip.formulations import copies, cutting, disjunctive, extended, plain
from robustmip.milp import Milp
from robustmip.model import RobustModel
from robustmip.schema import FormulationInfo

Strength = Literal["plain", "hull", "copies"]
"""Formulations of one strength have the same LP bound (Theorem 7)."""


@dataclass(frozen=True, kw_only=True)
class Formulation:
    summary: str
    size: str
    strength: Strength
    build: Callable[[RobustModel], Milp]
    """Its first columns and rows are the model's own."""
    nonzeros: Callable[[RobustModel], int]
    """The size of what ``build`` returns, found without building it."""
    separator: type[cutting.Separator] | None = None
    large_lp: bool = False
    """See ``Task``."""
    otherwise: str | None = None
    """Set if every uncertain variable must be binary: the formulation to use where one is not."""
    fractional_with_integers: bool = False
    """Whether an uncertain general integer needs added columns to be fractional, which rules out CP-SAT."""

    def applies(self, model: RobustModel) -> bool:
        return self.otherwise is None or model.uncertainty.only_binary


_PLAIN = Formulation(
    summary="The textbook model: the dual of the worst case. Small, with a weak LP bound.",
    size="n + 1 columns and n rows more than the problem, for n uncertain variables",
    strength="plain",
    build=plain.build,
    nonzeros=plain.nonzeros,
)
_DISJUNCTIVE = Formulation(
    summary="Disjunctive: a copy of the uncertain variables for each breakpoint of z.",
    size="About n·k columns and rows, for n uncertain variables with k breakpoints",
    strength="hull",
    build=disjunctive.build,
    nonzeros=disjunctive.nonzeros,
    large_lp=True,
    fractional_with_integers=True,
)
_CUTTING = replace(
    _PLAIN,
    summary="Cutting planes: the textbook model with the violated facets of the convex hull added.",
    size="As RP, and one row for each cut",
    strength="hull",
    separator=cutting.Separator,
)
_EXTENDED = Formulation(
    summary="Extended: the dual of the shortest-path separation, which implies every cut at once.",
    size="About n + k columns and n·k/2 rows, for n uncertain variables with k breakpoints",
    strength="hull",
    build=extended.build,
    nonzeros=extended.nonzeros,
)
_COPIES = Formulation(
    summary="A copy of the whole problem for each breakpoint of z. The strongest LP bound, and the largest.",
    size="k copies of every column, row and bound, for k breakpoints",
    strength="copies",
    build=copies.build,
    nonzeros=copies.nonzeros,
    otherwise="RPM3",
)

FORMULATIONS: dict[str, Formulation] = {
    "RP": _PLAIN,
    "RP1": replace(_DISJUNCTIVE, otherwise="RPM1"),
    "RP2": replace(_CUTTING, otherwise="RPM2"),
    "RP3": replace(_EXTENDED, otherwise="RPM3"),
    "RP4": _COPIES,
    "RPM": _PLAIN,
    "RPM1": _DISJUNCTIVE,
    "RPM2": _CUTTING,
    "RPM3": _EXTENDED,
}


def catalogue() -> list[FormulationInfo]:
    """``auto`` and every named formulation, as users see them."""
    always, only_binary = "Every model", "Models whose uncertain variables are all binary"
    auto = FormulationInfo(
        name="auto",
        summary="A search over z that solves a few small MILPs. Usually the fastest by far.",
        applies_to=always,
        size="At most the size of RP",
        backends=list(BACKENDS),
    )
    named = (
        FormulationInfo(
            name=name,
            summary=formulation.summary,
            applies_to=only_binary if formulation.otherwise else always,
            size=formulation.size,
            backends=list(BACKENDS),
        )
        for name, formulation in FORMULATIONS.items()
    )
    return [auto, *named]
