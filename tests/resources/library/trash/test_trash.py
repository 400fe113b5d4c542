from types import SimpleNamespace

import pytest

from tests.resources.feed.events.following import apply, feed
from tests.support.typed import body, member_with, refusal, workspace_of
from tests.support.waiting import eventually


async def furnish(owner, ws):
    """Outer > Inner > a document with a note."""
    place = workspace_of(owner, ws)
    outer = (await (place / "folders").create(name="Outer"))["id"]
    inner = (await (place / "folders").create(name="Inner", parent_id=outer))["id"]
    document = body(await (place / "documents").upload(folder_id=inner), 201)["id"]
    await (place / "documents" / document / "notes").create(text="Kept")
    return SimpleNamespace(place=place, outer=outer, inner=inner, document=document)


@pytest.fixture
async def desk(owner, ws):
    return await furnish(owner, ws)


async def trash(place, kind, item_id):
    return body(await place.api.post(f"{place.path}/{kind}/{item_id}/trash"))


def restore(place, item_id, **destination):
    return place.api.post(f"{place.path}/trash/{item_id}/restore", json=destination or None)


async def test_a_restore_brings_back_ids_notes_and_shares(server, owner, ws, desk):
    place, guest = desk.place, await server.user()
    await (place / "shares").create(folder_id=desk.inner, email=guest.email, role_id=2)
    document = await (place / "documents" / desk.document).read()
    tree = await (place / "tree").read()
    await trash(place, "folders", desk.outer)
    for kind in ("folders", "documents", "shares"):
        assert await (place / kind).ids() == await (workspace_of(guest, ws) / kind).ids() == []
    assert body(await guest.api.get("/shared-with-me"))["items"] == []
    assert await owner.legacy.folders(ws) == {}
    for route in ("", "/file", "/notes"):
        assert (
            await owner.api.get(f"{place.path}/documents/{desk.document}{route}")
        ).status_code == 404
    assert refusal(await (place / "folders").post(name="In", parent_id=desk.inner))[0] == 404
    assert await (place / "trash").ids() == [desk.outer]

    assert body(await restore(place, desk.outer))["folder"]["name"] == "Outer"
    assert await (place / "documents" / desk.document).read() == document
    assert await (workspace_of(guest, ws) / "documents" / desk.document / "notes").ids() == [1]
    events = await feed(place, tree["cursor"])
    assert [(e["type"], e["exact_type"]) for e in events] == [
        ("folder.deleted", "folder.trashed"),
        *[("folder.created", "folder.restored")] * 2,
        ("document.created", "document.restored"),
        ("note.created", "note.restored"),
    ]
    copy = {folder["id"]: folder for folder in tree["folders"]}
    for event in events:
        apply(copy, event)
    assert copy == {folder["id"]: folder for folder in (await (place / "tree").read())["folders"]}


@pytest.mark.parametrize("how", ["trashed", "purged", "deleted"])
async def test_what_was_trashed_separately_outlives_its_parent(server, desk, how):
    place = desk.place
    await trash(place, "documents", desk.document)
    if how == "deleted":
        await (place / "folders" / desk.outer).remove()
    else:
        await trash(place, "folders", desk.outer)
    if how == "purged":
        await (place / "trash" / desk.outer).remove()
    async with server.unchanged():
        assert refusal(await restore(place, desk.document)) == (409, "parent_gone")
    if how == "trashed":
        assert await (place / "trash").ids(limit=1) == [desk.outer, desk.document]
        body(await restore(place, desk.outer))
        assert await (place / "trash").ids() == [desk.document]
    assert body(await restore(place, desk.document, folder_id=None))["parent_id"] is None
    assert (await (place / "documents" / desk.document / "file").get()).content == b"%PDF-1.7"


async def test_rights_and_restrictions_are_live_in_the_trash(server, owner, ws, desk):
    place, own = desk.place, workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    await trash(place, "folders", desk.inner)
    assert await (own / "trash").ids() == [desk.inner]
    assert refusal(await restore(own, desk.inner)) == (403, "missing_flag")
    assert refusal(await (own / "trash" / desk.inner).delete()) == (403, "missing_flag")
    await (place / "folders" / desk.outer).update(restricted=True)
    assert await (own / "trash").ids() == []
    await (place / "folders" / desk.outer).remove()
    assert await (own / "trash").ids() == []
    assert refusal(await restore(own, desk.inner, parent_id=None))[0] == 404
    body(await restore(place, desk.inner, parent_id=None))
    assert await (own / "documents").ids() == [desk.document]


async def test_a_workspace_may_send_its_deletions_to_the_trash(owner, desk):
    await desk.place.update(delete_to_trash=True)
    await (desk.place / "documents" / desk.document).remove()
    await owner.legacy.ok("apiDeleteFolder.php", f=desk.inner)
    assert await (desk.place / "trash").ids() == [desk.inner, desk.document]


async def test_a_restore_keeps_to_the_depth_limit(make_server):
    owner = await (await make_server(max_folder_depth=2)).user()
    desk = await furnish(owner, await owner.legacy.create_workspace())
    await trash(desk.place, "folders", desk.inner)
    top = await (desk.place / "folders").create(name="Top")
    await (desk.place / "folders" / desk.outer).update(parent_id=top["id"])
    assert refusal(await restore(desk.place, desk.inner)) == (409, "folder_too_deep")


async def test_old_things_are_purged_with_their_files(make_server):
    server = await make_server()
    owner = await server.user()
    desk = await furnish(owner, await owner.legacy.create_workspace())
    young = (await (desk.place / "folders").create(name="Young"))["id"]
    for folder_id, days in ((desk.outer, 31), (young, 29)):
        await trash(desk.place, "folders", folder_id)
        age = "UPDATE trash SET trashed_at = now() - $2 * interval '1 day' WHERE item_id = $1"
        await server.sql(age, folder_id, days)
    await eventually(lambda: not server.stored_files())
    assert await (desk.place / "trash").ids() == [young]
    assert await server.sql("SELECT id FROM folders UNION SELECT id FROM documents") == [(young,)]


async def test_a_share_on_a_trashed_thing_can_be_found_and_ended(server, ws, desk):
    shares, guest = desk.place / "shares", await server.user()
    share = await shares.create(folder_id=desk.outer, email=guest.email, role_id=0)
    await trash(desk.place, "folders", desk.outer)
    assert await shares.ids(email=guest.email) == [share["id"]]
    await (shares / share["id"]).remove()
    assert refusal(await restore(workspace_of(guest, ws), desk.outer))[0] == 404
