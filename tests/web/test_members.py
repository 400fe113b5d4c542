"""Managing members on the page."""

import re

import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from tests.support.typed import member_with, workspace_of
from tests.support.waiting import eventually
from tests.web.test_whole_way import mail_to
from tests.web.visitor import alert_in, offers, sign_in, sign_in_link


@pytest.fixture
def members(owner, ws):
    return workspace_of(owner, ws) / "members"


@pytest.fixture
def url(ws):
    return links.within(ws, "members")


def roles_in(page):
    return re.findall(r'<option value="\d+"[^>]*>(.*?)<', page)


async def test_a_member_is_added_changed_and_removed_without_javascript(
    new_page, owner, outsider, members, url
):
    page = await new_page(java_script_enabled=False)
    await page.goto(await sign_in_link(owner))
    await page.goto(url)
    await page.get_by_label("Email address").fill("nobody")
    await page.get_by_role("combobox").select_option(label="Viewer")
    await page.get_by_label("Tell them by mail").uncheck()
    await page.get_by_role("button", name="Add member").click()
    await expect(page.get_by_role("alert")).to_contain_text("Email address:")
    await expect(page.get_by_label("Email address")).to_have_value("nobody")
    await expect(page.get_by_label("Tell them by mail")).not_to_be_checked()
    await page.get_by_label("Email address").fill(outsider.email)
    await page.get_by_role("button", name="Add member").click()
    await expect(page.get_by_role("listitem").last).to_contain_text(f"{outsider.email} · Viewer")

    await page.get_by_text("Change role").click()
    await page.get_by_label("New role").select_option(label="User")
    await page.get_by_role("button", name="Save").click()
    await page.locator("summary", has_text="Remove").click()
    assert (await (members / 2).read())["role_id"] == 1
    await page.get_by_role("button", name="Remove member").click()
    await expect(page.get_by_role("status")).to_have_text("Member removed.")
    assert len((await members.read())["items"]) == 1


async def test_mail_goes_only_if_it_is_asked_for(server, visitor, ws, url):
    silent, told = f"silent{ws}@example.com", f"told{ws}@example.com"
    for fields in ({"email": silent}, {"email": told, "mail": "on"}):
        assert (await visitor.post(url, do="add", role="2", **fields)).status_code == 303
    await eventually(lambda: mail_to(server, told))
    assert not mail_to(server, silent)


async def test_nobody_is_offered_more_than_they_hold(server, owner, members, ws, url):
    await members.create(email="jill@example.com", role_id=1, send_invitation=False)
    plain = await sign_in(server, await member_with(server, owner, ws))
    assert offers(await plain.read(url)) == ["names", "leave"]
    assert (await plain.post(url, do="remove", member="2")).status_code == 403

    manager = await sign_in(server, await member_with(server, owner, ws, "useradmin", "sharews"))
    page = await manager.read(url)
    assert offers(page) == ["add", "change", "remove", "change", "names", "leave", "remove"]
    assert set(roles_in(page)) == {"Own"}
    left = await manager.post(url, do="remove", member="4")
    assert left.headers["Location"] == links.WORKSPACES


async def test_an_archive_offers_only_to_take_away(visitor, owner, members, ws, url):
    await members.create(email="jill@example.com", role_id=1, send_invitation=False)
    await workspace_of(owner, ws).update(archived=True)
    page = await visitor.read(url)
    assert (offers(page), roles_in(page)) == (["change", "remove"], ["Viewer"])
    change = {"do": "change", "member": "2", "version": "1"}
    assert alert_in(await visitor.post(url, role="0", **change))[0] == 409
    assert (await visitor.post(url, role="2", **change)).status_code == 303
    assert alert_in(await visitor.post(url, role="1", **change))[0] == 412
    assert (await visitor.post(url, do="remove", member="2")).status_code == 303


async def test_a_member_of_a_hidden_roster_renames_themselves_and_leaves(
    server, owner, members, ws, url
):
    await members.create(email="jill@example.com", role_id=1, send_invitation=False)
    await workspace_of(owner, ws).update(hide_roster=True)
    plain = await sign_in(server, await member_with(server, owner, ws))
    names = {"do": "names", "version": "1", "first_name": "Ann", "last_name": "Lee", "sig": "al"}
    assert (await plain.post(url, member="2", **names)).status_code == 403
    assert (await plain.post(url, member="3", **names)).status_code == 303
    page = await plain.read(url)
    assert "Ann Lee" in page
    assert "jill@example.com" not in page
    assert (await plain.post(url, do="leave")).headers["Location"] == links.WORKSPACES
    assert await members.ids() == [1, 2]


async def test_an_admin_hides_and_shows_the_roster(server, owner, ws, visitor, url):
    member = await server.managed_user(owner)
    await owner.legacy.add_member(ws, member.email, roleid=2, noemail=1)
    viewer = await sign_in(server, member)
    assert "hide_roster" not in offers(await viewer.read(url))
    assert alert_in(await viewer.post(url, do="hide_roster"))[0] == 403
    for choice, is_listed in (("hide_roster", False), ("show_roster", True)):
        assert choice in offers(await visitor.read(url))
        assert (await visitor.post(url, do=choice)).status_code == 303
        assert (owner.email in await viewer.read(url)) is is_listed
