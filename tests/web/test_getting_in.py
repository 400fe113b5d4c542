import asyncio
import html
import re
from email import message_from_bytes, policy

import httpx
import pytest

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.http.transport.cookies import SESSION_COOKIE
from annotate_ws.kit.errors import Forbidden
from annotate_ws.resources.identity.signin import invitations
from annotate_ws.resources.identity.tokens import service as tokens
from annotate_ws.resources.identity.tokens.schemas import TokenCreate
from annotate_ws.web import links
from tests.support.typed import Resource
from tests.support.users import unique_email
from tests.support.waiting import eventually
from tests.web.visitor import alert_in, sign_in_link

NEW_LINK = "/sign-in/new-link"


async def mails_to(server, address, count=1):
    def arrived():
        files = sorted(server.settings.mail_dir.glob("*.eml"), key=lambda f: f.stat().st_mtime_ns)
        mine = [raw for file in files if f"To: {address}".encode() in (raw := file.read_bytes())]
        texts = [message_from_bytes(raw, policy=policy.default).get_content() for raw in mine]
        return len(texts) >= count and texts

    return await eventually(arrived)


def first_link(text):
    return httpx.URL(re.search(r"^http\S+", text, re.MULTILINE)[0])


async def link_to(server, address, count=1):
    return first_link((await mails_to(server, address, count))[-1])


async def press(browser, link):
    return await browser.post(link.raw_path.decode(), data={"code": link.params["code"]})


async def entered(server, address):
    browser = server.browser()
    assert (await press(browser, await link_to(server, address))).status_code == 303
    return browser


async def status_in(browser, ws):
    return (await browser.get(links.home(ws=ws))).status_code


@pytest.fixture
def place(owner, ws):
    return Resource(owner.api, f"/workspaces/{ws}")


async def test_only_the_button_uses_the_link_up_and_only_once(server, owner, ws):
    address, scanner = unique_email(), server.browser()
    await owner.legacy.add_member(ws, address)
    link = await link_to(server, address)
    async with server.unchanged():
        for method in ("HEAD", "GET"):
            shown = await scanner.request(method, link.raw_path.decode())
            assert shown.status_code == 200
        await scanner.get("/sign-in", params=link.params)
        foreign = server.browser()
        foreign.headers["Sec-Fetch-Site"] = "cross-site"
        assert (await press(foreign, link)).status_code == 403
    assert address in shown.text
    assert not scanner.cookies
    assert link.params["code"] not in str(await server.sql("SELECT * FROM invitation_links"))

    browsers = [server.browser() for _ in range(4)]
    replies = await asyncio.gather(*(press(browser, link) for browser in browsers))
    assert sorted(reply.status_code for reply in replies) == [303, 401, 401, 401]
    assert sorted([await status_in(browser, ws) for browser in browsers]) == [200, 401, 401, 401]
    spent = await scanner.get(link.raw_path.decode(), follow_redirects=True)
    assert f'action="{NEW_LINK}?ws={ws}"' in spent.text


async def test_a_browser_goes_from_the_mail_to_what_was_shared(server, place, new_page):
    address, folder = unique_email(), await (place / "folders").create(name="Plans")
    message = "Once you are signed in, you will find it here:\nhttps://example.org/?{link}"
    await (place / "shares").create(
        folder_id=folder["id"], email=address, role_id=2, message=message
    )
    [text] = await mails_to(server, address)
    assert text.index("example.org/?{link}") < text.index("This link signs you in")
    page = await new_page()
    await page.goto(first_link(text).raw_path.decode())
    await page.get_by_role("button", name="Sign in").click()
    await page.get_by_label("Breadcrumbs").get_by_text("Plans").wait_for()
    await page.get_by_role("button", name="Sign out").click()
    await page.get_by_label("Your address").fill(address)
    await page.get_by_role("button", name="Send me a new link").click()
    await page.get_by_role("heading", name="Look in your mail").wait_for()
    assert (await link_to(server, address, 2)).params["folder"] == folder["id"]


async def test_an_invited_admin_is_a_plain_member_of_one_workspace(server, owner, ws, server_admin):
    own = await server_admin.legacy.create_workspace()
    await owner.legacy.add_member(ws, server_admin.email)
    browser = await entered(server, server_admin.email)
    assert [await status_in(browser, each) for each in (ws, own)] == [200, 404]
    assert "Add member" not in (await browser.get(links.within(ws, "members"))).text
    runtime, cookie = server.app.state.runtime, browser.cookies[SESSION_COOKIE]
    caller = await auth.by_token(runtime, cookie, kind="cookie")
    assert (caller.actor.is_server_admin, caller.actor.has_key) == (False, False)
    with pytest.raises(Forbidden):
        await auth.by_token(runtime, cookie, owner.email, kind="cookie")
    with pytest.raises(Forbidden, match="invitation"):
        await tokens.create(Context(runtime, caller, "web"), TokenCreate())
    assert (await server.api(cookie).get("/me")).status_code == 401


