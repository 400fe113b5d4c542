"""A loopback relay in front of PostgreSQL, which fails in the ways that a network does."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from urllib.parse import unquote, urlsplit


def address_of(url: str) -> tuple[str, int]:
    """A host and port. A host that starts with a slash is the folder of a socket."""
    parts = urlsplit(url)
    host = parts.netloc.rpartition("@")[2].removesuffix(f":{parts.port}")
    return unquote(host), parts.port or 5432


def through(url: str, port: int) -> str:
    parts = urlsplit(url)
    login = parts.netloc.rpartition("@")[0]
    return f"postgresql://{login}@127.0.0.1:{port}{parts.path}?sslmode=disable"


class Relay:
    def __init__(self, url: str) -> None:
        self.url = url
        self.refusing = False
        # "before" or "after": cut at the commit of the next write that names "Doomed".
        self.cut_commit: str | None = None
        self.flowing = asyncio.Event()
        self.flowing.set()
        self._upstream = address_of(url)
        self._writers: list[asyncio.StreamWriter] = []

    def cut_all(self) -> None:
        while self._writers:
            self._writers.pop().transport.abort()

    async def serve(self, from_client, to_client) -> None:
        if self.refusing:
            return to_client.transport.abort()
        host, port = self._upstream
        from_server, to_server = await (
            asyncio.open_unix_connection(f"{host}/.s.PGSQL.{port}")
            if host.startswith("/")
            else asyncio.open_connection(host, port)
        )
        self._writers += [to_client, to_server]
        session = _Session()

        def cuts_request(data: bytes) -> bool:
            session.sent(data)
            return self._cuts(session, "before")

        await asyncio.gather(
            self._pump(from_client, to_server, cuts_request),
            self._pump(from_server, to_client, lambda _: self._cuts(session, "after")),
        )
        return None

    def _cuts(self, session, side: str) -> bool:
        if cuts := session.is_committing and self.cut_commit == side:
            self.cut_commit = None
        return cuts

    async def _pump(self, reader, writer, cuts) -> None:
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                await self.flowing.wait()
                if cuts(data):
                    break
                writer.write(data)
        writer.close()


class _Session:
    """Whether what the client sent last commits a write that names "Doomed"."""

    in_transaction = is_doomed = is_committing = False

    def sent(self, data: bytes) -> None:
        self.is_doomed |= b"Doomed" in data
        if b"BEGIN" in data or b"COMMIT\0" in data:
            self.in_transaction = b"BEGIN" in data
        # Outside a transaction, a statement commits by itself.
        self.is_committing = self.is_doomed and not self.in_transaction
        self.is_doomed &= self.in_transaction


@asynccontextmanager
async def relaying(url: str) -> AsyncIterator[Relay]:
    relay = Relay(url)
    listener = await asyncio.start_server(relay.serve, "127.0.0.1", 0)
    relay.url = through(url, listener.sockets[0].getsockname()[1])
    try:
        yield relay
    finally:
        listener.close()
        relay.flowing.set()
        relay.cut_all()
