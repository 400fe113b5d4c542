"""Tenancy follows the actor, and a workspace leaves a tenant only by its admin's will."""

import pytest

from tests.core.access.forms import Typed, setting
from tests.support.typed import Resource, workspace_of
from tests.support.users import unique_email


def hand_over(email):
    return Typed("PATCH", "", owner=email), setting("info", "update", owner=email)


async def test_only_a_tenants_admin_hands_a_workspace_out_of_it(
    server, owner, outsider, server_admin
):
    jill, jack = [await server.managed_user(owner) for _ in range(2)]
    ws = await jill.legacy.create_workspace()
    heirs = outsider, server_admin, await server.managed_user(server_admin)
    for each in (jack, *heirs):
        await owner.legacy.add_member(ws, each.email, noemail=1)
    async with server.unchanged():
        for user in (jill, server.acting_as(server_admin, jill.email)):
            for heir in heirs:
                refused = await hand_over(heir.email)[0].send(user, {"ws": ws})
                assert refused.refusal == "owner_in_other_tenant"
    assert (await workspace_of(jill, ws).update(owner=jack.email))["owner"] == jack.email
    assert (await hand_over(outsider.email)[1].send(owner, {"ws": ws})).refusal == ""


async def test_a_server_admins_account_strands_nobody(server, server_admin, outsider):
    jill = await server.managed_user(server_admin)
    ws = await jill.legacy.create_workspace()
    await server_admin.legacy.add_member(ws, outsider.email, noemail=1)
    await workspace_of(jill, ws).update(owner=outsider.email)
    assert (await workspace_of(jill, ws).read())["owner"] == outsider.email


@pytest.mark.parametrize("signer", ["its tenant's admin", "the server admin"])
async def test_names_and_new_accounts_follow_the_actors_tenant(
    server, owner, outsider, server_admin, signer
):
    jill = await server.managed_user(owner)
    ws = await jill.legacy.create_workspace()
    minter = server_admin if signer == "the server admin" else owner
    token = await Resource(minter.api, "/tokens").create(user=jill.email)
    members = Resource(server.api(token["token"]), f"/workspaces/{ws}/members")
    for admin, shown in ((owner, "Stored"), (outsider, ""), (server_admin, "")):
        new = await Resource(admin.api, "/accounts").create(
            email=unique_email(), last_name="Stored"
        )
        assert (await members.create(email=new["email"], role_id=2))["last_name"] == shown
    added = await members.create(email=unique_email(), role_id=2)
    assert await server.acting_as(owner, added["email"]).legacy.folders(ws) == {}
