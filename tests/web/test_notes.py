"""Writing, answering, editing and deleting notes on the page."""

import re

import pytest
from playwright.async_api import expect

from annotate_ws.web import links
from tests.support.typed import body, workspace_of
from tests.web.test_browser import PHONE
from tests.web.test_sharing import give
from tests.web.visitor import alert_in, offers, sign_in, sign_in_link


@pytest.fixture
async def document_id(owner, ws):
    return body(await (workspace_of(owner, ws) / "documents").upload(name="Plan.pdf"), 201)["id"]


@pytest.fixture
def document(owner, ws, document_id):
    return workspace_of(owner, ws) / "documents" / document_id


@pytest.fixture
def url(ws, document_id):
    return links.within(ws, "documents", document_id, "notes")


async def notes_on(document):
    notes = (await (document / "notes").read())["items"]
    return [(note["text"], note["visibility"], note["reply_to"]) for note in notes]


async def test_a_thread_from_start_to_end_without_javascript(new_page, owner, ws, document):
    untouched = await (document / "notes").create(text="\nOne\r\nTwo\rThree <b>\n")
    page = await new_page(java_script_enabled=False, **PHONE)
    await page.goto(await sign_in_link(owner, workspace_id=int(ws)))
    await page.get_by_role("link", name="Write notes on Plan.pdf").click()
    await page.get_by_label("Seen by").first.select_option("private")
    await page.get_by_role("button", name="Add note").click()
    await expect(page.get_by_role("alert")).to_have_text("The note has no text.")
    await page.get_by_label("New note").fill("Is this\ncurrent?")
    await page.get_by_role("button", name="Add note").click()

    async def use(name, text=None):
        await page.locator("summary", has_text=name).click()
        form = page.get_by_role("form", name=name)
        if text:
            await form.get_by_role("textbox").fill(text)
        await form.get_by_role("button").click()

    await use("Answer note 2", "Yes")
    await use("Edit note 3", "No")
    await use("Edit note 1")
    await expect(page).to_have_url(re.compile("#note-1$"))
    assert await (document / "notes" / 1).read() == untouched
    thread = [("Is this\ncurrent?", "private", None), ("No", "private", 2)]
    assert (await notes_on(document))[1:] == thread
    await use("Delete note 2")
    await expect(page.get_by_role("status")).to_have_text("Note deleted.")
    assert len(await notes_on(document)) == 1


async def test_a_guest_is_offered_what_the_share_and_the_document_allow(
    server, owner, outsider, ws, document, document_id, url
):
    workspace = workspace_of(owner, ws)
    await (document / "notes").create(text="The owner's")
    share = await give(workspace, outsider, "viewall", document_id=document_id)
    guest = await sign_in(server, outsider)
    assert offers(await guest.read(url)) == []
    assert (await guest.post(url, do="write", text="Mine")).status_code == 403

    await (workspace / "roles" / share["role_id"]).update(flags={"viewall": True, "annotate": True})
    await document.update(default_note_visibility="feedback", allow_note_visibility_change=False)
    assert re.findall(r'<option value="(\w+)"', await guest.read(url)) == ["feedback"]
    assert (await guest.post(url, do="write", text="Mine", visibility="shared")).status_code == 403
    await guest.post(url, do="write", text="Mine", visibility="feedback")
    assert (await notes_on(document))[1:] == [("Mine", "feedback", None)]
    assert offers(await guest.read(url)) == ["write", "answer", "answer", "edit", "delete"]

    doctype = await (workspace / "doctypes").create(name="Final", add_notes=False)
    await document.update(doctype_id=doctype["id"])
    assert offers(await guest.read(url)) == ["edit", "delete"]
    await document.update(closed_for_comments=True)
    assert offers(await guest.read(url)) == ["delete"]


async def test_a_refused_note_keeps_its_text_even_if_its_form_is_gone(visitor, document, url):
    async def refused(**fields):
        reply = await visitor.post(url, text="My <words>", **fields)
        assert reply.text.count("\nMy &lt;words&gt;</textarea>") == 1
        assert reply.text.count('role="alert"') == 1
        return alert_in(reply)[0]

    await (document / "notes").create(text="First")
    await (document / "notes" / 1).update(text="Second")
    assert await refused(do="edit", note="1", version="1") == 412
    assert await refused(do="answer", note="9") == 404
    await document.update(closed_for_comments=True)
    assert await refused(do="write") == 403
    assert await notes_on(document) == [("Second", "shared", None)]
