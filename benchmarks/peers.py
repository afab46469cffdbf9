"""What users do today: the textbook model on one solver, with its own defaults, one thread and our gap."""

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
from robustmip.model.normal.robust import RobustModel
from robustmip.operations.admission import admit
from robustmip.schema import Request
from robustmip.schema.parsing import parse
from robustmip.solver.state import gap
from tests.support.generators import Data

GAP = 1e-6


@dataclass(frozen=True)
class Timing:
    seconds: float
    """The limit itself if there was no proof."""
    proven: bool
    objective: float | None
    gap: float

    @classmethod
    def since(
        cls, started: float, limit: float, proven: bool, objective: float | None, bound: float | None
    ) -> "Timing":
        seconds = min(time.perf_counter() - started, limit) if proven else limit
        known = objective is not None and bound is not None and math.isfinite(bound)
        return cls(seconds, proven, objective, gap(objective or 0, bound or 0) if known else math.inf)

    def __str__(self) -> str:
        return f"{self.seconds:.3g}" if self.proven else f"> {self.seconds:g}, gap {self.gap:.2%}"


_Ending = tuple[float, bool, float | None, float]
"""When the solver started, whether it has a proof, its best value and its bound."""


def textbook(request: Data, solver: str, limit: float, *, nominal: bool = False) -> Timing:
    """Only the solver's own time counts. With ``nominal`` it gets the model without its uncertainty."""
    model = admit(parse(Request, request))
    assert isinstance(model, RobustModel)
    milp = model.nominal.milp if nominal else formulations.textbook(model)
    started, proven, value, bound = _SOLVERS[solver](milp, limit)
    return Timing.since(
        started, limit, proven, None if value is None else model.reported(value), model.reported(bound)
    )


def _highs(milp: Milp, limit: float) -> _Ending:
    highs = load(milp)
    configure(highs, time_limit=float(limit), mip_rel_gap=GAP)
    started = time.perf_counter()
    run(highs)
    info, ends = highs.getInfo(), (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    value = (
        highs.getObjectiveValue() if info.primal_solution_status == highspy.kSolutionStatusFeasible else None
    )
    return started, highs.getModelStatus() in ends, value, info.mip_dual_bound


def _scip(milp: Milp, limit: float) -> _Ending:
    model = mathopt.Model.from_model_proto(to_proto(milp))
    parameters = mathopt.SolveParameters(time_limit=timedelta(seconds=limit), relative_gap_tolerance=GAP)
    started = time.perf_counter()
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    value = result.objective_value() if result.has_primal_feasible_solution() else None
    return started, result.termination.reason == mathopt.TerminationReason.OPTIMAL, value, result.dual_bound()


def _gurobi(milp: Milp, limit: float) -> _Ending:
    from gurobipy import GRB

    from robustmip.backends.gurobi import loaded

    with loaded(milp) as (model, _):
        for name, setting in {"TimeLimit": limit, "MIPGap": GAP, "Threads": 1}.items():
            model.setParam(name, setting)
        started = time.perf_counter()
        model.optimize()
        proven = model.Status in (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.INF_OR_UNBD)
        value = model.ObjVal if model.SolCount else None
        return started, proven, value, getattr(model, "ObjBound", -math.inf)


_SOLVERS = {"HiGHS": _highs, "SCIP": _scip, "Gurobi": _gurobi}
PEERS = ("HiGHS", "SCIP")
"""The free ones."""


def ours(request: Data, limit: float, **options: object) -> Timing:
    """``robustmip.solve`` of a parsed request, with its default diagnostics."""
    parsed = parse(Request, request | {"options": {"time_limit": limit, **options}})
    started = time.perf_counter()
    result = robustmip.solve(parsed)
    return Timing.since(
        started, limit, result.status in ("optimal", "infeasible"), result.objective, result.bound
    )


def agree(timings: list[Timing]) -> bool:
    """Whether all proven answers are the same."""
    values = [math.inf if each.objective is None else each.objective for each in timings if each.proven]
    return all(math.isclose(value, values[0], rel_tol=2 * GAP, abs_tol=1e-5) for value in values)
