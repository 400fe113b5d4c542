"""In an archived workspace access can be taken away, and nothing else can change."""

import pytest

from tests.core.access.forms import Typed, setting, users
from tests.support.typed import member_with, refusal, workspace_of
from tests.support.users import unique_email

# Member 2 is a User and in group 1 with the owner. Member 3 is a Viewer.
USER, VIEWER, PURGER, SHUT_OUT = 1, 2, 3, 4


def member(role_id, **names):
    return (
        Typed("PATCH", "/members/2", role_id=role_id, **names),
        users("update", userid=2, roleid=role_id, **names),
    )


def role(name="User", **flags):
    return (
        Typed("PATCH", f"/roles/{USER}", name=name, flags=flags),
        setting("roles", "update", id=USER, name=name, **flags),
    )


def group(members, name="Team"):
    return (
        Typed("PATCH", "/groups/1", name=name, member_ids=members),
        setting("groups", "update", id=1, name=name, members=members),
    )


GIVING = [
    member(0),
    member(PURGER),
    member(VIEWER, sig="renamed"),
    role(upload=False, purge=True),
    role("Renamed", upload=False),
    group([1, 3]),
    group([1], "Renamed"),
]
TAKING = [
    (role(upload=False), "role.updated"),
    (group([1]), "group.updated"),
    (member(VIEWER), "member.updated"),
    (member(SHUT_OUT), "member.updated"),
    ((Typed("DELETE", "/members/2"), users("delete", userid=2)), "member.removed"),
]


@pytest.fixture
async def archive(owner, ws):
    place = workspace_of(owner, ws)
    for role_id in (USER, VIEWER):
        await owner.legacy.add_member(ws, unique_email(), role_id, noemail=1)
    await (place / "roles").create(name="Purger", flags={"accessws": True, "purge": True})
    await (place / "roles").create(name="Shut out", flags={"purge": True})
    await (place / "groups").create(name="Team", member_ids=[1, 2])
    await place.update(archived=True)
    return place


@pytest.mark.parametrize("face", [0, 1], ids=["typed", "legacy"])
async def test_only_what_takes_access_away_is_allowed(server, owner, ws, archive, face):
    async with server.unchanged():
        for forms in GIVING:
            assert (await forms[face].send(owner, {"ws": ws})).refusal == "workspace_archived"
    for forms, event in TAKING:
        assert (await forms[face].send(owner, {"ws": ws})).refusal == ""
        assert (await (archive / "events").read())["items"][-1]["type"] == event


async def test_a_selection_is_lowered_only_if_nobody_in_it_gains(owner, ws, archive):
    for form, outcome in (
        (users("setrole", userids="2,3", roleid=USER), "workspace_archived"),
        (users("setrole", userids="2,3", roleid=VIEWER), ""),
        (users("removesel", userids="2,3"), ""),
    ):
        assert (await form.send(owner, {"ws": ws})).refusal == outcome
    assert await (archive / "members").ids() == [1]


async def test_taking_access_away_still_needs_the_flag(server, owner, ws, archive):
    await archive.update(archived=False)
    editor = await member_with(server, owner, ws, "editusers")
    await archive.update(archived=True)
    assert refusal(await (workspace_of(editor, ws) / "members/3").delete()) == (403, "missing_flag")
