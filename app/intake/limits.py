"""Parses a request within the service's limits on its size."""

import contextlib
from typing import Any, TypeVar

from pydantic import BaseModel

from app.refusal import Refusal
from app.settings import Settings
from robustmip.model.stated.effects import count_effects
from robustmip.model.stated.nominal import NominalProblem
from robustmip.model.stated.row_entries import count_deviations
from robustmip.schema import EvaluateRequest, FrontierRequest, Request
from robustmip.schema.parsing import decode_json, parse

Parsed = TypeVar("Parsed", bound=BaseModel)


def parse_text(kind: type[Parsed], text: bytes, settings: Settings) -> Parsed:
    plain = decode_json(text)
    return parse_data(kind, plain, settings) if isinstance(plain, dict) else parse(kind, text)


def parse_data(kind: type[Parsed], plain: dict[str, Any], settings: Settings) -> Parsed:
    """Counts first, since checking every field of a huge model is slow."""
    with contextlib.suppress(KeyError, TypeError, AttributeError):
        if (count := len(plain["problem"]["variables"])) > settings.max_variables:
            detail = (
                f"The model has {count:,} variables, over the limit of {settings.describe('max_variables')}."
            )
            raise Refusal.at(413, "too_many_variables", "/problem/variables", detail)
        if (count := len(plain["problem"]["constraints"])) > settings.max_constraints:
            detail = (
                f"The model has {count:,} rows, over the limit of {settings.describe('max_constraints')}."
            )
            raise Refusal.at(413, "too_many_constraints", "/problem/constraints", detail)
        count = sum(len(constraint["terms"]) for constraint in plain["problem"]["constraints"])
        if count > settings.max_nonzeros:
            detail = (
                f"The model has {count:,} non-zeros, over the limit of {settings.describe('max_nonzeros')}."
            )
            raise Refusal.at(413, "too_many_nonzeros", "/problem/constraints", detail)
    request = parse(kind, plain)
    if isinstance(request, Request | FrontierRequest | EvaluateRequest):
        _check_expanded(request, settings)
    return request


def _check_expanded(request: Request | FrontierRequest | EvaluateRequest, settings: Settings) -> None:
    given = request.uncertainty
    if not (given.constraints or given.has_parameters):
        return

    def check(count: int, what: str, field: str) -> None:
        if count > settings.max_nonzeros:
            detail = f"The model has {what}, over the limit of {settings.describe('max_nonzeros')}."
            raise Refusal.at(413, "too_many_nonzeros", f"/uncertainty/{field}", detail)

    nominal = NominalProblem.of(request.problem)
    count = nominal.milp.matrix.nnz + count_deviations(nominal, given.constraints)
    check(count, f"{count:,} non-zeros and deviations in its rows, with each match expanded", "constraints")
    if given.has_parameters:
        count += count_effects(nominal, given, settings.max_nonzeros - count)
        what = (
            f"at least {count:,} non-zeros, deviations, effects of parameters and members of budgets, "
            "with each pattern expanded"
        )
        check(count, what, "parameters" if given.parameters else "sides")
