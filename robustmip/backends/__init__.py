"""The only code that imports a solver. None is loaded until it is asked for."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from robustmip.catalogue import BACKENDS
from robustmip.errors import InvalidRequest

if TYPE_CHECKING:
    from robustmip.backends.protocol import MilpSolver


def load(name: str) -> "MilpSolver":
    return _module(name).solve


def require(choice: str) -> None:
    """Raises ``InvalidRequest`` if a request's choice is an optional back end that cannot run here."""
    if choice != "auto" and BACKENDS[choice].extra:
        _module(choice).check()


def _module(name: str) -> ModuleType:
    backend = BACKENDS[name]
    try:
        return import_module(f"{__name__}.{backend.module}")
    except ImportError as error:
        if not backend.extra:
            raise
        detail = (
            f"{name} is not installed where the solving runs ({error}); "
            f"install robustmip[{backend.extra}] there, or use auto"
        )
        raise InvalidRequest.at("backend_unavailable", "/options/backend", detail) from error
