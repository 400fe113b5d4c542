"""Nobody reaches above their own flags, and a workspace always has an admin."""

from tests.core.access.forms import Php, Typed, setting, users
from tests.core.access.stage import ACTOR_ID, ACTOR_ROLE_ID, OWNER_ID, Stage
from tests.support.users import User, unique_email

MANAGER = ["accessws", "useradmin", "rolesadmin"]

Forms = tuple[Typed, Php]


def assignments(member: int, role: int) -> list[Forms]:
    return [
        (Typed("PATCH", f"/members/{member}", role_id=role),
         users("update", userid=member, roleid=role)),
        (Typed("POST", "/set-member-roles", member_ids=[member], role_id=role),
         users("setrole", userids=member, roleid=role)),
    ]  # fmt: skip


def removals(member: int, along_with: int) -> list[Forms]:
    return [
        (Typed("DELETE", f"/members/{member}"), users("delete", userid=member)),
        (Typed("POST", "/remove-members", member_ids=[along_with, member]),
         users("removesel", userids=f"{along_with},{member}")),
    ]  # fmt: skip


def role_edit(role: int, **flags: bool) -> Forms:
    return Typed("PATCH", f"/roles/{role}", flags=flags), setting(
        "roles", "update", id=role, **flags
    )


def new_role(**flags: bool) -> Forms:
    typed = Typed("POST", "/roles", name="New", flags=flags)
    return typed, setting("roles", "add", name="New", **flags)


async def test_only_adminws_grants_a_flag_that_it_lacks(stage: Stage) -> None:
    strong, weak = await stage.add("role", downloaddocs=1), await stage.add("role")
    email = unique_email()
    grants = [
        new_role(downloaddocs=True),
        role_edit(weak, downloaddocs=True),
        (Typed("POST", "/members", email=email, role_id=strong),
         users("add", email=email, roleid=strong)),
        *assignments(await stage.member(), strong),
    ]  # fmt: skip
    promotions = [role_edit(ACTOR_ROLE_ID, adminws=True), *assignments(ACTOR_ID, 0)]

    await stage.grant(MANAGER)
    for forms in (*grants, *promotions):
        assert await stage.refusal(stage.actor, *forms) == "exceeds_own_flags"
    await stage.grant(["adminws"])
    for forms in grants:
        assert await stage.allowed(stage.actor, *forms)


async def test_a_flag_that_one_holds_or_implies_can_be_granted(stage: Stage) -> None:
    await stage.grant(MANAGER)
    assert await stage.allowed(stage.actor, *new_role(rolesadmin=True, sharews=True))


async def test_a_member_with_a_flag_that_one_lacks_is_out_of_reach(stage: Stage) -> None:
    strong_role, weak_role = await stage.add("role", purge=1), await stage.add("role")
    strong = await stage.owner.legacy.add_member(stage.ws, unique_email(), strong_role)
    sig_edit = (
        Typed("PATCH", f"/members/{strong}", sig="x"),
        users("update", userid=strong, sig="x"),
    )

    await stage.grant(MANAGER)
    for forms in (
        sig_edit,
        role_edit(strong_role, purge=False),
        *assignments(strong, weak_role),
        *removals(strong, along_with=await stage.member()),
    ):
        assert await stage.refusal(stage.actor, *forms) == "exceeds_own_flags"
    await stage.grant([*MANAGER, "purge"])
    assert await stage.allowed(stage.actor, *sig_edit)


async def test_nobody_weakens_role_0_or_the_owner(stage: Stage, server_admin: User) -> None:
    await stage.grant(["adminws"])
    role_deletion = Typed("DELETE", "/roles/0"), setting("roles", "delete", id=0)
    for user in (stage.owner, stage.actor, server_admin):
        for forms in (role_deletion, role_edit(0, adminws=False), role_edit(0, resolve=False)):
            assert await stage.refusal(user, *forms) == "admin_role_fixed"
        for forms in (*assignments(OWNER_ID, 1), *removals(OWNER_ID, along_with=ACTOR_ID)):
            assert await stage.refusal(user, *forms) == "owner_fixed"


async def test_the_default_roles_hold_their_flags(owner: User, ws: str) -> None:
    roles = (await owner.api.get(f"/workspaces/{ws}/roles")).json()["items"]
    admin, user, viewer = ({flag for flag, on in role["flags"].items() if on} for role in roles)
    assert len(admin) == 25
    assert user - viewer == {"upload", "edittags", "batchexport", "exportdocs", "downloaddocs"}
    assert {flag for flag in viewer if not flag.startswith("view")} == {"accessws", "annotate"}
    assert "viewall" in viewer
    assert viewer < user
