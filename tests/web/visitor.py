"""A signed-in user who reads pages and posts forms over plain HTTP."""

import html
import re
from dataclasses import dataclass
from typing import Any

import httpx

from annotate_ws.http.transport.cookies import SESSION_COOKIE
from annotate_ws.web import links
from tests.support.server import Server
from tests.support.typed import Resource
from tests.support.users import User


@dataclass
class Visitor:
    http: httpx.AsyncClient
    csrf: str

    async def read(self, url: str, status: int = 200) -> str:
        reply = await self.http.get(url)
        assert reply.status_code == status, reply.text
        return reply.text

    async def post(self, url: str, file: Any = None, **fields: str) -> httpx.Response:
        files = {"file": file} if file else None
        return await self.http.post(url, data={"csrf": self.csrf} | fields, files=files)


async def sign_in_link(user: User, **fields: Any) -> str:
    """A path, since a test server's port is not in its settings."""
    link = await Resource(user.api, "/sign-in-links").create(**fields)
    return httpx.URL(link["url"]).raw_path.decode()


async def sign_in(server: Server, user: User) -> Visitor:
    http = server.browser()
    await http.get(await sign_in_link(user))
    assert SESSION_COOKIE in http.cookies
    page = await http.get(links.WORKSPACES)
    return Visitor(http, re.search(r'name="csrf" value="(\w+)"', page.text)[1])


def alert_in(reply: httpx.Response) -> tuple[int, str]:
    return reply.status_code, html.unescape(re.search(r'role="alert">(.*?)<', reply.text)[1])


def offers(page: str) -> list[str]:
    """What the page's buttons would do."""
    return re.findall(r'name="do" value="(\w+)"', page)


def next_page(page: str) -> str | None:
    link = re.search(r'rel="next" href="(.*?)"', page)
    return link and html.unescape(link[1])


def tiles(page: str) -> list[str]:
    """The names of the folders in the page's listing."""
    listing = re.search(r'<ul class="tiles">(.*?)</ul>', page, re.DOTALL)
    return re.findall(r'title="(.*?)"', listing[1]) if listing else []
