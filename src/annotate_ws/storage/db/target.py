"""Interpreting a database URL's parameters. Each is honoured, or refused with its name."""

import os
import re
from dataclasses import dataclass, field
from functools import lru_cache

from annotate_ws.storage.db import tls
from annotate_ws.storage.db.url import BadUrl, Host, hosts_of, parameters_of

_FOR_THE_DRIVER = (
    *("user", "password", "passfile", "dbname", "krbsrvname", "gsslib"),
    *tls.PARAMETERS,
)
_VARIABLES = {
    "host": "PGHOST",
    "port": "PGPORT",
    "target_session_attrs": "PGTARGETSESSIONATTRS",
}
_OTHER_NAMES = {"database": "dbname", "schema": "search_path", "currentSchema": "search_path"}
# Parameters that hosting providers add to label their integrations. They are ignored.
_LABELS = ("supa", "workaround")
# The supported values of each parameter, the default first. asyncpg cannot honour the others.
_CHOICES = {
    "channel_binding": ("prefer", "disable"),
    "client_encoding": ("utf8", "utf-8", "unicode", "auto"),
    "gssdelegation": ("0",),
    "gssencmode": ("prefer", "disable"),
    "load_balance_hosts": ("disable", "random"),
    "max_protocol_version": ("3.0", "3.2", "latest"),
    "min_protocol_version": ("3.0",),
    "pgbouncer": ("false", "true"),
    "replication": ("false", "off", "no", "0"),
    "requiressl": ("0", "1"),
    "ssl": ("false", "true"),
    "sslcertmode": ("allow",),
    "sslcompression": ("0", "1"),  # Only an offer, which no supported server takes up.
    "sslsni": ("1",),
    "target_session_attrs": (
        *("any", "read-write", "primary"),
        *("read-only", "standby", "prefer-standby"),
    ),
}
_UNSUPPORTED = (
    *("require_auth", "requirepeer", "sslcrldir", "sslkeylogfile"),
    *("scram_client_key", "scram_server_key", "connection_limit", "pool_timeout"),
    *("oauth_issuer", "oauth_client_id", "oauth_client_secret", "oauth_scope"),
)
# Advice that is added to the error for a refused parameter.
_INSTEAD = {
    "channel_binding": "sslmode=verify-full with sslrootcert also proves who the server is",
    "connection_limit": "set ANNOTATE_DATABASE_POOL_SIZE",
    "sslcrldir": "put the lists in one file, named by sslcrl",
}
# Each parameter's socket option, and the largest value that the option accepts.
_TCP_OPTIONS = {
    "keepalives_idle": ("TCP_KEEPIDLE", 32767),
    "keepalives_interval": ("TCP_KEEPINTVL", 32767),
    "keepalives_count": ("TCP_KEEPCNT", 127),
    "tcp_user_timeout": ("TCP_USER_TIMEOUT", 2**31 - 1),
}


@dataclass
class Target:
    """Where and how to connect, according to a database URL."""

    hosts: list[Host]
    shuffled: bool
    # The value of `target_session_attrs`.
    session: str
    pooled: bool
    connect_seconds: int | None
    keepalives: bool
    tcp_options: dict[str, int]
    driver_parameters: dict[str, str] = field(repr=False)
    server_settings: dict[str, str] = field(repr=False)
    # The host to try first, so that only one connection waits for an unreachable host.
    last_chosen: Host | None = None


@lru_cache(maxsize=16)
def target_of(url: str) -> Target:
    """Parse a database URL.

    Each step removes the parameters that it handles from `given`. The rest go to the server as
    settings, and the server's error names any that it does not know.
    """
    given = {name: os.environ[key] for name, key in _VARIABLES.items() if os.environ.get(key)}
    for name, value in parameters_of(url).items():
        if name in _UNSUPPORTED:
            raise _refusal(name, "is not supported")
        if name not in _LABELS:
            given[_OTHER_NAMES.get(name, name)] = value
    chosen = {name: _take_choice(given, name) for name in _CHOICES}
    if chosen["ssl"] == "true" or chosen["requiressl"] == "1":
        given.setdefault("sslmode", "require")
    if fallback := given.pop("fallback_application_name", None):
        given.setdefault("application_name", fallback)
    for_driver = tls.with_defaults(
        {name: given.pop(name) for name in _FOR_THE_DRIVER if name in given}
    )
    return Target(
        hosts=_take_hosts(given, for_driver),
        shuffled=chosen["load_balance_hosts"] == "random",
        session=chosen["target_session_attrs"],
        pooled=chosen["pgbouncer"] == "true",
        connect_seconds=_take_number(given, "connect_timeout") or None,
        keepalives=_take_number(given, "keepalives") != 0,
        tcp_options={
            option: number
            for name, (option, most) in _TCP_OPTIONS.items()
            if (number := _take_number(given, name, most)) is not None
        },
        driver_parameters=for_driver,
        server_settings=given,
    )


def _take_hosts(given: dict[str, str], for_driver: dict[str, str]) -> list[Host]:
    names, addresses = given.pop("host", ""), given.pop("hostaddr", "")
    if names and addresses and for_driver.get("sslmode") == "verify-full":
        raise _refusal("hostaddr", "is not supported beside a host with sslmode=verify-full")
    return hosts_of(addresses or names, given.pop("port", ""))


def _take_choice(given: dict[str, str], name: str) -> str:
    choices = _CHOICES[name]
    if (value := given.pop(name, choices[0]).lower()) not in choices:
        raise _refusal(name, f"is supported only as {' or '.join(choices)}")
    return value


def _take_number(given: dict[str, str], name: str, most: int = 2**31 - 1) -> int | None:
    if (text := given.pop(name, None)) is None:
        return None
    if not re.fullmatch(r" *-?[0-9]{1,10} *", text) or int(text) > most:
        raise _refusal(name, f"must be a whole number, at most {most}")
    return max(int(text), 0)


def _refusal(name: str, fault: str) -> BadUrl:
    return BadUrl(f"{name} {fault}" + (f"; {_INSTEAD[name]}" if name in _INSTEAD else ""))
