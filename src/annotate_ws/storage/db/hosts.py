"""Choosing among the hosts of a database URL and connecting, with a timeout for each."""

import random
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import asyncpg

from annotate_ws.storage.db import tls
from annotate_ws.storage.db.target import Target
from annotate_ws.storage.db.url import BadUrl, Host

if TYPE_CHECKING:
    Driver = asyncpg.Connection[asyncpg.Record]
else:
    Driver = asyncpg.Connection

_TRY_THE_NEXT = (
    OSError,
    UnicodeError,  # A name that cannot be looked up.
    asyncpg.CannotConnectNowError,
    asyncpg.ConnectionDoesNotExistError,
    asyncpg.TargetServerAttributeNotMatched,
)


class HostDriver(Driver):
    """An asyncpg connection that knows its host."""

    host: Host

    def is_read_only(self) -> bool:
        """Whether the server last reported being read-only. A pooler may not pass that on."""
        reports = ("in_hot_standby", "default_transaction_read_only")
        return any(getattr(self.get_settings(), name, None) == "on" for name in reports)


async def connect_to_best_host(
    target: Target, seconds: float, cached_statements: int = 0
) -> HostDriver:
    """Connect to a writable host, or to a read-only one if the URL asks for that.

    Failing that, any host will do: reads and backups work on a standby.
    """
    wants_read_only = target.session in ("read-only", "standby", "prefer-standby")
    connected: list[HostDriver] = []
    causes = []
    try:
        for host in _in_order(target):
            try:
                connected.append(await connect_to_host(target, host, seconds, cached_statements))
            except _TRY_THE_NEXT as error:
                causes.append(f"{host}: {_cause(error, target)}")
                continue
            if connected[-1].is_read_only() == wants_read_only:
                target.last_chosen = host
                return connected.pop()
        if not connected:
            raise ConnectionError("; ".join(causes))
        return connected.pop(0)
    finally:
        for spare in connected:
            spare.terminate()


async def connect_to_host(
    target: Target, host: Host, seconds: float, cached_statements: int = 0
) -> HostDriver:
    parameters = target.driver_parameters | {"target_session_attrs": target.session}
    if host.name and host.name.startswith("/"):  # As in libpq, a socket needs no TLS.
        parameters |= {"sslmode": "disable", "sslrootcert": "", "sslnegotiation": "postgres"}
    try:
        driver = await asyncpg.connect(
            f"postgresql://?{urlencode(parameters)}",
            host=host.name,
            port=host.port or 5432,
            ssl=tls.context_for(parameters),
            server_settings=target.server_settings,
            timeout=target.connect_seconds or seconds,
            statement_cache_size=cached_statements,
            max_cached_statement_lifetime=0,
            connection_class=HostDriver,
        )
    except asyncpg.ClientConfigurationError as error:
        raise BadUrl(str(error)) from None
    driver.host = host
    return driver


def _in_order(target: Target) -> list[Host]:
    if target.shuffled:
        return random.sample(target.hosts, len(target.hosts))
    return sorted(target.hosts, key=lambda host: host != target.last_chosen)


def _cause(error: Exception, target: Target) -> str:
    if isinstance(error, asyncpg.TargetServerAttributeNotMatched):
        return f"it does not meet target_session_attrs={target.session}"
    if isinstance(error, TimeoutError):
        return "timed out"
    return str(error) or "it closed the connection"
