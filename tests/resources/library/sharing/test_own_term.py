"""Nobody makes their own access last longer, by whatever way round."""

from types import SimpleNamespace

import pytest

from tests.support.typed import Resource, member_with, refusal, workspace_of

SOON, LATER = "2200-01-01T00:00:00Z", "2300-01-01T00:00:00Z"
ADMIN, VIEWER = 0, 2
TOO_LONG = 403, "exceeds_own_flags"


@pytest.fixture
async def lent(server):
    """A member who has every right in a folder, but only for a time."""
    owner = await server.user()
    workspace_id = (await Resource(owner.api, "/workspaces").create(name="Plans"))["id"]
    place = workspace_of(owner, workspace_id)
    member = await member_with(server, owner, workspace_id)
    outer = await (place / "folders").create(name="Outer")
    inner = await (place / "folders").create(name="Inner", parent_id=outer["id"])
    terms = {"email": member.email, "role_id": ADMIN, "expires_at": SOON}
    await (place / "shares").create(folder_id=outer["id"], **terms)
    shares = workspace_of(member, workspace_id) / "shares"
    return SimpleNamespace(place=place, shares=shares, email=member.email, inner=inner["id"])


async def test_a_share_to_ones_own_group_is_ones_own(lent):
    group = await (lent.place / "groups").create(name="Us", member_ids=[2])
    new = {"folder_id": lent.inner, "group_id": group["id"], "role_id": VIEWER}
    assert refusal(await lent.shares.post(**new)) == TOO_LONG
    await lent.shares.create(**new, expires_at=SOON)


async def test_a_lasting_share_takes_no_flag_from_a_passing_one(lent):
    role = await (lent.place / "roles").create(name="Sharer", flags={"sharews": True})
    new = {"folder_id": lent.inner, "email": lent.email, "role_id": role["id"]}
    own = lent.shares / (await (lent.place / "shares").create(**new))["id"]
    assert refusal(await own.patch(role_id=ADMIN)) == TOO_LONG
    await own.update(role_id=ADMIN, expires_at=SOON)


async def test_ones_own_share_can_be_shortened(lent):
    new = {"folder_id": lent.inner, "email": lent.email, "role_id": VIEWER}
    own = lent.shares / (await (lent.place / "shares").create(**new))["id"]
    assert (await own.update(expires_at=LATER))["expires_at"] == LATER


async def test_groups_and_roles_are_no_way_to_a_lasting_share(lent):
    place, own = lent.place, Resource(lent.shares.api, lent.place.path)
    flags = dict.fromkeys(("accessws", "useradmin", "rolesadmin", "purge"), True)
    clerk = await (place / "roles").create(name="Clerk", flags=flags)
    await (place / "members" / 2).update(role_id=clerk["id"])
    await (place / "folders" / lent.inner).update(restricted=True)
    await (place / "shares").create(
        folder_id=lent.inner, email=lent.email, role_id=ADMIN, expires_at=SOON
    )
    bare = await (place / "roles").create(name="Bare")
    await (place / "groups").create(name="Theirs")
    await (place / "groups").create(name="Mine", member_ids=[2])
    await (place / "shares").create(folder_id=lent.inner, group_id=1, role_id=VIEWER)
    await (place / "shares").create(folder_id=lent.inner, group_id=2, role_id=bare["id"])

    assert refusal(await (own / "groups" / 1).patch(member_ids=[2])) == TOO_LONG
    assert refusal(await (own / "roles" / bare["id"]).patch(flags={"purge": True})) == TOO_LONG
    await (own / "groups" / 1).update(member_ids=[1])
