"""The API's settings. docs/deployment.md describes each."""

from typing import Annotated, Any

from pydantic import ByteSize, Field, ValidationInfo, field_validator
from pydantic_settings import NoDecode

from app.addresses import as_origin, as_prefix
from robustmip.errors import quote
from worker.machine import available_cores, available_memory
from worker.settings import WorkerSettings


class Settings(WorkerSettings):
    api_keys: Annotated[tuple[str, ...], NoDecode] = Field((), repr=False)
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    allowed_origins: Annotated[tuple[str, ...], NoDecode] = ()
    root_path: str | None = None
    max_body_size: ByteSize = Field(ByteSize(256 * 2**20), gt=0)
    max_nesting: int = Field(32, ge=8, le=500)
    max_variables: int = Field(2_000_000, ge=1)
    max_constraints: int = Field(2_000_000, ge=1)
    max_nonzeros: int = Field(20_000_000, ge=1)
    max_time_limit: float = Field(86_400, gt=0)
    max_queue_length: int = Field(10_000, ge=1)
    result_ttl: float = Field(7 * 86_400, gt=0)
    max_request_seconds: float = Field(300, gt=0)
    intake_processes: int = Field(default_factory=lambda: min(max(2, available_cores()), 8), ge=1)
    embedded_redis_memory: ByteSize = Field(
        default_factory=lambda: ByteSize(available_memory() // 2), ge=4 * 2**20
    )
    min_free_disk: ByteSize = ByteSize(100 * 2**20)

    @field_validator("api_keys", "allowed_hosts", "allowed_origins", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        entries = value.replace(",", " ").split()
        if not entries or not value.isascii():
            raise ValueError("give one or more entries in ASCII, with commas between them")
        return entries

    @field_validator("allowed_origins")
    @classmethod
    def _as_origins(cls, entries: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if "*" in entries and not info.data.get("api_keys"):
            raise ValueError(
                "* would let every site read all jobs; list the origins, or set ROBUSTMIP_API_KEYS"
            )
        for entry in entries:
            if entry != "*" and not as_origin(entry):
                raise ValueError(
                    f"{quote(entry)} is not an origin; give a scheme, a whole name and perhaps a port, "
                    "as in https://plan.example.com:8443"
                )
        return tuple(as_origin(entry) or entry for entry in entries)

    @field_validator("root_path")
    @classmethod
    def _as_prefix(cls, path: str | None) -> str | None:
        if path is None:
            return None
        if (prefix := as_prefix("/" + path.removeprefix("/"))) is None:
            raise ValueError("give a plain path, such as /planning")
        return prefix

    def allows_origin(self, origin: str | None) -> bool:
        return origin is not None and ("*" in self.allowed_origins or origin.lower() in self.allowed_origins)
