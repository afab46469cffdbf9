"""The only code that imports a solver. This table loads none until one is asked for."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from robustmip.backends.protocol import MilpSolver
    from robustmip.schema import BackendName


@dataclass(frozen=True, kw_only=True)
class Backend:
    module: str
    """Its ``solve`` is a ``MilpSolver``."""
    takes_continuous: bool = True
    exact: bool = False
    """It computes in integers, so it has no tolerances to tighten, and its proofs need no second opinion."""

    def load(self) -> "MilpSolver":
        return import_module(f"{__name__}.{self.module}").solve


BACKENDS: dict["BackendName", Backend] = {
    "scip": Backend(module="scip"),
    "cpsat": Backend(module="cpsat", takes_continuous=False, exact=True),
    "highs": Backend(module="highs"),
}
