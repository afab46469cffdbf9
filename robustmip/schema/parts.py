"""What the parts of a request are made of."""

from typing import Annotated, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

MAX_COEFFICIENT = 1e15

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Coefficient = Annotated[Number, Field(ge=-MAX_COEFFICIENT, le=MAX_COEFFICIENT)]
Amount = Annotated[Number, Field(ge=0, le=MAX_COEFFICIENT)]
Name = Annotated[str, Field(strict=True, min_length=1)]
Label = Annotated[str, Field(strict=True, max_length=1000)]

_BATCH = 256


def _in_batches(items: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Stops soon after the first faults, where pydantic would describe each of a million."""
    if not isinstance(items, list) or len(items) <= _BATCH:
        return validate(items)
    done: list[Any] = []
    while batch := items[len(done) : len(done) + _BATCH]:
        try:
            done += validate(batch)
        except ValidationError:
            # Those that are done pass at once, and the faults get their true places.
            return validate(done + batch)
    return done


Batched = WrapValidator(_in_batches)
Terms = Annotated[dict[Name, Coefficient], Field(fail_fast=True)]
Amounts = Annotated[dict[Name, Amount], Field(fail_fast=True)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
