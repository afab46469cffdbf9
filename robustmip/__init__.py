"""Proven robust optima of mixed 0-1 programs with uncertain costs.

The names in ``__all__`` are the public API; every submodule is internal. Names load on first use, so
that importing the package costs nothing and loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from robustmip.errors import InvalidRequest, RobustMipError
    from robustmip.evaluation import evaluate
    from robustmip.schema import Evaluation, FrontierRequest, FrontierResult, Job, Request, Result
    from robustmip.solving import solve
    from robustmip.tracing import frontier

__version__ = "0.1.0"

__all__ = [
    "Evaluation",
    "FrontierRequest",
    "FrontierResult",
    "InvalidRequest",
    "Job",
    "Request",
    "Result",
    "RobustMipError",
    "evaluate",
    "frontier",
    "solve",
]

_HOMES = {
    "Evaluation": "schema",
    "FrontierRequest": "schema",
    "FrontierResult": "schema",
    "InvalidRequest": "errors",
    "Job": "schema",
    "Request": "schema",
    "Result": "schema",
    "RobustMipError": "errors",
    "evaluate": "evaluation",
    "frontier": "tracing",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
