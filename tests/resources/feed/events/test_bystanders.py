"""A share or a restriction costs a reader whose view it leaves alone neither cursor nor history."""

from tests.resources.feed.events.following import feed
from tests.support.typed import body, member_with, refusal, workspace_of
from tests.support.users import unique_email


async def cursor_of(place):
    return (await (place / "tree").read())["cursor"]


async def folder_in(place, name="Folder", **fields):
    return (await (place / "folders").create(name=name, **fields))["id"]


async def test_cursors_from_before_the_first_share_go_on(server, owner, ws):
    place, mirror_id = workspace_of(owner, ws), await owner.legacy.create_workspace(mirror=ws)
    readers = [place, workspace_of(owner, mirror_id)]
    for flag in ("viewall", "viewown"):
        readers.append(workspace_of(await member_with(server, owner, ws, flag), ws))
    shared = await folder_in(place)
    cursors = [await cursor_of(reader) for reader in readers]
    share = await (place / "shares").create(folder_id=shared, email=unique_email(), role_id=2)
    closed = await folder_in(place, "Closed", restricted=True)
    inner = place / "folders" / await folder_in(place, "Inner", parent_id=closed)
    await inner.update(restricted=True)
    await inner.update(parent_id=shared)
    await (place / "shares" / share["id"]).remove()
    await folder_in(place, "Open")
    told = [
        {event["folder"]["name"] for event in await feed(reader, cursor, 1) if event["folder"]}
        for reader, cursor in zip(readers, cursors, strict=True)
    ]
    assert told == [{"Closed", "Inner", "Open"}, {"Open"}, {"Open"}, set()]


async def test_a_cursor_outlives_one_of_two_shares_that_show_the_same(server, owner, ws):
    place, user = workspace_of(owner, ws), await member_with(server, owner, ws)
    own, folder_id = workspace_of(user, ws), await folder_in(place)
    group = await (place / "groups").create(name="Team", member_ids=[2])
    first = await (place / "shares").create(folder_id=folder_id, email=user.email, role_id=2)
    await (place / "shares").create(folder_id=folder_id, group_id=group["id"], role_id=2)
    cursor = await cursor_of(own)
    await (place / "shares" / first["id"]).remove()
    new_id = await folder_in(place, parent_id=folder_id)
    assert [event["resource_id"] for event in await feed(own, cursor)] == [new_id]


async def test_a_share_given_again_does_not_hide_what_went_in_between(server, owner, ws):
    place, guest = workspace_of(owner, ws), await server.user()
    own, folder_id = workspace_of(guest, ws), await folder_in(place)
    document = body(await (place / "documents").upload(folder_id=folder_id), 201)
    terms = {"folder_id": folder_id, "email": guest.email, "role_id": 2}
    share = await (place / "shares").create(**terms)
    cursor = await cursor_of(own)
    await (place / "shares" / share["id"]).remove()
    await (place / "documents" / document["id"]).update(folder_id=None)
    await (place / "shares").create(**terms)
    assert refusal(await (own / "events").get(cursor=cursor)) == (409, "cursor_outdated")
    assert document["id"] not in str(await feed(own))


async def test_a_restriction_in_the_master_leaves_a_mirror_its_audit_trail(owner, ws):
    place = workspace_of(owner, ws)
    mirror = workspace_of(owner, await owner.legacy.create_workspace(mirror=ws))
    member = await (mirror / "members").create(email=unique_email(), role_id=1)
    await (mirror / "members" / member["id"]).remove()
    trail = [event["type"] for event in await feed(mirror)]
    await (place / "folders" / await folder_in(place)).update(restricted=True)
    assert "member.removed" in trail
    assert [event["type"] for event in await feed(mirror, limit=1)] == trail


async def test_a_page_read_behind_walls_is_outdated_once_its_reader_passes_them(server, owner, ws):
    place = workspace_of(owner, ws)
    own = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    document = place / "documents" / body(await (place / "documents").upload(), 201)["id"]
    await (document / "notes").create(text="Left out while its document is hidden")
    await folder_in(place)
    await document.update(folder_id=await folder_in(place, restricted=True))
    [cursor] = [event["cursor"] for event in await feed(own) if event["folder"]]
    await (place / "roles" / 3).update(flags={"adminws": True})
    assert refusal(await (own / "events").get(cursor=cursor)) == (409, "cursor_outdated")
