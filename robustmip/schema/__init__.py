"""Requests, results and jobs: the one contract for HTTP, the command line and Python."""

from robustmip.deadline import StoppedBy
from robustmip.schema.jobs import Job, JobError, JobPage, JobStatus, Progress
from robustmip.schema.requests import (
    Constraint,
    EvaluateRequest,
    FrontierRequest,
    FrontierUncertainty,
    Objective,
    Options,
    Problem,
    Request,
    Separation,
    Uncertainty,
    Variable,
)
from robustmip.schema.results import (
    Diagnostics,
    Evaluation,
    FormulationInfo,
    FrontierPoint,
    FrontierResult,
    LpBound,
    Result,
    ResultStatus,
    Simulation,
    Violation,
)

__all__ = [
    "Constraint",
    "Diagnostics",
    "EvaluateRequest",
    "Evaluation",
    "FormulationInfo",
    "FrontierPoint",
    "FrontierRequest",
    "FrontierResult",
    "FrontierUncertainty",
    "Job",
    "JobError",
    "JobPage",
    "JobStatus",
    "LpBound",
    "Objective",
    "Options",
    "Problem",
    "Progress",
    "Request",
    "Result",
    "ResultStatus",
    "Separation",
    "Simulation",
    "StoppedBy",
    "Uncertainty",
    "Variable",
    "Violation",
]
