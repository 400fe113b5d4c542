"""The addresses of Annotate's pages: those that are served, and those that are not."""

from urllib.parse import urlencode

import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from tests.support.legacy import reply_text
from tests.support.typed import Resource, refusal, workspace_of
from tests.web.visitor import alert_in, sign_in

HTML = {"Accept": "text/html"}
JAVA = {"Accept": "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"}
MISSING = "This server does not have that page"
UNSUPPORTED = "ERR this call is not supported"


def signed_link(user, script, **params):
    return f"/annotate/php/{script}?{urlencode(user.legacy.credentials(script) | params)}"


def viewer(document, **more):
    return f"/php/pdfnotate.php?{urlencode(document | more)}"


def page_of(ws, document):
    return links.within(ws, "documents", "{d}_{c}".format_map(document))


async def test_a_browser_follows_the_vendors_links_until_it_is_logged_out(new_page, owner, ws):
    document, page = await owner.legacy.upload(ws, "plan.pdf"), await new_page()
    heading = page.get_by_role("heading", level=1)
    await page.goto(viewer(document))
    await expect(heading).to_have_text("You are signed out")
    for loc, title in [
        ("pdfnotate.php?d={d}&c={c}&nobanner=1#page1".format_map(document), "plan.pdf"),
        ("home.php", (await owner.legacy.details(ws))["info"]["title"]),
        ("notes.php", MISSING),
    ]:
        await page.goto(signed_link(owner, "loginAs.php", loc=loc))
        await expect(heading).to_contain_text(title)
    await page.get_by_role("link", name="Your workspaces").click()
    await expect(page.locator(".account")).to_contain_text(owner.email)
    await page.goto(signed_link(owner, "apiExportPdf.php"))
    await expect(heading).to_have_text(MISSING)

    assert await owner.legacy.get("apiLogout.php") == "OK"
    for address in ("/php/home.php", signed_link(owner, "pdfnotate.php", **document)):
        await page.goto(address)
        await expect(heading).to_have_text("You are signed out")


async def test_the_viewer_opens_through_a_share_or_a_mirror(server, owner, ws, visitor):
    document, mirror = await owner.legacy.upload(ws), await owner.legacy.create_workspace(mirror=ws)
    guest, member = [await server.managed_user(owner) for _ in range(2)]
    await guest.legacy.ok("authorizeReader.php", **document)
    await owner.legacy.add_member(mirror, member.email, noemail=1)
    for who, address, through in [
        (await sign_in(server, guest), viewer(document), ws),
        (await sign_in(server, member), viewer(document), mirror),
        (visitor, viewer(document, ws=mirror), mirror),
    ]:
        page = await who.http.get(address, follow_redirects=True)
        assert (page.status_code, page.url.path) == (200, page_of(through, document))


async def test_a_document_out_of_sight_looks_like_none(server, owner, ws, visitor, outsider):
    document, stranger = await owner.legacy.upload(ws), await sign_in(server, outsider)
    assert alert_in(await stranger.http.get(viewer(document))) == (404, "Document not found.")
    await (workspace_of(owner, ws) / "documents" / "{d}_{c}".format_map(document) / "trash").post()
    for named in (document, {}, {"d": document["d"]}, document | {"c": "<b>\0"}):
        assert alert_in(await visitor.http.get(viewer(named))) == (404, "Document not found.")


@pytest.mark.parametrize("script", ["notes.php", "apiExportPdf.php", "home.php", "pdfnotate.php"])
async def test_a_signed_call_gets_text_whatever_it_accepts(server, owner, script):
    legacy = owner.legacy
    for headers in ({}, HTML, JAVA):
        in_body = server.http.post(
            f"/php/{script}", data=legacy.credentials(script), headers=headers
        )
        assert reply_text(await in_body) == UNSUPPORTED
        assert reply_text(await legacy.request("GET", script, headers=headers)) == UNSUPPORTED


async def test_only_a_browser_is_told_in_html_and_never_of_a_call(server):
    page = await server.http.get("/php/help.php", headers=HTML)
    assert (page.status_code, MISSING in page.text) == (404, True)
    for headers in ({}, JAVA):
        assert reply_text(await server.http.get("/php/help.php", headers=headers)) == UNSUPPORTED
    call = await server.http.get("/php/listFolders.php", headers=HTML)
    assert reply_text(call).startswith("ERR - signature not valid")


@pytest.mark.parametrize("path", ["/", "/annotate/", "/annotate/php/", "/annotate/index.php"])
async def test_a_browser_is_told_so_at_any_address_of_the_vendors(server, path):
    page = await server.http.get(path, headers=HTML)
    assert (page.status_code, MISSING in page.text) == (404, True)
    assert refusal(await server.http.get(path)) == (404, "not_found")
    assert refusal(await server.http.get(f"/api{path}", headers=HTML)) == (404, "not_found")


async def test_the_pages_stay_when_the_calls_are_turned_off(make_server):
    server = await make_server(legacy_api=False)
    user = await server.user()
    ws = (await Resource(user.api, "/workspaces").create(name="Plans"))["id"]
    day, code = (await (workspace_of(user, ws) / "documents").upload()).json()["id"].split("_")
    visitor = await sign_in(server, user)
    for script in ("apiLogout.php", "listActivity.php", "home.php"):
        assert await user.legacy.get(script) == "ERR the legacy API is turned off on this server"
    assert "Plans" in await visitor.read("/php/home.php")
    await visitor.read(viewer({"d": day, "c": code}), 303)
    assert MISSING in (await visitor.http.get("/php/notes.php", headers=HTML)).text


async def test_logging_out_ends_all_of_that_users_sessions_and_nothing_else(server, owner, visitor):
    jill = await server.managed_user(owner)
    browsers = [await sign_in(server, jill) for _ in range(2)]
    for _ in range(2):
        assert await owner.legacy.acting_as(jill.email).post("apiLogout.php") == "OK"
    for browser in browsers:
        await browser.read(links.HOME, 401)
    await visitor.read(links.HOME)
    assert (await jill.api.get("/me")).status_code == 200
