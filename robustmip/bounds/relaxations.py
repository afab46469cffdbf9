"""The LPs of one model. They serve every budget, so a frontier's solves share them."""

from functools import cached_property

from robustmip.bounds.plain import PlainLp
from robustmip.bounds.sweep import Sweep


class Relaxations:
    def __init__(self, plain: PlainLp) -> None:
        self.model, self.plain = plain.model, plain

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(self.model)

    @property
    def infeasible(self) -> bool:
        """Whether an LP has shown that there is no plan."""
        return self.plain.solved.status == "infeasible" or ("sweep" in vars(self) and self.sweep.infeasible)

    def seconds(self, strength: str) -> float | None:
        """The time that a bound has taken, whoever asked for it first."""
        return (
            self.plain.seconds
            if strength == "plain"
            else self.sweep.seconds
            if strength == "copies"
            else None
        )
