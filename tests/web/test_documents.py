"""Uploading several files, and changing a document, on the page."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from annotate_ws.web.uploads import MAX_FILES
from tests.support.typed import body, member_with, workspace_of
from tests.web.test_browser import PHONE
from tests.web.test_sharing import give
from tests.web.visitor import alert_in, sign_in, sign_in_link, tiles

CHANGES = ("rename", "tags", "replace", "move", "trash")
FILE = ("new.txt", b"new")


@pytest.fixture
def workspace(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def document(workspace):
    return body(await (workspace / "documents").upload(), 201)["id"]


async def upload(visitor, ws, files):
    parts = [("file", file) for file in files]
    fields = {"csrf": visitor.csrf, "tags": "a, b"}
    return await visitor.http.post(links.within(ws, "documents"), data=fields, files=parts)


async def test_every_list_is_in_natural_order(visitor, workspace, ws, document):
    names = ["apple", "Part 2", "Part 10", "Zebra"]
    for name in reversed(names):
        await (workspace / "folders").create(name=name)
        await (workspace / "documents").upload(name=name)
    page = await visitor.read(links.browse(ws))
    assert re.findall(r'title="(.*?)"', page) == names * 2  # The tree, and the tiles.
    assert [name for name in re.findall(r"<h3><a.*?>(.*?)<", page) if name in names] == names
    assert tiles(await visitor.read(links.within(ws, "documents", document, "move"))) == names


async def test_several_files_are_stored_each_with_its_own_bytes(visitor, workspace, ws):
    files = {"a": b"first", "b": b"", "c": b"long" * 100_000, "d": b"last"}
    assert (await upload(visitor, ws, files.items())).status_code == 303
    stored = {}
    for each in (await (workspace / "documents").read())["items"]:
        assert each["tags"] == ["a", "b"]
        stored[each["name"]] = (await (workspace / "documents" / each["id"] / "file").get()).content
    assert stored == files


async def test_a_refused_upload_stores_nothing_and_names_the_file(visitor, workspace, ws):
    reply = await upload(visitor, ws, [FILE, ("n" * 256, b"text")])
    assert alert_in(reply)[0] == 422
    assert "Nothing was stored. The upload stopped at “<bdi>nnn" in reply.text
    reply = await upload(visitor, ws, [FILE] * (MAX_FILES + 1))
    assert alert_in(reply) == (400, f"Send at most {MAX_FILES} files at a time.")
    assert await (workspace / "documents").ids() == []


async def test_a_file_over_the_quota_takes_back_those_before_it(server, visitor, workspace, ws):
    await (workspace / "storage").update(quota_bytes=5)
    async with server.unchanged():
        reply = await upload(visitor, ws, [("fits", b"123"), ("over", b"456")])
    assert (alert_in(reply)[0], "stopped at “<bdi>over<" in reply.text) == (413, True)


async def test_a_folder_is_downloaded_as_a_zip(visitor, workspace, ws):
    folder = (await (workspace / "folders").create(name="Plans"))["id"]
    await (workspace / "documents").upload(b"text", folder_id=folder)
    address = links.within(ws, "folders", folder, "zip")
    assert address in await visitor.read(links.browse(ws, folder))
    reply = await visitor.http.get(address)
    assert reply.headers["Cache-Control"] == "no-store"
    with ZipFile(BytesIO(reply.content)) as archive:
        assert archive.read(archive.namelist()[-1]) == b"text"


async def test_a_stale_form_changes_nothing(visitor, workspace, ws, document):
    folder = (await (workspace / "folders").create(name="Elsewhere"))["id"]
    theirs = await (workspace / "documents" / document).update(name="Theirs")
    for change in CHANGES:
        address = links.within(ws, "documents", document, change, to=folder)
        reply = await visitor.post(address, FILE, version="1", name="Mine", tags="Mine")
        assert alert_in(reply)[0] == 412, change
        assert 'name="version" value="2"' in reply.text
        assert ('value="Mine"' in reply.text) == (change in ("rename", "tags"))
        assert alert_in(await visitor.post(address, FILE, name="Mine"))[0] == 422
    assert await (workspace / "documents" / document).read() == theirs


async def test_an_earlier_file_is_downloaded_and_restored(server, visitor, owner, ws, document):
    here = links.within(ws, "documents", document)
    await visitor.post(f"{here}/replace", FILE, version="1")
    assert f"{here}/earlier/1/restore" in await visitor.read(here)
    assert await visitor.read(f"{here}/earlier/1") == "%PDF-1.7"
    await visitor.read(f"{here}/earlier/first", 404)

    viewer = await sign_in(server, await member_with(server, owner, ws, "viewall"))
    page = await viewer.read(here)
    assert ("report.pdf" in page, "/earlier/" in page) == (True, False)
    await viewer.read(f"{here}/earlier/1", 403)

    assert alert_in(await visitor.post(f"{here}/earlier/1/restore", version="1"))[0] == 412
    assert await visitor.read(f"{here}/file") == "new"
    await visitor.post(f"{here}/earlier/1/restore", version="2")
    assert await visitor.read(f"{here}/file") == "%PDF-1.7"


async def test_controls_follow_the_rights_on_each_document(server, owner, workspace, ws, document):
    member = await member_with(server, owner, ws, "viewall", "upload")
    own = body(await (workspace_of(member, ws) / "documents").upload(), 201)["id"]
    visitor = await sign_in(server, member)
    for each, offered in ((own, CHANGES), (document, ())):
        page = await visitor.read(links.within(ws, "documents", each))
        assert tuple(re.findall(rf"{each}/({'|'.join(CHANGES)})", page)) == offered
    for change in CHANGES:
        address = links.within(ws, "documents", document, change)
        assert alert_in(await visitor.post(address, FILE, version="1", name="Mine"))[0] == 403


async def test_a_guest_tags_with_only_the_doctags_borne(server, outsider, workspace, ws, document):
    for name in ("Borne", "Secret"):
        await (workspace / "doctags").create(name=name)
    await (workspace / "documents" / document).update(doctag_ids=[1])
    await give(workspace, outsider, "editfiles", document_id=document)
    guest = await sign_in(server, outsider)
    page = await guest.read(links.within(ws, "documents", document))
    assert ('value="1" checked' in page, "Secret" in page) == (True, False)
    address = links.within(ws, "documents", document, "tags")
    assert (await guest.post(address, version="2", tags="x")).status_code == 303
    assert (await (workspace / "documents" / document).read())["doctag_ids"] == []


async def test_a_document_is_changed_trashed_and_brought_back_without_javascript(
    new_page, owner, workspace, ws
):
    folder = (await (workspace / "folders").create(name="Archive"))["id"]
    await (workspace / "doctags").create(name="Urgent")
    page = await new_page(java_script_enabled=False, **PHONE)
    await page.goto(await sign_in_link(owner, workspace_id=int(ws)))

    async def press(name):
        await page.get_by_role("button", name=name).click()

    def file(name):
        return {"name": name, "mimeType": "text/plain", "buffer": name.encode()}

    await page.get_by_text("Upload", exact=True).click()
    await page.get_by_label("Files").set_input_files([file("a.txt"), file("b.txt")])
    await press("Upload documents")
    await expect(page.get_by_role("heading", level=3)).to_have_text(["a.txt", "b.txt"])
    await page.get_by_role("link", name="a.txt", exact=True).click()

    await page.get_by_text("Rename").click()
    await page.get_by_label("New name").fill("Plan")
    await press("Save name")
    await page.get_by_text("Tags", exact=True).click()
    await page.get_by_label("Tags, separated").fill("x, y")
    await page.get_by_label("Urgent").check()
    await press("Save tags")
    await page.get_by_text("Replace", exact=True).click()
    await page.get_by_label("New file").set_input_files(file("longer.txt"))
    await page.get_by_label("Keep the document's name").check()
    await press("Replace file")
    await page.get_by_role("link", name="Move").click()
    await page.get_by_role("link", name="Archive").click()
    await press("Move to “Archive”")
    await press("Put in trash")
    await expect(page.get_by_role("status")).to_have_text("“Plan” is in the trash.")
    await press("Undo")
    await expect(page.get_by_role("status")).to_have_text("Restored.")

    [plan] = (await (workspace / "documents").read(folder_id=folder))["items"]
    outcome = [plan[name] for name in ("name", "tags", "doctag_ids", "size")]
    assert outcome == ["Plan", ["x", "y"], [1], len("longer.txt")]
