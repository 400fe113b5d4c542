"""Settings, from `ANNOTATE_*` variables and a `.env` file in the working directory."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from annotate_ws.errors import StartupError
from annotate_ws.limits import Limits
from annotate_ws.text import Email


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix="ANNOTATE_",
        env_file=".env",
        env_file_encoding="utf-8-sig",
        env_ignore_empty=True,
        extra="ignore",
        hide_input_in_errors=True,
    )

    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8000
    workers: PositiveInt = 1
    data_dir: Path = Path("data")
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    database_url: SecretStr | None = None
    database_pool_size: PositiveInt = 16
    database_connect_timeout_seconds: PositiveFloat = 2

    admin_email: Email = "admin@example.com"
    admin_key: SecretStr | None = None

    legacy_api: bool = True
    signature_max_age_seconds: PositiveInt = 180
    signature_max_ahead_seconds: PositiveInt = 3600
    token_max_lifetime_seconds: PositiveInt = 90 * 24 * 3600

    upload_grace_seconds: PositiveInt = 3600

    @field_validator("database_url")
    @classmethod
    def _is_postgres(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("postgres://", "postgresql://")):
            raise ValueError("must start with postgres:// or postgresql://")
        return url

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        causes = (
            f"ANNOTATE_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise StartupError("; ".join(causes)) from None
    except UnicodeDecodeError:
        raise StartupError(".env is not UTF-8: save it again in that encoding") from None
