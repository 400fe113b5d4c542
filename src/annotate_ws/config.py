"""Settings, from `ANNOTATE_*` variables and a `.env` file in the working directory."""

import re
import ssl
from pathlib import Path
from typing import Annotated, Literal, cast
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    FilePath,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import (
    BaseSettings,
    DotEnvSettingsSource,
    EnvSettingsSource,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from annotate_ws.kit.env_file import checked_encoding, read_values
from annotate_ws.kit.errors import StartupError
from annotate_ws.kit.limits import MIB, Limits
from annotate_ws.kit.mailboxes import clean_sender
from annotate_ws.kit.origins import is_secure_url, origin_of, site_url
from annotate_ws.kit.text import Email


def _split(value: object) -> object:
    return (
        [part for part in re.split(r"[,\s]+", value) if part] if isinstance(value, str) else value
    )


def _bare_origin(url: str) -> str:
    origin = origin_of(url.strip())
    if origin is None or urlsplit(url.strip()).path not in ("", "/"):
        raise ValueError("must be an origin, like https://app.example.com")
    return origin


def _bare_host(host: str) -> str:
    if origin_of(f"http://{host}") is None or re.search("[/?#]", host):
        raise ValueError("must be a host or host:port, like files.example.com")
    return host.lower()


def _bucket_url(url: str) -> str:
    if not re.fullmatch(r"s3://[\w.-]+(/[^?#]*)?", url):
        raise ValueError("must be like s3://bucket or s3://bucket/prefix")
    return url


def _smtp_host(host: str) -> str:
    if "/" in host or host.count(":") == 1:
        raise ValueError("must be a host alone: the port goes in ANNOTATE_SMTP_PORT")
    return host


def _issuer(url: str) -> str:
    if not is_secure_url(url) or re.search(r"[?#\s]", url):
        raise ValueError("must be like https://id.example.com/realm; http is for loopback only")
    return url


def _certificates(path: Path) -> Path:
    try:
        ssl.create_default_context(cafile=path)
    except OSError:
        raise ValueError("must be a readable PEM file of certificates") from None
    return path


def _drop_service_links(source: EnvSettingsSource) -> None:
    """Ignore the `NAME_PORT=tcp://...` variables that Kubernetes sets for each service.

    A service named `annotate` or `annotate-smtp` would otherwise overwrite a port setting.
    """
    source.env_vars = {
        name: value
        for name, value in source.env_vars.items()
        if not (name.endswith("_port") and re.match("(tcp|udp|sctp)://", value or ""))
    }


def _read_as_written(source: DotEnvSettingsSource) -> None:
    """Replace the values that pydantic-settings read from `.env` with those of `read_values`."""
    if isinstance(file := source.env_file, str | Path) and Path(file).is_file():
        values = read_values(Path(file), source.env_file_encoding, source.env_prefix)
        source.env_vars = {name.lower(): value for name, value in values.items() if value}


Days = Annotated[float, Field(gt=0, le=36_500)]
Host = Annotated[str, AfterValidator(_bare_host)]
Origin = Annotated[str, AfterValidator(_bare_origin)]
_COMMA_SEPARATED = BeforeValidator(_split)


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
    # Longer than a load balancer's idle timeout, so that the balancer closes a connection first.
    keep_alive_seconds: PositiveInt = 620
    data_dir: Path = Path("data")
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    database_url: SecretStr | None = None
    database_pool_size: PositiveInt = 16
    database_connect_timeout_seconds: PositiveFloat = 2
    database_prepared_statements: bool | None = None

    admin_email: Email = "admin@example.com"
    admin_key: SecretStr | None = None

    legacy_api: bool = True
    signature_max_age_seconds: PositiveInt = 180
    signature_max_ahead_seconds: PositiveInt = 3600
    token_max_lifetime_seconds: PositiveInt = 90 * 24 * 3600
    rate_limit_per_minute: NonNegativeInt = 120_000
    reply_cache_bytes: NonNegativeInt = 32 * MIB
    metrics_token: SecretStr | None = None

    oidc_issuer: Annotated[str, AfterValidator(_issuer)] | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_audience: str | None = None
    oidc_new_accounts_under: Email | None = None

    idempotency_retention_seconds: PositiveInt = 24 * 3600
    feed_retention_days: Days | None = None

    cors_origins: Annotated[list[Origin], NoDecode, _COMMA_SEPARATED] = []
    public_url: Annotated[str, AfterValidator(site_url)] | None = None
    redirect_origins: Annotated[list[Origin], NoDecode, _COMMA_SEPARATED] = []

    storage_url: Annotated[str, AfterValidator(_bucket_url)] | None = None
    trash_retention_days: Days = 30
    file_versions_kept: Annotated[int, Field(ge=0, le=10_000)] = 10
    upload_grace_seconds: PositiveInt = 3600
    upload_url_hosts: Annotated[list[Host], NoDecode, _COMMA_SEPARATED] = []
    upload_url_timeout_seconds: PositiveFloat = 60

    webhook_hosts: Annotated[list[Host], NoDecode, _COMMA_SEPARATED] = []
    webhook_timeout_seconds: PositiveFloat = 15

    smtp_host: Annotated[str, AfterValidator(_smtp_host)] | None = None
    smtp_port: Annotated[int, Field(ge=1, le=65535)] | None = None
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    smtp_user: str | None = None
    smtp_password: SecretStr | None = None
    smtp_ca_file: Annotated[FilePath, AfterValidator(_certificates)] | None = None
    mail_from: Annotated[str, AfterValidator(clean_sender)] = "annotate-ws@localhost"
    invitation_sign_in: bool = True

    @property
    def base_url(self) -> str:
        """The base URL of links. It never comes from the Host header, which a client controls."""
        host = "localhost" if self.host in ("0.0.0.0", "::") else self.host
        return self.public_url or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    @property
    def mail_dir(self) -> Path:
        return self.data_dir / "mail"

    @property
    def path_prefix(self) -> str:
        return urlsplit(self.public_url or "").path

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        _drop_service_links(cast(EnvSettingsSource, env_settings))
        _read_as_written(cast(DotEnvSettingsSource, dotenv_settings))
        return init_settings, env_settings, dotenv_settings, file_secret_settings

    @field_validator("database_url")
    @classmethod
    def _is_postgres(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("postgres://", "postgresql://")):
            raise ValueError("must start with postgres:// or postgresql://")
        return url

    @field_validator(
        "oidc_client_id", "oidc_client_secret", "oidc_audience", "oidc_new_accounts_under"
    )
    @classmethod
    def _has_issuer(cls, value: object, known: ValidationInfo) -> object:
        if value and not known.data.get("oidc_issuer"):
            raise ValueError("needs ANNOTATE_OIDC_ISSUER")
        return value

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()


def load_settings() -> Settings:
    try:
        return Settings(_env_file_encoding=checked_encoding(Path(".env")))
    except ValidationError as error:
        causes = (
            f"ANNOTATE_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise StartupError("; ".join(causes)) from None
