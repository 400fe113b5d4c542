"""The account calls, and the two that only check credentials."""

from importlib.metadata import version

import pytest

from tests.support.users import unique_email


async def profile(legacy):
    """A new workspace copies the names of its owner's account, which makes them readable."""
    [user] = (await legacy.details(await legacy.create_workspace()))["users"]
    return user["firstname"], user["lastname"], user["sig"]


@pytest.mark.parametrize("method", ["get", "post"])
async def test_create(legacy, method):
    jill = legacy.acting_as(unique_email("jill"))
    names = {"firstname": "Jill", "lastname": "Hill", "sig": "jh"}
    assert await getattr(jill, method)("createAccount.php", passwd="ignored", **names) == "OK"
    assert await profile(jill) == ("Jill", "Hill", "jh")


async def test_sig_defaults_to_the_part_before_the_at(legacy):
    email = unique_email("jill")
    await legacy.acting_as(email).ok("createAccount.php")
    assert await profile(legacy.acting_as(email)) == ("", "", email.partition("@")[0])


async def test_creating_an_existing_account_leaves_it_as_it_is(server, owner, outsider):
    managed = await server.managed_user(owner)
    async with server.unchanged():
        for email in (managed.email.upper(), outsider.email, owner.email):
            assert await owner.legacy.acting_as(email).post("createAccount.php", sig="new") == "OK"


async def test_update_changes_only_what_it_names(legacy):
    jill = legacy.acting_as(unique_email("jill"))
    await jill.ok("createAccount.php", firstname="Jill", lastname="Hill", sig="jh")
    assert await jill.get("updateAccount.php", lastname="Dale") == "OK"
    assert await profile(jill) == ("Jill", "Dale", "jh")


async def test_list_users_splits_own_accounts_by_licence(server, owner, outsider):
    member, annotator = await server.managed_user(owner), await server.managed_user(owner)
    await server.managed_user(outsider)
    for user, licensed in [(owner, 1), (member, 1), (annotator, 0)]:
        await user.legacy.ok("updateAccount.php", licensed=licensed)
    assert await owner.legacy.json("listUsers.php") == {
        "members": [owner.email, member.email],
        "annotators": [annotator.email],
    }


async def test_a_server_admin_lists_every_account(server_admin, owner, outsider):
    listing = await server_admin.legacy.json("listUsers.php")
    assert {owner.email, outsider.email} <= {*listing["members"], *listing["annotators"]}


async def test_delete_takes_memberships_and_private_files(server, owner, legacy, ws):
    jill = await server.managed_user(owner)
    await legacy.add_member(ws, jill.email)
    shared = await jill.legacy.upload(ws)
    files_before = server.stored_files()
    await jill.legacy.upload(None)

    assert await jill.legacy.post("apiDeleteAccount.php", delete=1) == "OK"

    assert jill.email not in await legacy.get("listUsers.php")
    assert [user["email"] for user in (await legacy.details(ws))["users"]] == [owner.email]
    assert [document["code"] for document in await legacy.documents(ws)] == [shared["c"]]
    assert server.stored_files() == files_before


async def test_delete_does_not_reach_into_another_tenant(server, legacy, ws, outsider):
    theirs = await server.managed_user(outsider)
    await legacy.add_member(ws, theirs.email)
    async with server.unchanged():
        assert "another tenant" in await theirs.legacy.err("apiDeleteAccount.php", delete=1)


async def test_delete_needs_confirmation_and_no_owned_workspace(server, owner):
    jill = (await server.managed_user(owner)).legacy
    async with server.unchanged():
        assert "delete" in await jill.err("apiDeleteAccount.php")
        assert "delete" in await jill.err("apiDeleteAccount.php", delete=0)
    await jill.create_workspace()
    async with server.unchanged():
        assert "workspace" in await jill.err("apiDeleteAccount.php", delete=1)


async def test_check_and_version(legacy):
    assert await legacy.get("checkAPIRequest.php") == "OK"
    assert await legacy.acting_as(unique_email()).get("checkAPIRequest.php") == "OK"
    assert await legacy.get("apiGetVersion.php") == f"OK {version('annotate-ws')}"
