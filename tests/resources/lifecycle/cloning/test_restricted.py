from datetime import UTC, datetime, timedelta

import pytest

from tests.resources.lifecycle.cloning.test_clone import outline
from tests.support.typed import body, member_with, refusal, workspace_of


async def cloned(user, ws, **wanted):
    made = await (workspace_of(user, ws) / "clone").create(name="Copy", **wanted)
    return made["id"]


async def names(place):
    return [path for path, _ in await outline(place)]


@pytest.fixture
async def tree(owner, ws):
    """Ids by name, of /Open/Inner, /Open/Secret/Secret child and /Secret top."""
    ids = {}
    for name, parent, restricted in (
        ("Open", None, False),
        ("Inner", "Open", False),
        ("Secret", "Open", True),
        ("Secret child", "Secret", False),
        ("Secret top", None, True),
    ):
        folders = workspace_of(owner, ws) / "folders"
        made = await folders.create(name=name, parent_id=ids.get(parent), restricted=restricted)
        ids[name] = made["id"]
    return ids


async def test_what_was_restricted_stays_closed(server, owner, ws, tree):
    member = await member_with(server, owner, ws, "viewall")
    copy_id = await cloned(owner, ws, with_members=True)
    assert await outline(workspace_of(owner, copy_id)) == await outline(workspace_of(owner, ws))
    assert await names(workspace_of(member, copy_id)) == ["/Open", "/Open/Inner"]


async def test_only_live_shares_of_folders_to_members_and_groups_come(server, owner, ws, tree):
    place, guest = workspace_of(owner, ws), await server.user()
    direct, grouped = [await member_with(server, owner, ws) for _ in range(2)]
    group = await (place / "groups").create(name="Team", member_ids=[3])
    document = body(await (place / "documents").upload(), 201)
    until = (datetime.now(UTC) + timedelta(days=1)).isoformat()
    made = [
        await (place / "shares").create(role_id=2, send_invitation=False, **terms)
        for terms in (
            {"folder_id": tree["Secret"], "email": direct.email, "expires_at": until},
            {"folder_id": tree["Inner"], "group_id": group["id"]},
            {"folder_id": tree["Open"], "email": guest.email},
            {"document_id": document["id"], "email": direct.email},
            {"folder_id": tree["Secret top"], "email": direct.email},
        )
    ]
    expire = "UPDATE shares SET expires_at = now() WHERE workspace_id = $1 AND id = $2"
    await server.sql(expire, int(ws), made[-1]["id"])

    assert await (workspace_of(owner, await cloned(owner, ws)) / "shares").ids() == []
    copy_id = await cloned(owner, ws, with_members=True)
    shares, kept = workspace_of(owner, copy_id) / "shares", ("id", "role_id", "expires_at")
    assert [[each[key] for key in kept] for each in (await shares.read())["items"]] == [
        [each[key] for key in kept] for each in made[:2]
    ]
    assert await names(workspace_of(direct, copy_id)) == ["/Secret", "/Secret/Secret child"]
    assert await names(workspace_of(grouped, copy_id)) == ["/Inner"]
    assert refusal(await (workspace_of(guest, copy_id) / "tree").get())[0] == 404
    cursor = (await (workspace_of(direct, copy_id) / "tree").read())["cursor"]
    [inner] = await (workspace_of(grouped, copy_id) / "folders").ids()
    added = await shares.create(folder_id=inner, email=guest.email, role_id=2)
    assert added["id"] == made[-1]["id"] + 1
    await (workspace_of(direct, copy_id) / "events").read(cursor=cursor)


@pytest.mark.parametrize("who", ["the master's owner", "its own admin"])
async def test_a_mirror_shows_nothing_restricted_by_any_route(server, owner, ws, tree, who):
    master, mirror_id = workspace_of(owner, ws), await owner.legacy.create_workspace(mirror=ws)
    admin = owner
    if who == "its own admin":
        admin = await member_with(server, owner, mirror_id, "adminws", "downloaddocs")
        await (master / "shares").create(folder_id=tree["Secret"], email=admin.email, role_id=2)
    late = await (master / "folders").create(name="Secret later")
    uploaded = await (master / "documents").upload(folder_id=late["id"], name="Secret file")
    document_id = body(uploaded, 201)["id"]
    await (master / "documents" / document_id / "notes").create(text="Secret note")
    await (master / "folders" / late["id"]).update(restricted=True)
    await (master / "folders" / tree["Secret child"]).update(tags=["a"])
    hidden = [late["id"], *(tree[name] for name in tree if "Secret" in name)]

    mirror, inside = workspace_of(admin, mirror_id), f"folders/{tree['Open']}"
    lists = ("tree", "folders", "documents", "details", "shares", "events", "grants")
    replies = [await (mirror / path).get() for path in lists]
    replies += [await (mirror / inside / path).get() for path in ("access", "grants")]
    replies += [await (mirror / "folders").get(parent_id=tree["Open"])]
    replies += [await (mirror / "folders").get(name="Secret")]
    for reply in replies:
        assert body(reply)
        assert [word for word in ("Secret", document_id, *hidden) if word in reply.text] == []
    for script in ("listFolders.php", "listDocuments.php"):
        assert "Secret" not in str(await admin.legacy.json(script, ws=mirror_id))
    for folder_id in hidden:
        for route in ("", "/path", "/access", "/grants"):
            reply = await (mirror / f"folders/{folder_id}{route}").get()
            assert refusal(reply) == (404, "folder_not_found")
    for route in ("", "/file", "/notes", "/access", "/grants"):
        reply = await (mirror / f"documents/{document_id}{route}").get()
        assert refusal(reply) == (404, "document_not_found")

    sharing = await (mirror / "shares").post(folder_id=tree["Open"], email=admin.email, role_id=2)
    assert refusal(sharing) == (403, "mirror_read_only")
    copy = workspace_of(admin, await cloned(admin, mirror_id, with_members=True))
    assert await names(copy) == await names(mirror) == ["/Open", "/Open/Inner"]
    assert await (copy / "shares").ids() == []
