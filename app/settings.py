"""The API's settings. docs/deployment.md describes each."""

from typing import Annotated, Any

from pydantic import ByteSize, Field, field_validator
from pydantic_settings import NoDecode

from worker.machine import available_cores, available_memory
from worker.settings import WorkerSettings


class Settings(WorkerSettings):
    api_keys: Annotated[tuple[str, ...], NoDecode] = Field((), repr=False)
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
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

    @field_validator("api_keys", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        entries = value.replace(",", " ").split()
        if not entries or not value.isascii():
            raise ValueError("give one or more entries in ASCII, with commas between them")
        return entries
