"""The share dialog, the marks, "Shared with me" and a guest's view."""

import re

import httpx
import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from tests.support.typed import MISSING_ID, body, member_with, workspace_of
from tests.support.waiting import eventually
from tests.web.test_browser import PHONE
from tests.web.test_whole_way import mail_to
from tests.web.visitor import alert_in, sign_in, sign_in_link, tiles

VIEWER = 2


@pytest.fixture
def workspace(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def folder(workspace):
    return (await (workspace / "folders").create(name="Drafts"))["id"]


@pytest.fixture
def dialog(ws, folder):
    return links.within(ws, "folders", folder, "sharing")


async def give(workspace, user, *flags, **terms):
    role = await (workspace / "roles").create(name="Given", flags=dict.fromkeys(flags, True))
    terms = {"email": user.email, "role_id": role["id"], "send_invitation": False} | terms
    return await (workspace / "shares").create(**terms)


async def shares_in(workspace):
    return (await (workspace / "shares").read())["items"]


async def mailed_link(server, user):
    text = (await eventually(lambda: mail_to(server, user.email))).get_body().get_content()
    # The first link signs its reader in. The last is for one who is signed in already.
    return text, httpx.URL(re.findall(r"http\S+", text)[-1]).raw_path.decode()


@pytest.mark.parametrize("screen", [{}, PHONE], ids=["desk", "phone"])
async def test_a_folder_is_shared_restricted_and_taken_back_without_javascript(
    server, new_page, owner, outsider, workspace, ws, folder, screen
):
    await (workspace / "groups").create(name="Legal")
    page, guest = [await new_page(java_script_enabled=False, **screen) for _ in range(2)]
    await page.goto(await sign_in_link(owner))
    await page.goto(links.browse(ws, folder))
    await page.get_by_role("link", name="Share: Drafts").click()
    form = page.get_by_role("form", name="Add someone")
    await form.get_by_label("Email address").fill(outsider.email)
    await form.get_by_label("Role").select_option(str(VIEWER))
    await form.get_by_label("Last day").fill("2020-01-31")
    await form.get_by_label("Message").fill("Have a look")
    await form.get_by_role("button").click()
    await expect(page.get_by_role("alert")).to_have_text("Last day: must be in the future.")
    # All else that was typed is still there.
    await form.get_by_label("Last day").fill("2999-01-31")
    await form.get_by_role("button").click()
    await expect(page.get_by_label("Who has it")).to_contain_text("until 31 Jan 2999, 23:59 UTC")

    await form.get_by_label("Or a group").select_option(label="Legal")
    await form.get_by_label("Role").select_option(str(VIEWER))
    await form.get_by_role("button").click()
    await page.get_by_role("button", name="Restrict folder").click()
    await expect(page.get_by_role("status")).to_have_text("Folder restricted.")

    await guest.goto(await sign_in_link(outsider))
    await expect(guest.get_by_role("heading", level=1)).to_have_text("Shared with me")
    await guest.get_by_role("link", name="Drafts").click()
    await expect(guest.locator("main .mark")).to_have_text(["Restricted", "Shared"])
    await expect(guest.get_by_text("New folder")).to_have_count(0)
    text, link = await mailed_link(server, outsider)
    assert "> Have a look" in text

    await page.locator("summary", has_text=outsider.email).click()
    form = page.get_by_role("form", name=f"Share of {outsider.email}")
    await form.get_by_label("Role").select_option("1")
    await form.get_by_label("Last day").fill("")
    await form.get_by_role("button", name="Save").click()
    await expect(page.get_by_role("status")).to_have_text("Share changed.")
    assert (await shares_in(workspace))[0]["expires_at"] is None
    await guest.goto(link)
    await expect(guest.get_by_role("heading", level=1)).to_have_text("Drafts")
    await expect(guest.get_by_text("New folder")).to_be_visible()

    await page.get_by_role("button", name=f"End the share of {outsider.email}").click()
    await page.get_by_role("button", name="Lift restriction").click()
    await expect(page.get_by_role("status")).to_have_text("Restriction lifted.")
    assert [share["group_id"] for share in await shares_in(workspace)] == [1]
    assert not (await (workspace / "folders" / folder).read())["restricted"]
    assert (await guest.reload()).status == 404


async def test_a_guest_sees_a_documents_labels_and_nothing_of_the_workspace(
    server, visitor, outsider, workspace, ws, folder
):
    await workspace.update(about="Closed")
    await (workspace / "groups").create(name="Closed")
    await (workspace / "folders" / folder).update(name="Closed")
    for name in ("Urgent", "Second draft", "Closed"):
        await (workspace / "doctags").create(name=name)
    member = await (workspace / "members").create(
        email=f"closed-{ws}@example.com", role_id=VIEWER, send_invitation=False
    )
    fields = [{"name": "by", "type": "user"}, {"name": "stage", "type": "tag"}]
    await (workspace / "doctypes").create(name="Invoice", custom_fields=fields)
    document = body(await (workspace / "documents").upload(folder_id=folder), 201)["id"]
    await (workspace / "documents" / document).update(
        doctype_id=1, doctag_ids=[1], fields={"by": member["id"], "stage": 2}
    )
    role = await (workspace / "roles").create(name="Relay", flags={"sharews": True})
    dialog = links.within(ws, "documents", document, "sharing")
    for holder in ({"email": outsider.email}, {"group": "1"}):
        await visitor.post(dialog, do="add", role=str(role["id"]), mail="on", **holder)

    guest = await sign_in(server, outsider)
    _, link = await mailed_link(server, outsider)
    landing = (await guest.http.get(link, follow_redirects=True)).text
    assert "<h1><bdi>report.pdf</bdi></h1>" in landing
    assert re.findall(r"<dd.*?>(.*?)</dd>", landing) == ["Member 2", "Second draft"]
    assert ("Invoice" in landing, "Urgent" in landing) == (True, True)
    others = [await guest.read(url) for url in (links.browse(ws), links.browse(ws, q="e"), dialog)]
    for page in (landing, *others):
        assert "report.pdf" in page
        assert not re.search("Closed|closed-|/members|Download", page)
    assert "A group" in others[-1]
    await guest.read(links.within(ws, "members"), 403)
    await guest.read(links.within(ws, "folders", folder, "sharing"), 404)


async def test_controls_and_marks_follow_the_rights_on_each_thing(
    server, owner, visitor, workspace, ws, folder
):
    member = await member_with(server, owner, ws, "viewall")
    plain = (await (workspace / "folders").create(name="Plain"))["id"]
    await (workspace / "folders").create(name="Closed", restricted=True)
    for place in (folder, plain):
        body(await (workspace / "documents").upload(folder_id=place), 201)
    await give(workspace, member, "upload", "editfiles", "downloaddocs", folder_id=folder)
    reader, controls = (
        await sign_in(server, member),
        ">Rename<|>New folder<|>Download<|>Shar\\w+</span></a>",
    )
    assert re.findall(controls, await reader.read(links.browse(ws, folder))) == [
        ">Sharing</span></a>",
        ">Rename<",
        ">New folder<",
        ">Download<",
    ]
    assert not re.search(controls, await reader.read(links.browse(ws, plain)))
    assert "may not put items here" in await reader.read(
        links.within(ws, "folders", folder, "move", to=plain)
    )
    assert tiles(await reader.read(links.browse(ws))) == ["Drafts", "Plain"]
    listing = (await visitor.read(links.browse(ws))).partition('class="tiles"')[2]
    assert re.findall(r">(\w+)</span>", listing) == [
        "Closed",
        "Restricted",
        "Drafts",
        "Shared",
        "Plain",
    ]


async def test_a_refused_share_names_the_cause_and_changes_nothing(visitor, workspace, dialog):
    good = {"do": "add", "email": "a@example.com", "role": "2", "message": "<Hi>", "mail": "on"}
    for fault, status, cause in (
        ({"email": ""}, 422, "Say who"),
        ({"email": "nobody"}, 422, "Email address:"),
        ({"group": "1"}, 422, "one address or one group"),
        ({"email": "", "group": "7"}, 404, "Group not found"),
        ({"role": str(MISSING_ID)}, 404, "Role not found"),
        ({"role": "9" * 10}, 422, "Role: choose"),
        ({"last_day": "2999-02-30"}, 422, "Last day: must be a day"),
        ({"mail": ""}, 422, "would reach nobody"),
    ):
        reply = await visitor.post(dialog, **good | fault)
        assert (reply.status_code, cause in alert_in(reply)[1]) == (status, True), fault
        assert "&lt;Hi&gt;</textarea>" in reply.text
    assert await shares_in(workspace) == []


async def test_a_change_touches_only_what_was_edited_and_only_this_things_share(
    visitor, outsider, workspace, ws, folder, dialog
):
    share = await give(workspace, outsider, folder_id=folder, expires_at="2999-01-31T09:30:00Z")
    form = dict(
        re.findall(r'type="hidden" name="(sh\w+)" value="(.*?)"', await visitor.read(dialog))
    )
    form |= {"do": "change", "role": "2"}
    reply = await visitor.post(dialog, **form, last_day="2001-01-01")
    assert alert_in(reply) == (422, "Last day: must be in the future.")
    assert re.search(r'<details name="menu" open>.*value="2001-01-01"', reply.text, re.DOTALL)
    await visitor.post(dialog, **form, last_day="2999-01-31")
    other = (await (workspace / "folders").create(name="Other", parent_id=folder))["id"]
    reply = await visitor.post(
        links.within(ws, "folders", other, "sharing"), **form | {"do": "end"}
    )
    assert alert_in(reply) == (404, "Share not found.")
    assert "1 share of" in reply.text
    assert await shares_in(workspace) == [share | {"role_id": 2, "version": 2}]


async def test_an_archive_offers_only_to_take_access_away(
    visitor, outsider, workspace, folder, dialog
):
    await give(workspace, outsider, folder_id=folder)
    await workspace.update(archived=True)
    offered = r'name="do" value="(\w+)"'
    assert re.findall(offered, await visitor.read(dialog)) == ["end", "restrict"]
    assert (await visitor.post(dialog, do="restrict")).status_code == 303
    assert re.findall(offered, await visitor.read(dialog)) == ["end"]


async def test_a_guest_who_lets_go_of_their_last_share_lands_on_a_page(
    server, outsider, workspace, ws, folder, dialog
):
    share = await give(workspace, outsider, "purge", folder_id=folder)
    guest = await sign_in(server, outsider)
    reply = await guest.post(dialog, do="end", share=str(share["id"]))
    assert reply.headers["Location"] == links.shared(done="end")
    assert "Nothing is shared with you" in await guest.read(reply.headers["Location"])
