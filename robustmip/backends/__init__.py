"""The only code that imports a solver. None is loaded until it is asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

from robustmip.catalogue import BACKENDS

if TYPE_CHECKING:
    from robustmip.backends.protocol import MilpSolver


def load(name: str) -> "MilpSolver":
    return import_module(f"{__name__}.{BACKENDS[name].module}").solve
