import asyncpg

from annotate_ws.resources.lifecycle.cloning import repository
from tests.support.typed import member_with, one_of_everything, refusal, workspace_of


async def outline(place):
    """Each folder as its path of names, with its tags."""
    folders = {folder["id"]: folder for folder in (await (place / "tree").read())["folders"]}

    def path(folder):
        above = path(folders[folder["parent_id"]]) if folder["parent_id"] else ""
        return f"{above}/{folder['name']}"

    return sorted((path(folder), folder["tags"]) for folder in folders.values())


async def test_a_clone_has_the_definitions_and_the_tree_and_no_more(owner):
    ids = await one_of_everything(owner)
    original = workspace_of(owner, ids["workspace_id"])
    await (original / "folders").create(name="Inner", parent_id=ids["folder_id"], tags=["a"])
    await (original / "settings").update(thumb_size="l", extra={"theme": "dark"})
    copy = workspace_of(owner, (await (original / "clone").create(name="Copy"))["id"])
    before, after = await (original / "details").read(), await (copy / "details").read()
    for part in ("roles", "doctypes", "doctags"):
        assert after[part] == before[part]
    assert after["settings"] == before["settings"] | {"version": 1}
    assert ([member["email"] for member in after["members"]], after["groups"]) == (
        [owner.email],
        [],
    )
    assert await outline(copy) == [("/First", []), ("/First/Inner", ["a"])]
    assert not set(await (copy / "folders").ids()) & set(await (original / "folders").ids())
    assert await (copy / "documents").ids() == []
    assert (await (copy / "roles").create(name="Next"))["id"] == ids["role_id"] + 1


async def test_members_and_groups_come_on_request_and_the_cloner_owns_it(server, owner, ws):
    admin = await member_with(server, owner, ws, "adminws")
    await (workspace_of(owner, ws) / "groups").create(name="Founders", member_ids=[1])
    made = await (workspace_of(admin, ws) / "clone").create(name="Copy", with_members=True)
    copy = workspace_of(admin, made["id"])
    details = await (copy / "details").read()
    assert made["owner"] == admin.email
    assert [(m["id"], m["email"], m["role_id"]) for m in details["members"]] == [
        (1, admin.email, 0),
        (2, owner.email, 0),
    ]
    assert [(group["name"], group["member_ids"]) for group in details["groups"]] == [
        ("Founders", [2])
    ]
    assert (await (copy / "groups").create(name="Next"))["id"] == 2
    assert (await (copy / "members").create(email="next@example.com", role_id=1))["id"] == 3


async def test_it_needs_adminws(server, owner, ws):
    place = workspace_of(await member_with(server, owner, ws, "viewall", "rolesadmin"), ws)
    assert refusal(await (place / "clone").post(name="Copy")) == (403, "missing_flag")


async def test_a_clone_that_fails_late_leaves_nothing(server, owner, ws, monkeypatch):
    async def out_of_room(*_):
        raise asyncpg.DiskFullError

    await owner.legacy.create_folder(ws)
    monkeypatch.setattr(repository, "copy_people", out_of_room)
    async with server.unchanged():
        reply = await (workspace_of(owner, ws) / "clone").post(name="Copy", with_members=True)
    assert refusal(reply) == (503, "unavailable")


async def test_a_clone_sends_deletions_where_its_original_does(owner, ws):
    await workspace_of(owner, ws).update(delete_to_trash=True)
    assert (await (workspace_of(owner, ws) / "clone").create(name="Copy"))["delete_to_trash"]
