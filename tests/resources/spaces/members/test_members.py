from tests.support.typed import body, refusal, workspace_of
from tests.support.users import unique_email


async def test_add_update_and_remove(owner, ws):
    members, email = workspace_of(owner, ws) / "members", unique_email()
    made = await members.create(email=email, role_id=1, first_name="Jill")
    assert (made["id"], made["email"], made["first_name"]) == (2, email, "Jill")
    assert await (members / 2).update(role_id=0) == made | {"role_id": 0, "version": 2}
    await (members / 2).remove()
    assert refusal(await (members / 2).get()) == (404, "member_not_found")
    assert (await members.create(email=email, role_id=1))["id"] == 3


async def test_refusals(server, owner, ws):
    members = workspace_of(owner, ws) / "members"
    async with server.unchanged():
        assert refusal(await members.post(email=owner.email, role_id=1)) == (409, "already_member")
        assert refusal(await members.post(email="a@b.c", role_id=9)) == (404, "role_not_found")
        assert refusal(await (members / 1).patch(email="a@b.c")) == (422, "email_mismatch")
        assert refusal(await (members / 1).patch(role_id=1)) == (409, "owner_fixed")
        assert refusal(await (members / 1).delete()) == (409, "owner_fixed")


async def test_bulk_changes_apply_to_all_or_none(server, owner, ws):
    workspace = workspace_of(owner, ws)
    set_roles, remove = workspace / "set-member-roles", workspace / "remove-members"
    for _ in range(2):
        await owner.legacy.add_member(ws, unique_email())
    async with server.unchanged():
        for ids, expected in (
            ([2, 9], (404, "member_not_found")),
            ([2, 1], (409, "owner_fixed")),
            ([], (422, "invalid_input")),
        ):
            assert refusal(await set_roles.post(member_ids=ids, role_id=2)) == expected
            assert refusal(await remove.post(member_ids=ids)) == expected
    body(await set_roles.post(member_ids=[2, 3], role_id=2), 204)
    members = (await (workspace / "members").read())["items"]
    assert [member["role_id"] for member in members] == [0, 2, 2]
    body(await remove.post(member_ids=[2, 3]), 204)
    assert await (workspace / "members").ids() == [1]
