"""The page in Chromium."""

import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from tests.support.typed import body, workspace_of
from tests.web.visitor import sign_in_link

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True}


@pytest.fixture
def signed_in(new_page, owner, ws):
    async def open_workspace(**options):
        page = await new_page(**options)
        await page.goto(await sign_in_link(owner, workspace_id=int(ws)))
        return page

    return open_workspace


async def test_a_folder_is_made_renamed_moved_and_deleted_without_javascript(signed_in, owner, ws):
    await owner.legacy.create_folder(ws, "Archive")
    page = await signed_in(java_script_enabled=False)
    await page.get_by_text("New folder").click()
    await page.get_by_label("Folder name").fill("Drafts")
    await page.get_by_role("button", name="Create folder").click()

    await page.get_by_text("Rename").click()
    await page.get_by_label("New name").fill(" ")
    await page.get_by_role("button", name="Save name").click()
    await expect(page.get_by_role("alert")).to_contain_text("Name:")
    await page.get_by_label("New name").fill("Final")
    await page.get_by_role("button", name="Save name").click()

    await page.get_by_role("link", name="Move").click()
    await page.get_by_role("link", name="Archive").click()
    await page.get_by_role("button", name="Move to “Archive”").click()
    crumbs = page.get_by_label("Breadcrumbs").get_by_role("link")
    await expect(crumbs).to_have_text(["Top level", "Archive", "Final"])

    await page.get_by_role("link", name="Delete").click()
    assert len(await owner.legacy.folders(ws)) == 2
    await page.get_by_role("button", name="Put in trash").click()
    await expect(page.get_by_role("status")).to_have_text("“Final” is in the trash.")
    assert len(await owner.legacy.folders(ws)) == 1

    await page.get_by_role("button", name="Sign out").click()
    await expect(page.get_by_role("heading")).to_have_text("You are signed out")


async def test_the_keyboard_alone_creates_a_folder(signed_in):
    page = await signed_in()
    await page.keyboard.press("Tab")
    await expect(page.get_by_role("link", name="Skip to content")).to_be_focused()
    # To the content, past the breadcrumb, and into the form.
    for key in ("Enter", "Tab", "Tab", "Enter", "Tab"):
        await page.keyboard.press(key)
    await page.keyboard.type("Drafts\n")
    await expect(page.get_by_role("heading", level=1)).to_have_text("Drafts")


@pytest.mark.parametrize("media_type", ["text/html", "image/svg+xml"])
async def test_an_uploaded_page_is_saved_and_never_shown(signed_in, media_type):
    page = await signed_in()
    content = b'<svg xmlns="http://www.w3.org/2000/svg"><script>document.title=1</script></svg>'
    await page.get_by_text("Upload", exact=True).click()
    file = {"name": "drawing", "mimeType": media_type, "buffer": content}
    await page.get_by_label("Files").set_input_files(file)
    await page.get_by_role("button", name="Upload document").click()
    async with page.expect_download() as started:
        await page.get_by_role("link", name="Download drawing").click()
    assert (await (await started.value).path()).read_bytes() == content
    await expect(page).to_have_title("Workspace · annotate-ws")


async def test_the_longest_names_fit_on_a_phone(signed_in, owner, ws):
    workspace, name = workspace_of(owner, ws), "W" * 255
    await workspace.update(name=name)
    folder = (await (workspace / "folders").create(name=name, tags=[name]))["id"]
    child = (await (workspace / "folders").create(name=name, parent_id=folder))["id"]
    upload = await (workspace / "documents").upload(name=name, folder_id=folder, tags=[name])
    await (workspace / "documents" / body(upload, 201)["id"] / "notes").create(text=name)
    group = (await (workspace / "groups").create(name=name, member_ids=[1]))["id"]
    role = (await (workspace / "roles").create(name=name))["id"]
    for shared in (folder, child):
        await (workspace / "shares").create(
            folder_id=shared, group_id=group, role_id=role, send_invitation=False
        )
    page = await signed_in(**PHONE)
    for url in (
        links.browse(ws, folder),
        links.within(ws, "folders", child, "move", to=folder),
        links.within(ws, "members"),
        links.within(ws, "documents", upload.json()["id"], "notes"),
        links.within(ws, "folders", child, "sharing"),
        links.SHARED,
        links.WORKSPACES,
    ):
        await page.goto(url)
        assert await page.evaluate("document.documentElement.scrollWidth") == 360, url


async def test_a_long_right_to_left_name_keeps_its_beginning(signed_in, owner, ws):
    workspace, name = workspace_of(owner, ws), "שלום עולם " * 20 + "סוף"
    await workspace.update(name=name)
    folder = (await (workspace / "folders").create(name=name))["id"]
    await (workspace / "folders").create(name=name, parent_id=folder)
    page = await signed_in()
    await page.goto(links.browse(ws, folder))
    shows_first_letter = """places => places.map(place => {
        const letter = new Range();
        letter.setStart(place.firstChild, 0);
        letter.setEnd(place.firstChild, 1);
        return letter.getBoundingClientRect().right <= place.getBoundingClientRect().right + 1;
    })"""
    # The switcher, both levels of the tree, the breadcrumb and the tile.
    places = page.locator(".clip:visible", has_text=name)
    assert await places.evaluate_all(shows_first_letter) == [True] * 5
