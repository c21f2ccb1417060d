"""Settings of a server, from GPSSTEER_* variables. What affects steering is in the policy instead."""

from typing import Literal

from platformdirs import user_data_path
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from gpssteer.errors import InvalidInput


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('gpssteer', appauthor=False) / 'gpssteer.sqlite'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GPSSTEER_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    timer_s: float = Field(default=5, ge=0.05, le=3600)
    writes_per_s: int = Field(default=1000, ge=1, le=1_000_000)
    warm_imports: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        raise InvalidInput(f"GPSSTEER_{str(fault['loc'][0]).upper()}: {fault['msg']}") from None
