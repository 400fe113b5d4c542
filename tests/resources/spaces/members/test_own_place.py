"""Leaving, one's own names, and a roster that shows only oneself."""

from tests.support.typed import body, member_with, refusal, workspace_of


async def test_a_member_leaves_even_an_archive(server, owner, ws):
    place, user = workspace_of(owner, ws), await member_with(server, owner, ws)
    group = await (place / "groups").create(name="All", member_ids=[1, 2])
    await place.update(archived=True)
    token = body(await user.api.post("/tokens", json={"read_only": True}), 201)["token"]
    async with server.unchanged():
        assert refusal(await (place / "leave").post()) == (409, "owner_fixed")
        assert refusal(await server.api(token).post(f"{place.path}/leave"))[0] == 403
    body(await (workspace_of(user, ws) / "leave").post(), 204)
    assert refusal(await workspace_of(user, ws).get()) == (404, "workspace_not_found")
    assert (await (place / "groups" / group["id"]).read())["member_ids"] == [1]


async def test_a_member_edits_their_own_names_and_no_more(server, owner, ws):
    user = await member_with(server, owner, ws)
    members = workspace_of(user, ws) / "members"
    assert (await (members / 2).update(first_name="Jill", sig="jj"))["sig"] == "jj"
    await workspace_of(owner, ws).update(archived=True)
    async with server.unchanged():
        assert refusal(await (members / 1).patch(sig="x")) == (403, "missing_flag")
        assert refusal(await (members / 2).patch(role_id=0)) == (403, "missing_flag")
        assert refusal(await (members / 2).patch(sig="x")) == (409, "workspace_archived")
    await workspace_of(owner, ws).update(archived=False)
    async with server.unchanged():
        assert refusal(await (members / 2).patch(sig="x", role_id=0)) == (403, "missing_flag")
        legacy = {"ws": ws, "action": "update", "userid": 2, "sig": "x"}
        assert "editusers" in await user.legacy.post("apiUpdateWorkspaceUsers.php", **legacy)


async def test_a_hidden_roster_shows_a_plain_member_only_themselves(server, owner, ws):
    place = workspace_of(owner, ws)
    user, other = [await member_with(server, owner, ws, "viewall") for _ in range(2)]
    inviter = await member_with(server, owner, ws, "viewall", "sharews")
    await (place / "groups").create(name="Class", member_ids=[2, 3])
    mine = workspace_of(user, ws)
    cursor = (await (mine / "events").read())["resume_cursor"]
    tag = (await (mine / "groups" / 1).get()).headers["etag"]
    await place.update(hide_roster=True)
    assert refusal(await (mine / "events").get(cursor=cursor)) == (409, "cursor_outdated")
    cursor = (await (mine / "tree").read())["cursor"]
    await (workspace_of(other, ws) / "members" / 3).update(sig="hidden")
    await (mine / "members" / 2).update(sig="mine")
    await (place / "groups" / 1).update(name="Form")

    for reader, ids in ((inviter, [1, 2, 3, 4]), (other, [3]), (user, [2])):
        theirs = workspace_of(reader, ws)
        details, legacy = await (theirs / "details").read(), await reader.legacy.details(ws)
        assert (
            [each["id"] for each in details["members"]] == await (theirs / "members").ids() == ids
        )
        assert details["member_count"] == legacy["usercount"] == len(legacy["users"]) == len(ids)
        for group in details["groups"] + (await (theirs / "groups").read())["items"]:
            assert group["member_ids"] == [each for each in ids if each in (2, 3)]
    assert refusal(await (mine / "members" / 3).get()) == (404, "member_not_found")
    group = await user.api.get(f"{mine.path}/groups/1")
    assert (group.json()["member_ids"], group.headers["etag"] != tag) == ([2], True)

    own, renamed = (await (mine / "events").read(cursor=cursor))["items"]
    assert (own["member"]["sig"], own["actor"]) == ("mine", user.email)
    assert (renamed["group"]["member_ids"], renamed["actor"]) == ([2], None)
    history = (await (mine / "events").get()).text
    assert other.email not in history
    assert inviter.email not in history
