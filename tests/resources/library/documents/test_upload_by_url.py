import pytest
from starlette.responses import Response

from tests.support.server import serving
from tests.support.typed import refusal, workspace_of


@pytest.fixture
async def site():
    """A file server on loopback: its `host:port`, and the paths that it has been asked for."""
    asked = []

    async def app(scope, receive, send):
        if scope["type"] == "http":
            asked.append(scope["path"])
            await Response(b"fetched")(scope, receive, send)

    async with serving(app) as port:
        yield f"127.0.0.1:{port}", asked


async def test_both_apis_fetch_from_a_listed_host(make_server, site):
    host, _ = site
    owner = await (await make_server(upload_url_hosts=[host])).user()
    ws, url = await owner.legacy.create_workspace(), f"http://{host}/a/one.pdf"
    assert (await owner.legacy.get("uploadDocument.php", ws=ws, url=url)).startswith("OK ")
    await owner.legacy.ok("uploadDocument.php", ws=ws, url=url, urlfilename="two.pdf")
    place = workspace_of(owner, ws)
    made = await (place / "import-document").create(url=url, name="zero.pdf", tags=["a"])
    assert (await (place / "documents" / made["id"] / "file").get()).content == b"fetched"
    names = [document["name"] for document in await owner.legacy.documents(ws)]
    assert names == ["one.pdf", "two.pdf", "zero.pdf"]


async def test_nothing_is_fetched_by_default(server, owner, ws, site):
    host, asked = site
    url = f"http://{host}/one.pdf"
    async with server.unchanged():
        assert "host" in await owner.legacy.err("uploadDocument.php", ws=ws, url=url)
        assert refusal(await (workspace_of(owner, ws) / "import-document").post(url=url))[0] == 403
    assert asked == []


async def test_nothing_is_fetched_for_one_who_may_not_upload(make_server, site):
    host, asked = site
    server = await make_server(upload_url_hosts=[host])
    ws, outsider = await (await server.user()).legacy.create_workspace(), await server.user()
    url = f"http://{host}/one.pdf"
    assert await outsider.legacy.err("uploadDocument.php", ws=ws, url=url) == "workspace not found"
    assert refusal(await (workspace_of(outsider, ws) / "import-document").post(url=url))[0] == 404
    assert asked == []


async def test_a_repeated_import_is_not_fetched_again(make_server, site):
    host, asked = site
    owner = await (await make_server(upload_url_hosts=[host])).user()
    imports = workspace_of(owner, await owner.legacy.create_workspace()) / "import-document"
    owner.api.headers["Idempotency-Key"] = "once"
    url = f"http://{host}/one.pdf"
    assert await imports.create(url=url) == await imports.create(url=url)
    assert asked == ["/one.pdf"]
