from tests.support.typed import refusal, workspace_of
from tests.support.users import unique_email


async def test_create_update_and_delete(owner, ws):
    groups = workspace_of(owner, ws) / "groups"
    made = await groups.create(name="Editors", member_ids=[1, 1])
    assert made == {"id": 1, "name": "Editors", "member_ids": [1], "version": 1}
    assert await (groups / 1).update(name="Leads") == made | {"name": "Leads", "version": 2}
    assert (await (groups / 1).update(member_ids=[]))["member_ids"] == []
    await (groups / 1).remove()
    assert refusal(await (groups / 1).get()) == (404, "group_not_found")


async def test_a_group_holds_only_current_members(owner, ws):
    workspace = workspace_of(owner, ws)
    groups = workspace / "groups"
    assert refusal(await groups.post(name="Editors", member_ids=[2])) == (404, "member_not_found")
    await owner.legacy.add_member(ws, unique_email())
    await groups.create(name="Editors", member_ids=[2, 1])
    await (workspace / "members" / 2).remove()
    assert (await (groups / 1).read())["member_ids"] == [1]
