"""From a new account to a browser that sees everything, in the workspace and in its mirror."""

import email
import email.policy
from urllib.parse import urlencode

from playwright.async_api import expect

from tests.support.users import unique_email
from tests.support.waiting import eventually


def mail_to(server, address):
    for path in server.settings.mail_dir.glob("*.eml"):
        message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
        if address in message["To"]:
            return message
    return None


async def test_the_whole_way(server, owner, new_page):
    author, invited = owner.legacy, unique_email("invited")
    await author.acting_as(invited).ok("createAccount.php")
    ws = await author.create_workspace("Research")
    await author.add_member(ws, invited)
    invitation = await eventually(lambda: mail_to(server, invited))
    assert "Research" in invitation["Subject"]

    document = await author.upload(ws, "report.pdf", b"%PDF-1.7 figures", tags="annual")
    folder = await author.create_folder(ws, "Reports")
    await author.ok("apiMoveDocument.php", p=folder, **document)
    await author.ok("addNote.php", notetext="Is this figure current?", **document)
    mirror = await author.create_workspace("Reading room", mirror=ws)
    await author.add_member(mirror, invited, noemail=1)

    login = author.acting_as(invited).credentials("loginAs.php")
    page = await new_page()
    await page.goto(
        "/annotate/php/loginAs.php?" + urlencode(login | {"loc": f"documents.php?ws={ws}"})
    )
    await expect(page.get_by_role("banner")).to_contain_text(invited)

    async def see_everything(name):
        await expect(page.get_by_role("heading", level=1)).to_have_text(name)
        await page.get_by_label("Folder tree").get_by_role("link", name="Reports").click()
        for text in ("report.pdf", "annual", "Is this figure current?"):
            await expect(page.get_by_role("article").get_by_text(text)).to_be_visible()
        async with page.expect_download() as started:
            await page.get_by_role("link", name="Download report.pdf").click()
        assert (await (await started.value).path()).read_bytes() == b"%PDF-1.7 figures"

    await see_everything("Research")
    await expect(page.get_by_text("New folder")).to_be_visible()
    await page.get_by_role("link", name="Members").click()
    await expect(page.get_by_role("main").get_by_role("listitem")).to_contain_text(
        [owner.email, invited]
    )

    await page.locator(".switcher summary").click()
    await page.get_by_role("link", name="Reading room").click()
    await see_everything("Reading room")
    await expect(page.get_by_text("This is a mirror.")).to_be_visible()
    await expect(page.get_by_text("New folder")).to_have_count(0)
