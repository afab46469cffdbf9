"""What a user sends. These classes check shapes and ranges; ``robustmip.model`` checks the meaning."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from robustmip.catalogue import BACKENDS, FORMULATIONS

if TYPE_CHECKING:
    FormulationName = str
    FormulationChoice = str
    BackendChoice = str
else:
    FormulationName = Literal[*FORMULATIONS]
    FormulationChoice = Literal["auto", *FORMULATIONS]
    BackendChoice = Literal["auto", *BACKENDS]
Separation = Literal["sparse", "shortest"]

MAX_COEFFICIENT = 1e15

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Coefficient = Annotated[Number, Field(ge=-MAX_COEFFICIENT, le=MAX_COEFFICIENT)]
Amount = Annotated[Number, Field(ge=0, le=MAX_COEFFICIENT)]
Name = Annotated[str, Field(strict=True, min_length=1)]
Label = Annotated[str, Field(strict=True, max_length=1000)]


def _any_case(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return "auto" if value.lower() == "auto" else value.upper()


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class Variable(_Part):
    """A decision. A bound of size 1e20 or more counts as no bound."""

    name: Name
    type: Literal["binary", "integer", "continuous"]
    lower: Number | None = 0
    """Null means no bound. A binary stays within 0 and 1 whatever its bounds."""
    upper: Number | None = None
    """Null means no bound."""


class Objective(_Part):
    """The nominal objective: ``offset`` plus each variable times its coefficient."""

    sense: Literal["minimize", "maximize"]
    terms: dict[Name, Coefficient]
    offset: Coefficient = 0


class Constraint(_Part):
    """``lower ≤ Σ terms ≤ upper``, with at least one of the two sides."""

    name: Annotated[str, Field(strict=True, min_length=0)] | None = None
    terms: dict[Name, Coefficient]
    lower: Number | None = None
    upper: Number | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if self.lower is None and self.upper is None:
            raise ValueError("a constraint needs lower, upper or both")
        return self


class Problem(_Part):
    """A mixed-integer linear program with its nominal costs."""

    variables: Annotated[list[Variable], Field(min_length=1)]
    objective: Objective
    constraints: list[Constraint] = []


class _Deviations(_Part):
    deviations: dict[Name, Amount] = {}
    """By how much each coefficient may get worse. A variable that is not listed is certain."""
    relative: Amount | None = None
    """Every variable that cannot be negative and is not listed may worsen by this share of its
    coefficient's size."""
    weights: dict[Name, Coefficient] | None = None
    """With ``budget``: what one unit of each deviation uses of it. The default is 1; any sign."""

    def _check_limit(self, gamma: object, budget: object) -> None:
        if (gamma is None) == (budget is None):
            raise ValueError("give exactly one of gamma and budget")
        if gamma is not None and self.weights:
            raise ValueError("weights go with budget, not with gamma")


class Uncertainty(_Deviations):
    """How the objective's coefficients may get worse together. Give ``gamma`` or ``budget``."""

    gamma: Coefficient | None = None
    """How many coefficients may take their full deviation at once; may be fractional."""
    budget: Coefficient | None = None
    """The limit on the weighted sum of the deviations taken."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        self._check_limit(self.gamma, self.budget)
        return self


class FrontierUncertainty(_Deviations):
    """An uncertainty set whose ``gamma`` or ``budget`` is a range, ``[from, to]``."""

    gamma: tuple[Coefficient, Coefficient] | None = None
    budget: tuple[Coefficient, Coefficient] | None = None

    @field_validator("gamma", "budget")
    @classmethod
    def _rising(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends is not None and ends[0] > ends[1]:
            raise ValueError("give the range as [from, to], with from at most to")
        return ends

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        self._check_limit(self.gamma, self.budget)
        return self

    @property
    def ends(self) -> tuple[float, float]:
        ends = self.gamma or self.budget
        assert ends is not None
        return ends

    def at(self, limit: float) -> Uncertainty:
        """The set at one value of the range."""
        field = "budget" if self.gamma is None else "gamma"
        return Uncertainty.model_construct(**{**dict(self), field: limit})


class Options(_Part):
    """How to solve. Every field is optional."""

    formulation: Annotated[FormulationChoice, BeforeValidator(_any_case)] = "auto"
    """In any letter case."""
    backend: BackendChoice = "auto"
    separation: Separation = "sparse"
    """Which violated inequalities RP2 and RPM2 add in each round."""
    node_cuts: Annotated[bool, Field(strict=True)] = False
    """Whether RP2 and RPM2 also separate at the nodes of SCIP's tree."""
    time_limit: Annotated[Number, Field(gt=0)] = 60
    """Seconds for the whole job once it runs: building, bounds and search."""
    relative_gap: Annotated[Number, Field(ge=0, le=1)] = 1e-6
    """The gap at which a plan counts as optimal."""
    threads: Annotated[int, Field(strict=True, ge=1)] = 1
    """Cores that the job may use, capped by the server."""
    lp_bounds: list[Annotated[FormulationName, BeforeValidator(_any_case)]] | Literal["all"] | None = None
    """The formulations whose LP bounds to report. The default is the plain one and the one solved; for
    ``auto``, the plain one and RP4 where it applies."""
    hint: dict[Name, Number] | None = None
    """A plan to start from. Variables that it leaves out are 0."""


class Request(_Part):
    """A problem and its uncertainty set."""

    name: Label | None = None
    problem: Problem
    uncertainty: Uncertainty
    options: Options = Options()


class FrontierRequest(_Part):
    """A problem, to be solved at every ``gamma`` or ``budget`` in a range."""

    name: Label | None = None
    problem: Problem
    uncertainty: FrontierUncertainty
    options: Options = Options()


class EvaluateRequest(_Part):
    """A plan to check and to value."""

    name: Label | None = None
    problem: Problem
    uncertainty: Uncertainty
    options: Options = Options()
    """Not used: accepted so that a request to solve can be sent again with ``values`` added."""
    values: dict[Name, Coefficient]
    """The plan. Variables that it leaves out are 0."""
    samples: Annotated[int, Field(strict=True, ge=0, le=1_000_000)] = 0
    """How many random cost vectors to draw, each deviation uniform in its range, the budget ignored."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = 0
