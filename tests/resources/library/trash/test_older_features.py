"""Where the trash meets what was there before it."""

import pytest

from tests.resources.feed.events.copies import Copy
from tests.resources.library.trash.test_trash import furnish, restore, trash
from tests.support.typed import Resource, body, member_with, refusal, workspace_of


@pytest.fixture
async def desk(owner, ws):
    return await furnish(owner, ws)


async def test_a_clone_leaves_the_trash_and_its_shares_behind(server, owner, ws, desk):
    member = await member_with(server, owner, ws)
    await (desk.place / "shares").create(folder_id=desk.inner, email=member.email, role_id=2)
    await trash(desk.place, "folders", desk.inner)
    clone_id = (await (desk.place / "clone").create(name="Clone", with_members=True))["id"]
    folders = await (workspace_of(owner, clone_id) / "folders").read()
    assert [folder["name"] for folder in folders["items"]] == ["Outer"]
    assert await server.sql("SELECT id FROM shares WHERE workspace_id = $1", clone_id) == []


async def test_a_create_is_replayed_once_its_thing_is_in_the_trash(server, owner, desk):
    creates = {
        "folders": {"name": "New", "parent_id": desk.inner},
        f"documents/{desk.document}/notes": {"text": "New"},
        "shares": {"folder_id": desk.inner, "email": (await server.user()).email, "role_id": 2},
    }

    async def send():
        return [
            body(await owner.api.post(path, json=new, headers={"Idempotency-Key": path}), 201)
            for kind, new in creates.items()
            for path in [f"{desk.place.path}/{kind}"]
        ]

    first = await send()
    await trash(desk.place, "folders", desk.outer)
    assert await send() == first


async def test_the_etag_of_a_trashed_thing_follows_its_parent(owner, desk):
    await trash(desk.place, "documents", desk.document)
    entry = desk.place / "trash" / desk.document
    tags = [(await entry.get()).headers["etag"]]
    await trash(desk.place, "folders", desk.inner)
    tags.append((await entry.get()).headers["etag"])
    await (desk.place / "trash" / desk.inner).remove()
    tags.append((await entry.get()).headers["etag"])
    assert len(set(tags)) == 3
    body(await owner.api.delete(entry.path, headers={"If-Match": tags[-1]}), 204)


@pytest.mark.parametrize("kind", ["folders", "documents"])
@pytest.mark.parametrize("is_orphaned", [False, True])
async def test_a_copy_drops_what_is_restored_out_of_sight(
    server, owner, ws, desk, kind, is_orphaned
):
    place, guest = desk.place, await server.user()
    await (place / "shares").create(folder_id=desk.outer, email=guest.email, role_id=2)
    middle = (await (place / "folders").create(name="Middle", parent_id=desk.outer))["id"]
    copy = await Copy(workspace_of(guest, ws), from_tree=True, limit=100).start()
    item_id = desk.inner if kind == "folders" else desk.document
    await (place / "folders" / desk.inner).update(parent_id=middle)
    await trash(place, kind, item_id)
    if is_orphaned:
        await (place / "folders" / middle).remove()
    body(await restore(place, item_id, parent_id=None))
    await copy.catch_up()
    truth = await Copy(copy.place, from_tree=True, limit=100).start()
    assert item_id not in truth.things
    assert (copy.things, copy.notes) == (truth.things, truth.notes)


async def test_no_other_reader_is_served_what_is_in_the_trash(server, owner, ws, desk):
    mirror = workspace_of(owner, await owner.legacy.create_workspace(mirror=ws))
    assert await (mirror / "documents").ids() == [desk.document]
    await trash(desk.place, "folders", desk.inner)
    latecomer = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    for reader in (mirror, latecomer):
        for from_tree in (True, False):
            copy = await Copy(reader, from_tree=from_tree, limit=100).start()
            await copy.catch_up()
            assert (copy.things.keys() - {desk.outer}, copy.notes) == (set(), {})
    assert desk.inner not in (await (latecomer / "events").get()).text
    assert await owner.legacy.documents(ws) == []
    assert refusal(await restore(mirror, desk.inner)) == (404, "trash_item_not_found")


async def test_a_restored_document_has_followed_its_doctags_and_owner(server, owner, ws, desk):
    place, leaver = desk.place, await member_with(server, owner, ws, "viewall", "upload")
    document_id = body(await (workspace_of(leaver, ws) / "documents").upload(), 201)["id"]
    doctag_id = (await (place / "doctags").create(name="Brief"))["id"]
    await (place / "documents" / document_id).update(doctag_ids=[doctag_id])
    await trash(place, "documents", document_id)
    await (place / "doctags" / doctag_id).remove()
    await leaver.legacy.ok("apiDeleteAccount.php", delete=1)
    document = body(await restore(place, document_id))["document"]
    assert (document["doctag_ids"], document["owner_deleted"]) == ([], True)


async def test_a_deleted_workspace_takes_its_trash_and_the_files(server, owner, ws, desk):
    [(key,)] = await server.sql("SELECT file_key FROM documents WHERE id = $1", desk.document)
    await trash(desk.place, "folders", desk.outer)
    await (Resource(owner.api) / "workspaces" / ws).remove()
    assert await server.sql("SELECT FROM trash WHERE workspace_id = $1", int(ws)) == []
    assert not (server.settings.data_dir / "files" / key).exists()
