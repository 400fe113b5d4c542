from tests.support.typed import invalid_fields, refusal, workspace_of
from tests.support.users import unique_email


def held(role):
    return {flag for flag, is_on in role["flags"].items() if is_on}


async def test_flags_left_out_start_off_and_then_stay_as_they_are(owner, ws):
    roles = workspace_of(owner, ws) / "roles"
    made = await roles.create(name="Student", flags={"accessws": True, "upload": True})
    assert (made["id"], len(made["flags"]), held(made)) == (3, 25, {"accessws", "upload"})
    changed = await (roles / 3).update(flags={"upload": False, "purge": True})
    assert (changed["name"], held(changed)) == ("Student", {"accessws", "purge"})
    await (roles / 3).remove()
    assert refusal(await (roles / 3).get()) == (404, "role_not_found")


async def test_refusals(server, owner, ws):
    roles = workspace_of(owner, ws) / "roles"
    await owner.legacy.add_member(ws, unique_email(), roleid=1)
    async with server.unchanged():
        assert refusal(await (roles / 0).delete()) == (409, "admin_role_fixed")
        assert refusal(await (roles / 0).patch(flags={"purge": False})) == (409, "admin_role_fixed")
        assert refusal(await (roles / 1).delete()) == (409, "role_in_use")
        reply = await roles.post(name="Student", flags={"upload": 1, "fly": True})
        assert invalid_fields(reply) == ["flags.upload", "flags.fly"]
