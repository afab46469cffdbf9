"""The settings that the API and the workers share. Each is read from ``ROBUSTMIP_<NAME>``."""

from typing import Literal, Self

from pydantic import ByteSize, Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from robustmip.catalogue import DEFAULT_MAX_FORMULATION_SIZE
from worker.machine import available_cores, available_memory

PREFIX = "ROBUSTMIP_"


class CannotStart(Exception):
    """The service cannot start as it was told to. The message is one line that says what to change."""


def variable(setting: str) -> str:
    """The environment variable that holds a setting."""
    return setting.upper() if setting.upper() == "REDIS_URL" else PREFIX + setting.upper()


class WorkerSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False, populate_by_name=True
    )

    redis_url: str | None = Field(
        None, validation_alias="REDIS_URL", pattern="^(rediss?|unix)://", repr=False
    )
    max_threads: int = Field(default_factory=available_cores, ge=1)
    max_job_memory: ByteSize = Field(
        default_factory=lambda: ByteSize(min(8 * 2**30, available_memory() * 3 // 4)), gt=0
    )
    max_formulation_size: int = Field(DEFAULT_MAX_FORMULATION_SIZE, ge=1)
    max_attempts: int = Field(3, ge=1)
    time_limit_grace: float = Field(10, ge=0)
    worker_timeout: float = Field(15, ge=1)
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @classmethod
    def from_environment(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            faults = (f"{variable(str(fault['loc'][0]))}: {fault['msg']}" for fault in error.errors())
            raise CannotStart("; ".join(faults)) from None

    def required_redis_url(self) -> str:
        if self.redis_url is None:
            raise CannotStart(
                "Set REDIS_URL, for example to redis://localhost:6379, or use `robustmip serve`, "
                "which brings its own Redis."
            )
        return self.redis_url

    def describe(self, setting: str) -> str:
        """A limit as a refusal names it: its value, and the variable that changes it."""
        value = getattr(self, setting)
        if isinstance(value, ByteSize):
            shown = value.human_readable(separator=" ")
        else:
            # Every setting that is a float is a time.
            shown = f"{value:,.12g}" + (" s" if type(self).model_fields[setting].annotation is float else "")
        return f"{shown} ({variable(setting)})"
