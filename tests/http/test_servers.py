"""The address that the OpenAPI document gives to a generator, and to the docs page."""

import re

import httpx
import pytest

from tests.support.typed import body


async def servers(http, path="/openapi.json"):
    return [each["url"] for each in body(await http.get(path)).get("servers", [])]


async def servers_of_the_docs_page(http):
    return await servers(http, re.search("url: '(.*?)'", (await http.get("/docs")).text)[1])


async def test_without_a_public_url_it_is_the_address_that_was_asked(server):
    assert await servers(server.http) == [str(server.http.base_url).rstrip("/")]
    elsewhere = await server.http.get("/openapi.json", headers={"Host": "dms.example.com:81"})
    assert body(elsewhere)["servers"] == [{"url": "http://dms.example.com:81"}]
    assert await servers_of_the_docs_page(server.http) == []


@pytest.mark.parametrize("prefix", ["", "/dms"])
async def test_a_public_url_is_published_but_the_docs_page_stays_on_its_host(make_server, prefix):
    public_url = f"https://example.com{prefix}"
    server = await make_server(public_url=public_url)
    assert await servers(server.http) == [public_url]
    assert await servers(server.http, f"{prefix}/openapi.json") == [public_url]
    assert await servers_of_the_docs_page(server.http) == ([prefix] if prefix else [])


async def test_a_prefix_that_the_asgi_server_sets_is_kept(server):
    mounted = httpx.ASGITransport(server.app, root_path="/dms")
    async with httpx.AsyncClient(transport=mounted, base_url="https://example.com/dms") as http:
        assert await servers(http) == ["https://example.com/dms"]
