"""The whole service under a path, behind a proxy that strips it or passes it on."""

import html
import re
from dataclasses import replace
from urllib.parse import urljoin, urlsplit

import httpx
import pytest
from pydantic import ValidationError

from annotate_ws.client import LegacyAuth, SignatureAuth
from annotate_ws.config import Settings
from annotate_ws.http.transport.cookies import SESSION_COOKIE
from annotate_ws.web.routes import INNER_ROUTES
from tests.support.signatures import signed
from tests.support.typed import Resource
from tests.support.waiting import eventually

ORIGIN = "https://example.com"


class Proxy(httpx.AsyncHTTPTransport):
    """Takes what is under the prefix to the server. It keeps no Host, as nginx by default."""

    def __init__(self, server, prefix, strips):
        super().__init__(verify=False, trust_env=False)
        self.server, self.prefix, self.strips = server, prefix, strips

    async def handle_async_request(self, request):
        assert str(request.url).startswith(f"{ORIGIN}{self.prefix}/")
        target = request.url.raw_path.decode()
        if self.strips:
            target = target.removeprefix(self.prefix)
        headers = {name: value for name, value in request.headers.items() if name != "host"}
        url = self.server.url + target
        inner = httpx.Request(request.method, url, headers=headers, content=await request.aread())
        return await super().handle_async_request(inner)


# The last two are also the start of routes.
@pytest.fixture(params=[("/a/dms", True), ("/annotate", False), ("/api", True)], ids=str)
async def site(request, make_server):
    prefix, strips = request.param
    server = await make_server(public_url=f"{ORIGIN}{prefix}/")
    proxy = Proxy(server, prefix, strips)
    async with httpx.AsyncClient(base_url=ORIGIN + prefix, transport=proxy, timeout=60) as client:
        yield server, client


def addresses(reply, attribute):
    found = re.findall(rf'{attribute}="([^"#]+)', reply.text)
    return [urljoin(str(reply.url), html.unescape(address)) for address in found]


async def crawl(client, start):
    """Every page and file that links lead to, and the action of every form that posts."""
    pages, actions, waiting = {}, set(), [start]
    while waiting:
        if (url := waiting.pop()) not in pages:
            reply = pages[url] = await client.get(url)
            assert reply.status_code == 200, url
            if reply.headers["Content-Type"].startswith("text/html"):
                waiting += addresses(reply, '(?:href|src|(?<!"post" )action)')
                actions.update(addresses(reply, '"post" action'))
    return pages, actions


async def test_every_link_form_and_redirect_of_the_page_keeps_the_prefix(site):
    server, client = site
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    await Resource(owner.api, f"/workspaces/{ws}/folders").create(name="Plans")
    documents = Resource(owner.api, f"/workspaces/{ws}/documents")
    file = documents / (await documents.upload()).json()["id"] / "file"
    await owner.api.put(file.path, files={"file": ("a.txt", b"text")})
    folders = Resource(owner.api, f"/workspaces/{ws}/folders")
    outer = (await folders.create(name="Trashed"))["id"]
    for trashed in ((await folders.create(name="Stranded", parent_id=outer))["id"], outer):
        await (folders / trashed / "trash").post()
    link = await Resource(owner.api, "/sign-in-links").create(workspace_id=int(ws))
    home = await client.get(link["url"], follow_redirects=True)
    assert [cookie.path for cookie in client.cookies.jar] == [client.base_url.path]

    pages, actions = await crawl(client, str(home.url))
    reached = [f"/{url.removeprefix(str(client.base_url))}" for url in (*pages, *actions)]
    for route in INNER_ROUTES:
        assert any(route.path_regex.match(urlsplit(url).path) for url in reached), route.path

    form = {"csrf": re.search(r'name="csrf" value="(\w+)"', home.text)[1]}
    # Those that take something away come last.
    for action in sorted(actions, key=lambda url: ("sign-out" in url, "delete" in url, url)):
        upload = {"file": ("b.txt", b"text")} if "/documents" in action else None
        data = form | {"name": f"Folder {len(action)}"}
        reply = await client.post(action, data=data, files=upload, follow_redirects=True)
        assert reply.history or 'role="alert"' in reply.text, action
    assert (reply.status_code, dict(client.cookies)) == (401, {})


async def test_both_apis_their_docs_and_mail_keep_the_prefix(site):
    server, client = site
    owner, base = await server.user(), str(client.base_url)
    legacy, signing = LegacyAuth(owner.email, owner.key), SignatureAuth(owner.email, owner.key)
    made = await client.post("api/v1/workspaces", json={"name": "Plans"}, auth=signing)
    assert made.status_code == 201
    assert (await server.http.get("api/v1/workspaces", auth=signing)).status_code == 200
    whole = {"covered_component_ids": ["@method", "@authority", "@target-uri"]}
    request = signed(replace(owner, api=client), "GET", "api/v1/workspaces?limit=1", whole)
    assert (await client.send(request)).status_code == 200

    for folder in ("annotate/php", "php"):
        page = await client.get(f"{folder}/loginAs.php", auth=legacy, follow_redirects=True)
        assert (page.status_code, str(page.url)) == (200, f"{base}{folder}/documents.php")
    doc = await owner.legacy.upload(ws := made.json()["id"])
    for loc, status, end in [
        ("home.php", 200, "php/home.php"),
        ("pdfnotate.php?d={d}&c={c}", 200, f"web/workspaces/{ws}/documents/{{d}}_{{c}}"),
        ("notes.php", 404, "php/notes.php"),
    ]:
        link = {"params": {"loc": loc.format_map(doc)}, "headers": {"Accept": "text/html"}}
        landed = await client.get("php/loginAs.php", **link, auth=legacy, follow_redirects=True)
        assert (landed.status_code, str(landed.url)) == (status, base + end.format_map(doc))
        assert f"{base}web/workspaces" in addresses(landed, "href")
    away = await client.get("php/loginAs.php", params={"loc": f"{ORIGIN}/app"}, auth=legacy)
    assert away.headers["Location"] == f"{ORIGIN}/app"
    client.cookies.set(SESSION_COOKIE, "of-a-service-above", "example.com", "/")
    assert (await client.get(page.url)).status_code == 200

    docs = await client.get("docs")
    for asset in addresses(docs, "(?:href|src)"):
        assert (await client.get(asset)).status_code == 200
    spec = await client.get(urljoin(base, re.search("url: '(.*?)'", docs.text)[1]))
    assert [urljoin(base, each["url"]) + "/" for each in spec.json()["servers"]] == [base]

    await owner.legacy.add_member(made.json()["id"], "jill@example.com")
    await eventually(lambda: list(server.settings.mail_dir.glob("*.eml")))
    [mail] = server.settings.mail_dir.glob("*.eml")
    assert f"{base}annotate/php/documents.php?ws=" in mail.read_text()


@pytest.mark.parametrize("path", ["/a b", "//dms", "/a/../b", "/dms?x=1", "/a;b", "/%41"])
def test_a_prefix_that_proxies_read_differently_is_refused(path):
    with pytest.raises(ValidationError, match="in its path"):
        Settings(_env_file=None, public_url=ORIGIN + path)
