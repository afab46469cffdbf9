"""What the parts of a request are made of."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

MAX_COEFFICIENT = 1e15

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Coefficient = Annotated[Number, Field(ge=-MAX_COEFFICIENT, le=MAX_COEFFICIENT)]
Amount = Annotated[Number, Field(ge=0, le=MAX_COEFFICIENT)]
Name = Annotated[str, Field(strict=True, min_length=1)]
Label = Annotated[str, Field(strict=True, max_length=1000)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
