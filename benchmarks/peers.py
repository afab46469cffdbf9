"""What users do today: the textbook model on a free solver, with its own defaults, one thread and our gap."""

import math
import time
from dataclasses import dataclass
from datetime import timedelta

import highspy
from ortools.math_opt.python import mathopt

import robustmip
from robustmip import formulations
from robustmip.backends.highs_model import configure, load, run
from robustmip.backends.scip import to_proto
from robustmip.model.milp import Milp
from robustmip.operations.admission import admit
from robustmip.schema import Request
from robustmip.schema.parsing import parse
from tests.support.generators import Data

GAP = 1e-6


@dataclass(frozen=True)
class Timing:
    seconds: float
    """The limit itself if there was no proof."""
    proven: bool
    objective: float | None

    @classmethod
    def since(cls, started: float, limit: float, proven: bool, objective: float | None) -> "Timing":
        return cls(min(time.perf_counter() - started, limit) if proven else limit, proven, objective)

    def __str__(self) -> str:
        return f"{self.seconds:.3g}" if self.proven else f"> {self.seconds:g}"


def textbook(request: Data, solver: str, limit: float, *, nominal: bool = False) -> Timing:
    """Only the solver's own time counts. With ``nominal`` it gets the model without its uncertainty."""
    model = admit(parse(Request, request))
    milp = model.nominal.milp if nominal else formulations.textbook(model)
    started, proven, value = _SOLVERS[solver](milp, limit)
    return Timing.since(started, limit, proven, None if value is None else model.reported(value))


def _highs(milp: Milp, limit: float) -> tuple[float, bool, float | None]:
    highs = load(milp)
    configure(highs, time_limit=float(limit), mip_rel_gap=GAP)
    started = time.perf_counter()
    run(highs)
    value = highs.getObjectiveValue() if highs.getSolution().value_valid else None
    return started, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, value


def _scip(milp: Milp, limit: float) -> tuple[float, bool, float | None]:
    model = mathopt.Model.from_model_proto(to_proto(milp))
    parameters = mathopt.SolveParameters(time_limit=timedelta(seconds=limit), relative_gap_tolerance=GAP)
    started = time.perf_counter()
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    value = result.objective_value() if result.has_primal_feasible_solution() else None
    return started, result.termination.reason == mathopt.TerminationReason.OPTIMAL, value


_SOLVERS = {"HiGHS": _highs, "SCIP": _scip}
PEERS = tuple(_SOLVERS)


def ours(request: Data, limit: float, **options: object) -> Timing:
    """``robustmip.solve`` from plain data, with its validation and its default diagnostics."""
    started = time.perf_counter()
    result = robustmip.solve(request | {"options": {"time_limit": limit, **options}})
    return Timing.since(started, limit, result.status == "optimal", result.objective)


def agree(timings: list[Timing], known: float | None = None) -> bool:
    """Whether all proven values are the same."""
    values = [
        value for value in (known, *(each.objective for each in timings if each.proven)) if value is not None
    ]
    return all(math.isclose(value, values[0], rel_tol=2 * GAP, abs_tol=1e-5) for value in values)
