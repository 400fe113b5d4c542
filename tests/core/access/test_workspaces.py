"""Handing over, deleting and archiving a workspace, and the private one."""

from dataclasses import replace

import pytest

from tests.core.access.forms import Php, Typed, setting, users
from tests.core.access.stage import ACTOR_ID, OWNER_ID, Stage
from tests.support.users import User, unique_email

DELETION = Typed("DELETE"), Php("apiDeleteWorkspace.php")


def hand_over(email: str) -> tuple[Typed, Php]:
    return Typed("PATCH", owner=email), setting("info", "update", owner=email)


def archiving(archived: bool) -> tuple[Typed, Php]:
    return Typed("PATCH", archived=archived), setting("info", "update", archived=archived)


async def test_role_0_is_not_enough_to_delete_or_take_over(stage: Stage) -> None:
    await stage.owner.api.patch(f"/workspaces/{stage.ws}/members/{ACTOR_ID}", json={"role_id": 0})
    for forms in (DELETION, hand_over(stage.actor.email)):
        assert await stage.refusal(stage.actor, *forms) == "owner_only"


async def test_a_hand_over_moves_the_owners_rights_to_a_member(
    stage: Stage, outsider: User
) -> None:
    for email in (outsider.email, unique_email()):
        assert await stage.refusal(stage.owner, *hand_over(email)) == "owner_not_member"

    assert await stage.allowed(stage.owner, *hand_over(stage.actor.email))
    details = await stage.actor.legacy.details(stage.ws)
    assert details["info"]["owner"] == stage.actor.email
    assert [member["roleid"] for member in details["users"]] == [0, 0]
    assert await stage.refusal(stage.owner, *DELETION) == "owner_only"
    removal = Typed("DELETE", f"/members/{OWNER_ID}"), users("delete", userid=OWNER_ID)
    assert await stage.allowed(stage.actor, *removal)
    assert await stage.allowed(stage.actor, *DELETION)


@pytest.mark.parametrize("overseer", ["creator", "server admin"])
async def test_an_admin_over_the_owner_hands_over_and_deletes(
    stage: Stage, server_admin: User, overseer: str
) -> None:
    first, second = [await stage.server.managed_user(stage.owner) for _ in range(2)]
    stage = replace(stage, ws=await first.legacy.create_workspace())
    admin = stage.owner if overseer == "creator" else server_admin
    await admin.legacy.add_member(stage.ws, second.email)
    assert await stage.allowed(admin, *hand_over(second.email))
    assert await stage.allowed(admin, *DELETION)


async def test_a_hand_over_does_not_go_to_whoever_named_the_address_first(
    stage: Stage, outsider: User, server_admin: User
) -> None:
    claimed = await stage.server.managed_user(outsider)
    neutral = await stage.server.managed_user(server_admin)
    for heir in (claimed, neutral):
        await stage.owner.legacy.add_member(stage.ws, heir.email)
    assert await stage.refusal(stage.owner, *hand_over(claimed.email)) == "owner_in_other_tenant"
    assert await stage.allowed(stage.owner, *hand_over(neutral.email))


async def test_an_archived_workspace_can_only_be_reopened_or_deleted(stage: Stage) -> None:
    assert await stage.allowed(stage.owner, *archiving(True))
    assert await stage.refusal(stage.owner, *hand_over(stage.actor.email)) == "workspace_archived"
    await stage.grant(["accessws", "useradmin", "rolesadmin"])
    assert await stage.refusal(stage.actor, *archiving(False)) == "missing_flag"

    await stage.grant(["adminws"])
    assert await stage.allowed(stage.actor, *archiving(False))
    await stage.folder(stage.actor)
    assert await stage.allowed(stage.actor, *archiving(True))
    assert await stage.allowed(stage.owner, *DELETION)


async def test_a_private_workspace_is_unshared_and_unlisted(
    stage: Stage, server_admin: User
) -> None:
    owner, email = stage.owner, stage.actor.email
    invitation = Typed("POST", "/members", email=email, role_id=1)
    async with stage.server.unchanged():
        await owner.legacy.err("apiUpdateWorkspaceUsers.php", action="add", email=email, roleid=1)
    await owner.legacy.create_folder(None)
    private = replace(stage, ws=(await owner.legacy.details(None))["info"]["id"])

    for forms in ((invitation, users("add", email=email, roleid=1)), hand_over(email)):
        for user in (owner, server_admin):
            assert await private.refusal(user, *forms) == "private_workspace"
    assert await private.refusal(stage.actor, Typed("GET"), Php("listFolders.php")) == "not_found"

    joined = await owner.legacy.json("apiListWorkspaces.php")
    assert ([each["id"] for each in joined["own"]], joined["hasprivate"]) == ([stage.ws], 1)
    everything = await server_admin.legacy.json("apiListAllWorkspaces.php")
    assert private.ws not in [each["id"] for each in everything]
    typed = (await owner.api.get("/workspaces")).json()["items"]
    assert [each["id"] for each in typed] == [int(stage.ws)]