async def test_sessions_and_links_end_with_what_they_rest_on(server, ws, place):
    folder = {"folder_id": (await (place / "folders").create(name="Plans"))["id"], "role_id": 2}
    people = [unique_email() for _ in range(6)]
    removed, suspended, renamed, unshared, expired, ungrouped = people
    leaver, *_ = [await (place / "members").create(email=each, role_id=2) for each in people[:3]]
    share, _ = [await (place / "shares").create(email=each, **folder) for each in people[3:5]]
    quiet = await (place / "members").create(email=ungrouped, role_id=2, send_invitation=False)
    group = await (place / "groups").create(name="All", member_ids=[quiet["id"]])
    await (place / "shares").create(group_id=group["id"], **folder)
    browsers = [await entered(server, each) for each in people]
    assert [await status_in(browser, ws) for browser in browsers] == [200] * 6
    await asyncio.gather(*(server.browser().post(NEW_LINK, data={"email": e}) for e in people))
    unused = [await link_to(server, each, 2) for each in people]

    await (place / "members" / leaver["id"]).delete()
    await (place / "members").create(email=removed, role_id=2, send_invitation=False)
    await server.sql("UPDATE accounts SET suspended = true WHERE email = $1", suspended)
    await server.sql("UPDATE accounts SET email = 'x' || email WHERE email = $1", renamed)
    await (place / "shares" / share["id"]).delete()
    await server.sql("UPDATE shares SET expires_at = now() WHERE email = $1", expired)
    await server.sql("DELETE FROM group_members WHERE workspace_id = $1", int(ws))
    assert share["email"] == unshared
    assert [await status_in(browser, ws) for browser in browsers] == [401] * 6
    assert [(await press(server.browser(), link)).status_code for link in unused] == [401] * 6


async def test_an_expired_link_signs_nobody_in(server, owner, ws):
    await owner.legacy.add_member(ws, address := unique_email())
    link = await link_to(server, address)
    expire = "UPDATE invitation_links SET expires_at = now() WHERE secret_hash = $1"
    await server.sql(expire, auth.hash_secret(link.params["code"]))
    reply = await press(server.browser(), link)
    assert alert_in(reply) == (401, "This sign-in link is used or expired.")


async def test_asking_is_answered_and_limited_alike_for_any_address(server, owner, ws, monkeypatch):
    invited, quiet, unknown = (unique_email() for _ in range(3))
    await owner.legacy.add_member(ws, invited)
    await owner.legacy.add_member(ws, quiet, noemail=1)

    async def ask(address, times=4):
        asking = (server.browser().post(NEW_LINK, data={"email": address}) for _ in range(times))
        return sorted((reply.status_code, reply.text) for reply in await asyncio.gather(*asking))

    answers = await asyncio.gather(ask(invited), ask(quiet), ask(unknown))
    assert answers[0] == answers[1] == answers[2]
    assert [status for status, _ in answers[0]] == [200, 200, 200, 429]
    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))
    assert len(await mails_to(server, invited)) == 4
    sent = "".join(file.read_text() for file in server.settings.mail_dir.glob("*.eml"))
    assert (quiet in sent, unknown in sent) == (False, False)

    monkeypatch.setattr(invitations, "REQUESTS_IN_ALL", 9)
    async with server.unchanged():
        assert (await ask(unique_email(), 1))[0][0] == 429
        assert (await ask("no address", 1))[0][0] == 422
    await server.sql("UPDATE link_requests SET created_at = now() - interval '16 minutes'")
    assert (await ask(unknown, 1))[0][0] == 200


async def test_the_operator_can_turn_it_off(server, owner, ws, monkeypatch):
    inside, waiting, later = (unique_email() for _ in range(3))
    for address in (inside, waiting):
        await owner.legacy.add_member(ws, address)
    browser, unused = await entered(server, inside), await link_to(server, waiting)
    runtime = server.app.state.runtime
    turned_off = runtime.settings.model_copy(update={"invitation_sign_in": False})
    monkeypatch.setattr(runtime, "settings", turned_off)

    signed_out = await browser.get(links.home(ws=ws))
    assert (signed_out.status_code, NEW_LINK in signed_out.text) == (401, False)
    assert (await press(browser, unused)).status_code == 401
    assert (await browser.post(NEW_LINK, data={"email": inside})).status_code == 403
    await owner.legacy.add_member(ws, later)
    [text] = await mails_to(server, later)
    assert re.findall(r"http\S+", text) == [server.settings.base_url + links.home(ws=ws)]


async def test_a_typed_link_shows_the_button_on_request(server, owner, ws):
    link, browser = await sign_in_link(owner, workspace_id=int(ws), button=True), server.browser()
    shown = await browser.get(link)
    assert not browser.cookies
    action = html.unescape(re.search(r'action="(.*?)"', shown.text)[1])
    form = {"code": re.search(r'name="code" value="(.*?)"', shown.text)[1]}
    assert (await browser.post(action, data=form)).headers["location"] == links.home(ws=ws)
    assert await status_in(browser, ws) == 200
    assert (await server.browser().post(action, data=form)).status_code == 401
