"""Uncertain numbers that show in many places, and the variables that are decided once they are known."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, model_validator

from robustmip.schema.parts import Amount, Batched, Coefficient, Label, Name, Part, Terms


class Parameter(Part):
    """One uncertain number. It changes by some δ from ``-down`` to ``up``; the model as written has δ = 0."""

    name: Name
    up: Amount = 0
    down: Amount = 0
    sides: Terms = {}
    """By row: what each unit of δ adds to each side that the row has."""
    terms: Annotated[dict[Name, Terms], Field(fail_fast=True)] = {}
    """By row and variable: what each unit of δ adds to that coefficient."""
    costs: Terms = {}
    """By variable: what each unit of δ adds to its coefficient in the objective."""
    offset: Coefficient = 0
    """What each unit of δ adds to the objective's constant."""


class _Picker(Part):
    name: Name | None = None
    """It beats any ``match``."""
    match: Name | None = None
    """A pattern in which only ``*`` is special. The first one that fits wins."""

    @model_validator(mode="after")
    def _picks_one_way(self) -> Self:
        if (self.name is None) == (self.match is None):
            raise ValueError("give exactly one of name and match")
        return self


class UncertainSide(_Picker):
    """Gives each row that it takes a parameter of the same name, which moves the row's sides."""

    relative: Amount | None = None
    """Either way, as a share of the row's larger side in size."""
    up: Amount | None = None
    """It beats ``relative``, and so does ``down``."""
    down: Amount | None = None

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if (self.relative, self.up, self.down) == (None, None, None):
            raise ValueError("say how far the side may move, with relative, up or down")
        return self


class Budget(Part):
    """A further limit on some of the parameters. Any two budgets are nested or apart."""

    name: Label | None = None
    parameters: Annotated[list[Name], Field(min_length=1), Batched]
    """Names, or patterns in which only ``*`` is special."""
    gamma: Amount


class Recourse(_Picker):
    """Continuous variables that are decided after the parameters are seen."""

    observes: Annotated[list[Name], Batched] | None = None
    """The parameters that their rules may follow, as names or patterns. It makes the policy ``affine``."""


class Rule(Part):
    """A recourse variable's value: ``constant``, plus each slope times its parameter's δ."""

    constant: Coefficient = 0
    slopes: Terms = {}

    @model_validator(mode="before")
    @classmethod
    def _takes_a_results_rule(cls, given: Any) -> Any:
        return dict(given) if isinstance(given, BaseModel) else given
