"""Settings of a server, from GPSSTEER_* variables. What affects steering is in the policy instead."""

import re
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from gpssteer.errors import InvalidInput
from gpssteer.store.database import POOL_SIZE

_ORIGIN = re.compile(r"\*|https?://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:\d{1,5})?")
_SUB_PATH = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*")
# A sub-path must not begin with one of these, or a request with it would look like a request without it.
_OWN_PATHS = ("v1", "static", "docs", "openapi.json", "metrics", "healthz", "readyz")


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('gpssteer', appauthor=False) / 'gpssteer.sqlite'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GPSSTEER_", env_ignore_empty=True)

    database_url: str = Field(
        default_factory=_default_database_url,
        repr=False,
        description="`sqlite:///PATH` or `postgresql://USER@HOST/DATABASE?sslmode=verify-full`. Give a "
        "password in `PGPASSWORD` or `~/.pgpass`, or percent-encoded in the URL. The default is "
        "`gpssteer.sqlite` in the user's data folder.",
    )
    database_pool_size: int = Field(
        default=POOL_SIZE,
        ge=2,
        le=1000,
        description="The most database connections in one worker's pool. Half stay open while idle.",
    )
    timer_s: float = Field(
        default=5, ge=0.05, le=3600, description="Seconds between the timer's checks for work that is due."
    )
    writes_per_s: int = Field(
        default=1000,
        ge=1,
        le=1_000_000,
        description="The most writes a second for one token in one process. An exercise has no limit.",
    )
    warm_imports: bool = Field(
        default=True,
        description="Start the process for large imports with the server. `false` saves about 80 MiB a "
        "worker until the first large import, which then takes a second longer.",
    )
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="The lowest level that is logged. `debug` adds each read that succeeds."
    )
    cors_origins: Annotated[tuple[str, ...], NoDecode] = Field(
        default=(), description="Origins whose pages may call the API, with commas between, or `*`."
    )
    root_path: str = Field(
        default="", description="The sub-path at which a proxy shows the service, such as `/steer`."
    )
    notify_urls: SecretStr = Field(
        default=SecretStr(""),
        description="Apprise addresses that are notified of alarms, with spaces or commas between.",
    )

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _normalize_origins(cls, given: str | tuple[str, ...]) -> tuple[str, ...]:
        origins = []
        for text in given.replace(",", " ").split() if isinstance(given, str) else given:
            origin = text.lower().removesuffix("/")
            if not _ORIGIN.fullmatch(origin):
                raise ValueError("give origins like https://wall.example:8443, with commas and no path, or *")
            origins.append(origin.removesuffix(":443" if origin.startswith("https") else ":80"))
        return tuple(origins)

    @field_validator("root_path")
    @classmethod
    def _normalize_root_path(cls, given: str) -> str:
        path = f"/{given.strip().strip('/')}".removesuffix("/")
        if not _SUB_PATH.fullmatch(path):
            raise ValueError("give a path like /steer, with no scheme or host")
        if path and (first := path.split("/")[1]) in _OWN_PATHS:
            raise ValueError(f"/{first} is one of gpssteer's own paths; choose another")
        return path


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise InvalidInput(f"GPSSTEER_{str(fault['loc'][0]).upper()}: {cause}") from None
