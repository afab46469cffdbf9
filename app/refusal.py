"""A request that the API turns down."""

from collections.abc import Sequence
from typing import Self

from robustmip.errors import Fault, InvalidRequest

_STATUSES = {"invalid_json": 400, "file_too_large": 413}


class Refusal(Exception):
    def __init__(self, status: int, code: str, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code
        self.detail = detail.encode(errors="backslashreplace").decode()
        self.errors = errors

    @classmethod
    def of(cls, error: InvalidRequest) -> Self:
        return cls(_STATUSES.get(error.code, 422), error.code, error.detail, error.errors)

    @classmethod
    def at(cls, status: int, code: str, where: str, detail: str) -> Self:
        """For one fault at the JSON pointer ``where``."""
        return cls(status, code, detail, [Fault(where, detail)])

    @classmethod
    def no_room(cls, error: OSError) -> Self:
        return cls(503, "disk_full", f"The temporary folder cannot hold this request: {error.strerror}.")

    @classmethod
    def shutting_down(cls) -> Self:
        return cls(503, "shutting_down", "The service is shutting down. Try again shortly.")
