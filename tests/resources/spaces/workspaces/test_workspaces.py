from tests.support.typed import Resource, body, invalid_fields, refusal, workspace_of
from tests.support.users import unique_email


async def test_create_update_and_delete(owner):
    workspaces = Resource(owner.api, "/workspaces")
    made = await workspaces.create(name=" Cafe\u0301 ", about="Menus")
    assert (made["name"], made["about"], made["owner"]) == ("Caf\xe9", "Menus", owner.email)
    workspace = workspaces / made["id"]
    assert await workspace.update(name="Bar") == made | {"name": "Bar", "version": 2}
    assert invalid_fields(await workspace.patch(name=" ", archived="true")) == ["name", "archived"]
    await workspace.remove()
    assert refusal(await workspace.get()) == (404, "workspace_not_found")


async def test_only_a_server_admin_lists_all(owner, ws, server_admin):
    own, admins = Resource(owner.api, "/workspaces"), Resource(server_admin.api, "/workspaces")
    assert (await own.ids(), await admins.ids()) == ([int(ws)], [])
    assert int(ws) in await admins.ids(scope="all")
    assert refusal(await own.get(scope="all")) == (403, "admin_only")


async def test_an_archived_workspace_is_read_only(owner, ws):
    workspace = workspace_of(owner, ws)
    await workspace.update(archived=True)
    assert refusal(await workspace.patch(name="New")) == (409, "workspace_archived")
    assert (await workspace.update(archived=False, name="New"))["name"] == "New"


async def test_it_is_handed_over_only_to_a_member(owner, ws, outsider):
    workspace = workspace_of(owner, ws)
    assert refusal(await workspace.patch(owner=outsider.email)) == (422, "owner_not_member")
    member_id = await owner.legacy.add_member(ws, outsider.email)
    assert (await workspace.update(owner=outsider.email))["owner"] == outsider.email
    assert (await (workspace / "members" / member_id).read())["role_id"] == 0
    assert refusal(await workspace.delete()) == (403, "owner_only")


async def test_details_hold_fifty_members_unless_all_are_asked_for(owner, ws):
    workspace = workspace_of(owner, ws)
    before = await (workspace / "details").read()
    for _ in range(50):
        await (workspace / "members").create(email=unique_email(), role_id=1)
    details = await (workspace / "details").read()
    assert (details["member_count"], len(details["members"])) == (51, 50)
    assert details["revision"] == before["revision"] + 50
    assert len((await (workspace / "details").read(all_members=True))["members"]) == 51


async def test_the_private_workspace_is_made_once_and_neither_listed_nor_shared(owner):
    private = body(await owner.api.put("/me/private-workspace"))
    assert body(await owner.api.put("/me/private-workspace")) == private
    assert body(await owner.api.get("/me"))["private_workspace_id"] == private["id"]
    assert await Resource(owner.api, "/workspaces").ids() == []
    members = workspace_of(owner, private["id"]) / "members"
    assert refusal(await members.post(email=unique_email(), role_id=1)) == (
        409,
        "private_workspace",
    )
