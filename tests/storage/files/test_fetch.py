import asyncio
import gzip
from contextlib import AsyncExitStack

import pytest
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response, StreamingResponse

from annotate_ws.config import Settings
from annotate_ws.kit.errors import Refusal
from annotate_ws.storage.files.fetch import fetched
from tests.support.server import serving
from tests.support.tls import self_signed


class Site:
    def __init__(self):
        self.asked = []

    async def __call__(self, scope, receive, send):
        if scope["type"] != "http":
            return
        self.asked.append(path := scope["path"])
        response = {
            "/go": RedirectResponse(Request(scope).query_params.get("to", "/go")),
            "/missing": Response(status_code=404),
            "/large": Response(bytes(101)),
            "/large-chunked": StreamingResponse(iter([bytes(60)] * 2)),
            "/packed": Response(gzip.compress(bytes(10_000)), headers={"Content-Encoding": "gzip"}),
            "/slow": StreamingResponse(self._trickle()),
        }.get(path, Response(b"content", media_type="application/pdf"))
        await response(scope, receive, send)

    async def _trickle(self):
        for _ in range(100):
            yield b"."
            await asyncio.sleep(0.05)


@pytest.fixture(scope="module")
async def sites():
    """A listed site and an unlisted one, both on loopback."""
    async with AsyncExitStack() as stack:
        pair = Site(), Site()
        for site in pair:
            site.host = f"127.0.0.1:{await stack.enter_async_context(serving(site))}"
        yield pair


@pytest.fixture
def settings(sites, tmp_path):
    hosts = sites[0].host
    return Settings(_env_file=None, data_dir=tmp_path, upload_url_hosts=hosts, max_upload_bytes=100)


async def refusal_of(settings, url):
    with pytest.raises(Refusal) as refused:
        async with fetched(settings, url):
            pass
    return refused.value


async def test_a_redirect_within_listed_hosts_is_followed(settings, sites):
    async with fetched(
        settings, f"http://{sites[0].host}/go?to=/r%25C3%25A9sum%25C3%25A9.pdf"
    ) as got:
        got.content.seek(0)
        assert (got.filename, got.content.read()) == ("résumé.pdf", b"content")
    assert got.content.closed


async def test_an_unlisted_host_is_never_asked(settings, sites):
    listed, unlisted = sites
    for url in (f"http://{unlisted.host}/a", f"http://{listed.host}/go?to=http://{unlisted.host}/"):
        assert (await refusal_of(settings, url)).code == "host_not_listed"
    for url in (
        f"http://{listed.host}@{unlisted.host}/",
        f"ftp://{listed.host}/",
        "/a",
        "http://a:b",
    ):
        assert (await refusal_of(settings, url)).code == "fetch_failed"
    assert unlisted.asked == []


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/missing", "status 404"),
        ("/go", "redirects more than 5 times"),
        ("/large", "at most 100 bytes"),
        ("/large-chunked", "at most 100 bytes"),
        ("/packed", "compressed"),
    ],
)
async def test_a_bad_reply_is_refused(settings, sites, path, cause):
    assert cause in (await refusal_of(settings, f"http://{sites[0].host}{path}")).message


async def test_the_time_limit_covers_the_whole_body(settings, sites):
    settings.upload_url_timeout_seconds = 0.3
    refusal = await refusal_of(settings, f"http://{sites[0].host}/slow")
    assert refusal.message == "url: was not fetched within 0.3 seconds"


async def test_an_authority_that_the_system_trusts_is_trusted(settings, tmp_path, monkeypatch):
    tls = self_signed(pem := tmp_path / "site.pem")

    async def answer(reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi")
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0, ssl=tls) as site:
        settings.upload_url_hosts = [host := f"127.0.0.1:{site.sockets[0].getsockname()[1]}"]
        assert "does not trust" in (await refusal_of(settings, f"https://{host}/a")).message
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        async with fetched(settings, f"https://{host}/a") as got:
            assert got.size == 2
