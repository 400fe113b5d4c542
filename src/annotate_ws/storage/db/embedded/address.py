"""Where the server listens: a socket in its private folder if the path allows, else loopback."""

import json
import re
import socket
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import quote

SUPERUSER = "postgres"
_LOOPBACK = "127.0.0.1"
_SOCKET_PORT = 5432
# A socket's path has at most 103 bytes, 14 of them for its name. Drivers split a host at commas.
_SOCKET_FOLDER = re.compile(r"[\w ./@+-]{1,89}", re.ASCII)


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def choose(cls, private_folder: Path) -> Self:
        if _SOCKET_FOLDER.fullmatch(str(private_folder)):
            return cls(str(private_folder), _SOCKET_PORT)
        with socket.create_server((_LOOPBACK, 0)) as probe:
            return cls(_LOOPBACK, probe.getsockname()[1])

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(*json.loads(path.read_text()))

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(self))

    def server_settings(self) -> dict[str, str]:
        is_tcp = self.host == _LOOPBACK
        return {
            "listen_addresses": self.host if is_tcp else "",
            "unix_socket_directories": "" if is_tcp else self.host,
            "port": str(self.port),
        }

    def url(self, password: str) -> str:
        host = quote(self.host, safe="")
        return f"postgresql://{SUPERUSER}:{password}@{host}:{self.port}/postgres?sslmode=disable"
