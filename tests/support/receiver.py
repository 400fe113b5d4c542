"""A receiver of webhooks on a loopback port, which answers as a test tells it to."""

import asyncio
import json
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

from tests.support.waiting import eventually


def answer(status: int, *headers: str) -> bytes:
    return "\r\n".join([f"HTTP/1.1 {status} X", *headers, "Content-Length: 0", "", ""]).encode()


@dataclass(frozen=True)
class Post:
    target: str
    headers: dict[str, str]
    body: bytes

    @property
    def id(self) -> str:
        return self.headers["webhook-id"]

    @property
    def json(self) -> dict:
        return json.loads(self.body)

    @property
    def about(self) -> str:
        """The name of the folder, or else the type."""
        return (self.json["data"].get("folder") or {}).get("name") or self.json["type"]


@dataclass
class Receiver:
    host: str = ""
    connections: int = 0
    posts: list[Post] = field(default_factory=list)
    # Each is given once, and then 200.
    answers: list[bytes] = field(default_factory=list)
    # While it is clear, posts are noted and left waiting.
    answering: asyncio.Event = field(default_factory=asyncio.Event)
    _serving: set[asyncio.Task] = field(default_factory=set)

    @property
    def url(self) -> str:
        return f"http://{self.host}/hook"

    async def got(self, count: int) -> list[Post]:
        await eventually(lambda: len(self.posts) >= count)
        return self.posts[:count]

    async def until(self, about: str) -> list[str]:
        """What each post was about, once there has been one about this."""
        await eventually(lambda: about in [post.about for post in self.posts])
        return [post.about for post in self.posts]

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.connections += 1
        self._serving.add(asyncio.current_task())
        with suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
            while True:
                first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
                pairs = (line.split(": ", 1) for line in lines)
                headers = {name.lower(): value for name, value in pairs}
                body = await reader.readexactly(int(headers["content-length"]))
                self.posts.append(Post(first.split()[1], headers, body))
                await self.answering.wait()
                writer.write(self.answers.pop(0) if self.answers else answer(200))
        writer.close()


@asynccontextmanager
async def receiving(tls: ssl.SSLContext | None = None) -> AsyncIterator[Receiver]:
    receiver = Receiver()
    receiver.answering.set()
    async with await asyncio.start_server(receiver.serve, "127.0.0.1", 0, ssl=tls) as listener:
        receiver.host = f"127.0.0.1:{listener.sockets[0].getsockname()[1]}"
        try:
            yield receiver
        finally:
            for task in receiver._serving:
                task.cancel()
