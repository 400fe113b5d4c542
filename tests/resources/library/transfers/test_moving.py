import asyncio

import pytest

from tests.resources.feed.events.following import feed
from tests.resources.library.transfers.test_copying import losses, upload
from tests.resources.lifecycle.cloning.test_restricted import names
from tests.support.typed import body, member_with, refusal, workspace_of

MOVER = ("viewall", "purge", "downloaddocs", "sharews")


async def mirror_of(owner, ws):
    made = body(await owner.api.post("/workspaces", json={"name": "M", "master_id": int(ws)}), 201)
    return workspace_of(owner, made["id"])


async def told(place):
    return [(e["type"], e["resource_id"]) for e in await feed(place) if "moved_" in str(e)]


async def test_a_move_keeps_ids_and_notes_and_leaves_shares_and_trash(server, owner, ws, desk, far):
    here, guest = desk.place, await server.user()
    mirrors = [await mirror_of(owner, each) for each in (ws, far.id)]
    await (here / "shares").create(folder_id=desk.inner, email=guest.email, role_id=2)
    await (here / "documents" / desk.document / "notes").create(text="Answer", reply_to=1)
    trashed = await upload(here, folder_id=desk.inner)
    body(await (here / "documents" / trashed / "trash").post())
    shelf = (await (far.place / "folders").create(name="Shelf"))["id"]

    move = here / "folders" / desk.outer / "move"
    moved = body(await move.post(workspace_id=far.id, parent_id=shelf))
    assert (moved["id"], moved["workspace_id"], moved["version"]) == (desk.outer, far.id, 2)
    assert losses(moved) == {("share", None): 1}
    assert await names(far.place) == ["/Shelf", "/Shelf/Outer", "/Shelf/Outer/Inner"]
    assert await (far.place / "documents" / desk.document / "notes").ids() == [1, 2]
    assert await names(here) == await (here / "shares").ids() == []
    assert await (here / "trash").ids() == [trashed]
    assert await told(here) == await told(mirrors[0]) == [("folder.deleted", desk.outer)]
    assert await told(far.place) == await told(mirrors[1])
    assert await told(far.place) == [
        ("folder.created", desk.outer),
        ("folder.created", desk.inner),
        ("document.created", desk.document),
        *(("note.created", f"{desk.document}/{note}") for note in (1, 2)),
    ]


async def test_earlier_files_move_along(owner, desk, far):
    document = desk.place / "documents" / desk.document
    body(await owner.api.put(f"{document.path}/file", files={"file": ("new.pdf", b"new")}))
    assert losses(await (document / "copy").create())["file_version", None] == 1
    body(await (document / "move").post(workspace_id=far.id, folder_id=None))
    earlier = far.place / "documents" / desk.document / "file-versions" / 1 / "file"
    assert (await earlier.get()).content == b"%PDF-1.7"


async def test_only_a_move_that_names_a_workspace_lists_losses(ws, desk):
    move = desk.place / "documents" / desk.document / "move"
    assert "not_carried" not in body(await move.post(folder_id=None))
    assert body(await move.post(folder_id=desk.outer, workspace_id=int(ws)))["not_carried"] == []


@pytest.mark.parametrize(
    "obstacle", ["purge", "downloaddocs", "upload", "wall", "download", "add_notes"]
)
async def test_a_move_takes_rights_to_all_of_it_at_both_ends(
    server, owner, ws, desk, far, obstacle
):
    here = desk.place
    user = await member_with(server, owner, ws, *(flag for flag in MOVER if flag != obstacle))
    await (far.place / "members").create(email=user.email, role_id=2 if obstacle == "upload" else 0)
    if obstacle == "wall":
        await (here / "folders" / desk.inner).update(restricted=True)
        flags = dict.fromkeys(MOVER[:-1], True)
        role = await (here / "roles").create(name="No sharing", flags=flags)
        await (here / "shares").create(folder_id=desk.inner, email=user.email, role_id=role["id"])
    if obstacle in ("download", "add_notes"):
        doctype = await (here / "doctypes").create(name="Banning", **{obstacle: False})
        await (here / "documents" / desk.document).update(doctype_id=doctype["id"])
    to = {"workspace_id": far.id, "parent_id": None}
    reply = await (workspace_of(user, ws) / "folders" / desk.outer / "move").post(**to)
    assert reply.status_code == 403
    assert {"wall": "sharews"}.get(obstacle, obstacle) in reply.json()["detail"]
    assert (await names(here), await names(far.place)) == (["/Outer", "/Outer/Inner"], [])
    body(await (here / "folders" / desk.outer / "move").post(**to))


async def test_tokens_and_tenants_are_bounded_at_the_destination(server, owner, ws, desk, far):
    token = body(await owner.api.post("/tokens", json={"workspace_id": int(ws)}), 201)["token"]
    foreign = body(await (await server.user()).api.post("/workspaces", json={"name": "F"}), 201)
    bounded = {"headers": {"Authorization": f"Bearer {token}"}, "auth": None}
    for verb in ("copy", "move"):
        path = f"{desk.place.path}/documents/{desk.document}/{verb}"
        for target, options in ((far.id, bounded), (foreign["id"], {})):
            to = {"workspace_id": target, "folder_id": None}
            reply = await owner.api.post(path, json=to, **options)
            assert refusal(reply) == (404, "workspace_not_found")


async def test_opposite_transfers_do_not_deadlock(owner, ws, desk, far):
    mirrors = [await mirror_of(owner, each) for each in (far.id, ws)]
    calls = []
    for place, mirror, to in ((desk.place, mirrors[1], far.id), (far.place, mirrors[0], int(ws))):
        for _ in range(3):
            moved, copied = await upload(place), await upload(place)
            json, key = {"workspace_id": to, "folder_id": None}, {"Idempotency-Key": copied}
            calls += [
                owner.api.post(f"{place.path}/documents/{moved}/move", json=json),
                owner.api.post(f"{mirror.path}/documents/{copied}/copy", json=json, headers=key),
            ]
    assert [reply.status_code for reply in await asyncio.gather(*calls)] == [200, 201] * 6
