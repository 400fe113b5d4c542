"""What a share and a restricted folder let each kind of reader see."""

from functools import partial
from types import SimpleNamespace

import pytest

from tests.resources.feed.events.following import feed
from tests.support.typed import body, member_with, refusal, workspace_of


@pytest.fixture
async def school(owner, ws):
    """Classes > Maths > Tests (restricted) > Marks, with a document in each."""
    place, made, parent_id = workspace_of(owner, ws), {}, None
    for name in ("classes", "maths", "tests", "marks"):
        folder = await (place / "folders").create(
            name=name, parent_id=parent_id, restricted=name == "tests"
        )
        made[name] = parent_id = folder["id"]
        upload = await (place / "documents").upload(name=f"in {name}", folder_id=parent_id)
        made[f"in_{name}"] = body(upload, 201)["id"]
    return SimpleNamespace(place=place, shares=place / "shares", **made)


async def names(place, kind, **query):
    page = await (place / kind).read(limit=1, **query)
    more = page["next_cursor"] and await names(
        place, kind, **query | {"cursor": page["next_cursor"]}
    )
    return [item["name"] for item in page["items"]] + (more or [])


async def test_a_member_sees_nothing_in_a_restricted_folder(server, owner, ws, school):
    own = workspace_of(await member_with(server, owner, ws, "viewall", "purge", "editfiles"), ws)
    assert await names(own, "folders") == ["classes", "maths"]
    assert await names(own, "folders", parent_id=school.maths) == []
    assert await names(own, "documents") == ["in classes", "in maths"]
    assert [f["name"] for f in (await (own / "tree").read())["folders"]] == ["classes", "maths"]
    assert refusal(await (own / "documents" / school.in_marks).get())[0] == 404
    assert "tests" not in str(await feed(own))
    async with server.unchanged():
        assert refusal(await (own / "folders" / school.classes).delete())[0] == 403
        assert refusal(await (own / "folders" / school.maths).patch(parent_id=None))[0] == 403


async def test_a_member_with_many_shares_finds_at_top_only_those_behind_a_wall(
    server, owner, ws, school
):
    member = await member_with(server, owner, ws, "viewall")
    share = partial(school.shares.create, email=member.email, role_id=2, send_invitation=False)
    for _ in range(20):
        folder = await (school.place / "folders").create(name="open", parent_id=school.maths)
        await share(folder_id=folder["id"])
    await share(folder_id=school.classes)
    await share(folder_id=school.marks)
    await share(document_id=school.in_tests)
    own = workspace_of(member, ws)
    assert await names(own, "folders", parent_id="top") == ["classes", "marks"]
    assert await names(own, "documents", folder_id="top") == ["in tests"]


async def test_a_guest_sees_what_is_shared_and_no_more(server, ws, school):
    guest = await server.user()
    own = workspace_of(guest, ws)
    share = await school.shares.create(folder_id=school.maths, email=guest.email, role_id=2)
    await school.shares.create(document_id=school.in_marks, email=guest.email, role_id=1)
    assert await names(own, "folders") == await names(own, "folders", parent_id="top") == ["maths"]
    assert await names(own, "folders", parent_id=school.maths) == []
    assert await names(own, "documents") == ["in marks", "in maths"]
    assert await names(own, "documents", folder_id="top") == ["in marks"]
    assert (await (own / "folders" / school.maths).read())["parent_id"] is None
    assert refusal(await (own / "details").get()) == (403, "members_only")
    assert school.classes not in str(await feed(own))
    mine = body(await guest.api.get("/shared-with-me"))["items"]
    assert [item["name"] for item in mine] == ["maths", "in marks"]
    await (school.shares / share["id"]).remove()
    assert await names(own, "folders") == []


async def test_only_a_reader_whose_view_changes_loses_their_cursor(server, owner, ws, school):
    member = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    student = workspace_of(await member_with(server, owner, ws, "viewown"), ws)
    cursors = [(await (each / "tree").read())["cursor"] for each in (member, student, school.place)]
    await (school.place / "documents" / school.in_maths).update(folder_id=school.marks)
    await (school.place / "documents" / school.in_tests).update(folder_id=None)
    assert [(e["type"], e["resource_id"]) for e in await feed(member, cursors[0])] == [
        ("document.deleted", school.in_maths),
        ("document.created", school.in_tests),
    ]
    await (school.place / "folders" / school.tests).update(restricted=False)
    assert refusal(await (member / "events").get(cursor=cursors[0])) == (409, "cursor_outdated")
    assert await feed(student, cursors[1]) == []
    assert len(await feed(school.place, cursors[2])) == 3
