"""Parsing a database URL as libpq does. No error quotes a value, which may be the password."""

import configparser
import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from annotate_ws.kit.errors import StartupError

_URL = re.compile(
    r"""postgres(?:ql)?://
    (?: (?P<login> (?: (?!\?\w+=) [^/] )* ) @ )?
    (?P<hosts> [^/?]* ) (?: / (?P<dbname> [^?]* ) )? (?: \? (?P<query> .* ) )?""",
    re.VERBOSE | re.DOTALL,
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:[\]]*))(?::(?P<port>\d*))?")
_ENCODE = "percent-encode any / ? @ & or % in the password"


class Host(NamedTuple):
    """A host name, an IP address or a socket's folder, and a port. None means the default."""

    name: str | None
    port: int | None

    def __str__(self) -> str:
        return f"{self.name or 'the local server'}{f' port {self.port}' if self.port else ''}"


class BadUrl(StartupError):
    def __init__(self, fault: str) -> None:
        super().__init__(f"ANNOTATE_DATABASE_URL: {fault}")


def parameters_of(url: str) -> dict[str, str]:
    """Return every part of the URL under libpq's name for it.

    The query string overrides the rest of the URL, and both override a `service` entry.
    """
    parts = _URL.fullmatch(url)
    if parts is None or _ends_login_early(parts):
        raise BadUrl(f"not a valid PostgreSQL URL: {_ENCODE}")
    user, _, password = (parts["login"] or "").partition(":")
    named = {"user": user, "password": password, "dbname": parts["dbname"] or ""}
    named["host"], named["port"] = _split_hosts(parts["hosts"])
    given = {name: unquote(value) for name, value in named.items()} | _query(parts["query"] or "")
    given = {name: value for name, value in given.items() if value}
    service = given.pop("service", None)
    return (_service(service) if service else {}) | given


def hosts_of(names: str, ports: str) -> list[Host]:
    each_name, each_port = names.split(","), ports.split(",")
    if len(each_port) == 1:
        each_port *= len(each_name)
    if len(each_port) != len(each_name):
        raise BadUrl("give one port, or one for each host")
    return [_host(name, port) for name, port in zip(each_name, each_port, strict=True)]


def _host(name: str, port: str) -> Host:
    if with_port := re.fullmatch(r"([^:/]+|\[.+\]):(\d+)", name):
        name, port = with_port.groups()
    if port and not (re.fullmatch("[0-9]{1,5}", port) and 0 < int(port) < 2**16):
        raise BadUrl("a port must be a number from 1 to 65535")
    return Host(name.strip("[]") or None, int(port) if port else None)


def _ends_login_early(parts: re.Match[str]) -> bool:
    """Whether the password seems to contain an unescaped slash.

    Parts of it would then be taken for the host or the database, which error messages quote.
    """
    _, at, rest = (parts["dbname"] or "").partition("@")
    return bool(at and (parts["login"] is None or re.search("[/:.]", rest)))


def _split_hosts(text: str) -> tuple[str, str]:
    names, ports = [], []
    for each in text.split(","):
        if not (host := _HOST.fullmatch(each)):
            raise BadUrl(f"not a valid PostgreSQL URL: check each host:port, and {_ENCODE}")
        names.append(host["ipv6"] or host["name"])
        ports.append(host["port"] or "")
    return ",".join(names), ",".join(ports) if any(ports) else ""


def _query(text: str) -> dict[str, str]:
    found = {}
    for pair in filter(None, text.split("&")):
        name, equals, value = pair.partition("=")
        if not (equals and re.fullmatch(r"[\w.-]+", name := unquote(name))):
            raise BadUrl(f"each parameter must be name=value: {_ENCODE}")
        # libpq takes a + literally, but URL builders write one for each space in a list.
        is_list = name in ("options", "search_path")
        found[name] = unquote(value.replace("+", " ") if is_list else value)
    return found


def _service(name: str) -> dict[str, str]:
    path = os.environ.get("PGSERVICEFILE") or Path("~/.pg_service.conf").expanduser()
    services = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        services.read(path, encoding="utf-8")
        return dict(services[name])
    except (configparser.Error, UnicodeError, KeyError):
        raise BadUrl(f"its service cannot be read from {path}") from None
