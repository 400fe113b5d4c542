"""Undo, and the trash on the page."""

import pytest

from annotate_ws.web import links
from tests.support.typed import body, member_with, workspace_of
from tests.web.test_sharing import give
from tests.web.visitor import alert_in, sign_in, tiles


@pytest.fixture
def workspace(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def folder(workspace):
    return (await (workspace / "folders").create(name="<Drafts>"))["id"]


async def test_a_restore_asks_for_a_place_once_the_parent_is_gone(visitor, workspace, ws, folder):
    home = (await (workspace / "folders").create(name="Home"))["id"]
    document = body(await (workspace / "documents").upload(folder_id=folder), 201)["id"]
    await visitor.post(links.within(ws, "documents", document, "trash"), version="1")
    await visitor.post(links.within(ws, "folders", folder, "delete"))
    page = await visitor.read(links.within(ws, "trash"))
    assert (f"{document}/move" in page, f"{folder}/restore" in page) == (True, True)
    assert ("&lt;Drafts&gt;" in page, "<Drafts>" in page) == (True, False)

    reply = await visitor.post(links.within(ws, "trash", document, "restore"), version="2")
    assert (alert_in(reply)[0], tiles(reply.text)) == (409, ["Home"])
    await visitor.post(links.within(ws, "trash", document, "move", to=home), version="2")
    assert await (workspace / "documents").ids(folder_id=home) == [document]


async def test_undo_is_offered_only_while_it_can_work(visitor, workspace, ws, folder):
    landing = (await visitor.post(links.within(ws, "folders", folder, "delete"))).headers[
        "Location"
    ]
    assert ">Undo<" in await visitor.read(landing)
    purge = links.within(ws, "trash", folder, "delete")
    assert alert_in(await visitor.post(purge, version="1"))[0] == 412
    assert (await visitor.post(purge, version="2")).status_code == 303
    assert await (workspace / "trash").ids() == []
    assert ">Undo<" not in await visitor.read(landing)
    reply = await visitor.post(links.within(ws, "trash", folder, "restore"), version="2")
    assert alert_in(reply) == (404, "Trash item not found.")


async def test_one_who_may_not_delete_a_thing_only_sees_it(server, owner, workspace, ws, folder):
    member = await member_with(server, owner, ws, "viewall", "upload")
    own = (await (workspace_of(member, ws) / "folders").create(name="Own"))["id"]
    for each in (folder, own):
        body(await (workspace / "folders" / each / "trash").post())
    visitor = await sign_in(server, member)
    page = await visitor.read(links.within(ws, "trash"))
    assert ("Drafts" in page, folder in page, f"{own}/restore" in page) == (True, False, True)
    for step in ("restore", "move", "delete"):
        reply = await visitor.post(links.within(ws, "trash", folder, step), version="2")
        assert alert_in(reply)[0] == 403


async def test_a_guest_trashes_undoes_and_purges_their_last_share(
    server, outsider, workspace, ws, folder
):
    await give(workspace, outsider, "purge", folder_id=folder)
    guest, delete = await sign_in(server, outsider), links.within(ws, "folders", folder, "delete")
    assert ">Undo<" in await guest.read((await guest.post(delete)).headers["Location"])
    await guest.post(links.within(ws, "trash", folder, "restore"), version="2")
    assert await (workspace / "folders").ids() == [folder]
    await guest.post(delete)
    version = (await (workspace / "trash" / folder).read())["version"]
    reply = await guest.post(links.within(ws, "trash", folder, "delete"), version=str(version))
    assert reply.headers["Location"] == links.shared(done="purged")
