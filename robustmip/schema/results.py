"""What the library answers. Every value is in the request's own sense and includes its offset."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from robustmip.deadline import StoppedBy

ResultStatus = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]


class Answer(BaseModel):
    """Fields that it does not know are ignored, so that an old client reads a newer service."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class LpBound(Answer):
    """The optimum of a formulation's LP relaxation, with no solver cuts or integer presolve."""

    value: float | None
    gap: float | None = None
    """To the result's objective."""
    seconds: float = 0
    reason: str | None = None
    """Why ``value`` is null."""


class Diagnostics(Answer):
    """The work done. Sizes are those of the MILP solved; for ``auto``, of the largest one."""

    lp_bounds: dict[str, LpBound] = {}
    variables: int = 0
    constraints: int = 0
    nodes: int = 0
    """Branch-and-bound nodes, over all MILPs."""
    cuts: int = 0
    """The paper's inequalities (8) added by separation; a solver's own cuts are not counted."""
    milps: int = 0
    """Calls of the MILP solver."""
    seconds: float = 0


class Result(Answer):
    """A plan that was checked against the request, its worst case, and what is proven about it."""

    status: ResultStatus
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    """The worst-case value of ``values``."""
    bound: float | None = None
    """A proven bound on the optimum."""
    gap: float | None = None
    nominal_objective: float | None = None
    values: dict[str, int | float] = {}
    """The plan's non-zeros."""
    worst_case: dict[str, float] = {}
    """The non-zero deviations that attain ``objective``."""
    formulation: str
    backend: str
    warnings: list[str] = []
    """Reasons to doubt this answer, such as coefficients too far apart for a solver's tolerances."""
    diagnostics: Diagnostics = Diagnostics()


class FrontierPoint(Answer):
    """A corner of the curve, with a plan that is best from here to the next corner."""

    at: float
    objective: float
    bound: float | None = None
    """A proven bound on the optimum at this budget."""
    nominal_objective: float
    values: dict[str, int | float]
    worst_case: dict[str, float] = {}


class FrontierResult(Answer):
    """The optimum at every budget in a range: the straight line between neighbouring points."""

    status: ResultStatus
    """``optimal`` only if the whole curve is proven."""
    stopped_by: StoppedBy | None = None
    parameter: Literal["gamma", "budget"]
    points: list[FrontierPoint]
    gap: float | None = None
    """The largest gap of any point."""
    formulation: str
    backend: str
    warnings: list[str] = []
    diagnostics: Diagnostics = Diagnostics()


class Violation(Answer):
    """One way in which a plan breaks its problem."""

    kind: Literal["constraint", "bound", "integrality"]
    name: str | None
    """Of the constraint or variable; null for a constraint that has none."""
    index: int
    """Its place in ``constraints`` or ``variables``."""
    value: float
    lower: float | None
    upper: float | None
    amount: float
    """How far ``value`` is from being allowed."""


class Simulation(Answer):
    """A plan's value under random costs: each deviation uniform in its range, the budget ignored."""

    samples: int
    seed: int
    mean: float
    standard_deviation: float
    quantiles: dict[str, float]
    """By probability, from ``"0.01"`` to ``"0.99"``."""
    exceedance: float
    """The share of samples that are worse than the plan's worst-case ``objective``."""


class Evaluation(Answer):
    """The feasibility and worst case of a given plan."""

    feasible: bool
    violations: list[Violation]
    objective: float
    nominal_objective: float
    worst_case: dict[str, float]
    simulation: Simulation | None = None


class FormulationInfo(Answer):
    """A formulation that a request can name."""

    name: str
    summary: str
    applies_to: str
    size: str
    backends: list[str]
