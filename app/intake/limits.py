"""Parses a request within the service's limits on its size."""

import contextlib
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from app.refusal import Refusal
from app.settings import Settings
from robustmip.errors import InvalidRequest
from robustmip.model.nominal import NominalProblem
from robustmip.model.row_entries import count_deviations
from robustmip.schema import EvaluateRequest, FrontierRequest, Request
from robustmip.schema.parsing import decode_json, parse

Parsed = TypeVar("Parsed", bound=BaseModel)

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def parse_text(kind: type[Parsed], text: bytes, settings: Settings) -> Parsed:
    try:
        plain = decode_json(text)
        return parse_data(kind, plain, settings) if isinstance(plain, dict) else parse(kind, text)
    except InvalidRequest:
        # No valid request is deep, so only an invalid one needs measuring.
        if _nesting(text) > settings.max_nesting:
            detail = f"The JSON's nesting is deeper than the limit of {settings.describe('max_nesting')}."
            raise Refusal(413, "nesting_too_deep", detail) from None
        raise


def parse_data(kind: type[Parsed], plain: dict[str, Any], settings: Settings) -> Parsed:
    """Counts first, since checking every field of a huge model is slow."""
    with contextlib.suppress(KeyError, TypeError, AttributeError):
        if (count := len(plain["problem"]["variables"])) > settings.max_variables:
            detail = (
                f"The model has {count:,} variables, over the limit of {settings.describe('max_variables')}."
            )
            raise Refusal.at(413, "too_many_variables", "/problem/variables", detail)
        count = sum(len(constraint["terms"]) for constraint in plain["problem"]["constraints"])
        if count > settings.max_nonzeros:
            detail = (
                f"The model has {count:,} non-zeros, over the limit of {settings.describe('max_nonzeros')}."
            )
            raise Refusal.at(413, "too_many_nonzeros", "/problem/constraints", detail)
    request = parse(kind, plain)
    if isinstance(request, Request | FrontierRequest | EvaluateRequest) and request.uncertainty.constraints:
        nominal = NominalProblem.of(request.problem)
        count = nominal.milp.matrix.nnz + count_deviations(nominal, request.uncertainty.constraints)
        if count > settings.max_nonzeros:
            detail = (
                f"The model has {count:,} non-zeros and deviations in its rows, with each match expanded, "
                f"over the limit of {settings.describe('max_nonzeros')}."
            )
            raise Refusal.at(413, "too_many_nonzeros", "/uncertainty/constraints", detail)
    return request


def _nesting(text: bytes) -> int:
    if b"[" not in text[:64] and b"{" not in text[:64]:
        return 0
    marks = (
        text.replace(b"\0", b"").replace(b"\\\\", b"").replace(b'\\"', b"").translate(_STEPS, _NOT_STRUCTURE)
    )
    steps = np.frombuffer(marks, np.int8)
    is_quote = steps == ord('"')
    outside_strings = steps[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    return int(outside_strings.cumsum(dtype=np.int32).max(initial=0))
