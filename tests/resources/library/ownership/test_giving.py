"""Giving folders and documents to another member."""

import pytest

from tests.resources.feed.events.copies import Copy
from tests.support.typed import body, member_with, refusal, workspace_of

WORKS = ("viewown", "upload", "annotate")


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


async def furnish(place):
    """A folder that holds a folder and a document."""
    folder = place / "folders" / (top := (await (place / "folders").create(name="Top"))["id"])
    inner = await (place / "folders").create(name="Inner", parent_id=top)
    document = body(await (place / "documents").upload(folder_id=top), 201)
    return folder, place / "folders" / inner["id"], place / "documents" / document["id"]


async def test_an_admin_gives_a_folder_but_not_what_is_in_it(server, owner, ws, place):
    old, new = [await member_with(server, owner, ws, *WORKS) for _ in range(2)]
    folder, inner, _ = await furnish(workspace_of(old, ws))
    path = place / "folders" / (await folder.read())["id"]
    async with server.unchanged():
        assert (await folder.update(owner=old.email))["version"] == 1
        assert refusal(await folder.patch(owner=new.email, name="X")) == (403, "missing_flag")
        assert refusal(await path.patch(owner="a@b.c", name="X")) == (422, "owner_not_member")
        transfer = workspace_of(old, ws) / "transfer-content"
        assert refusal(await transfer.post(**{"from": old.email, "to": new.email}))[0] == 403
    given = await path.update(owner=new.email, name="Given")
    assert (given["owner"], given["name"]) == (new.email, "Given")
    assert await (workspace_of(new, ws) / "folders").ids() == [given["id"]]
    assert refusal(await folder.get()) == (404, "folder_not_found")
    assert (await inner.read())["parent_id"] is None


async def test_a_deleted_accounts_content_is_transferred_with_its_trash(server, owner, ws, place):
    old, new = await server.managed_user(owner), await member_with(server, owner, ws, *WORKS)
    await (place / "members").create(email=old.email, role_id=1)
    folder, inner, _ = await furnish(workspace_of(old, ws))
    top, trashed = await folder.read(), body(await (inner / "trash").post())
    [account] = body(await owner.api.get("/accounts", params={"email": old.email}))["items"]
    body(await owner.api.delete(f"/accounts/{account['id']}"), 204)
    transfer, people = place / "transfer-content", {"from": old.email, "to": new.email}
    async with server.unchanged():
        assert (await (place / "folders" / top["id"]).update(owner=old.email))["owner_deleted"]
        assert refusal(await transfer.post(**people | {"to": "a@b.c"})) == (422, "owner_not_member")
    assert body(await transfer.post(**people)) == {"folders": 2, "documents": 1}
    async with server.unchanged():
        assert body(await transfer.post(**people)) == {"folders": 0, "documents": 0}
    theirs = workspace_of(new, ws)
    body(await (theirs / "trash" / trashed["id"] / "restore").post())
    restored = await (theirs / "folders" / trashed["id"]).read()
    assert (restored["owner"], restored["owner_deleted"]) == (new.email, False)
    assert restored["parent_id"] == top["id"]


async def test_feedback_passes_to_the_new_owner_and_to_nobody_else(server, owner, ws, place):
    people = [await member_with(server, owner, ws, "viewall", *WORKS) for _ in range(4)]
    old, new, pupil, _ = people
    document_id = body(await (workspace_of(old, ws) / "documents").upload(), 201)["id"]
    notes = {u.email: workspace_of(u, ws) / "documents" / document_id / "notes" for u in people}

    async def write(user, **fields):
        return (await notes[user.email].create(text="", **{"visibility": "feedback"} | fields))[
            "id"
        ]

    public = await write(pupil, visibility="shared")
    mark, aside = await write(old, reply_to=public), await write(new, reply_to=public)
    question = await write(pupil)
    answer = await write(old, reply_to=question)
    await (place / "documents" / document_id).update(owner=new.email)
    more = await write(new, reply_to=answer)
    assert [await notes[user.email].ids() for user in people] == [
        [public, mark],
        [public, mark, aside, question, answer, more],
        [public, mark, question, answer, more],
        [public],
    ]


@pytest.mark.parametrize("divided", [False, True])
@pytest.mark.parametrize("sight", ["viewown", "viewall"])
async def test_copies_converge(server, owner, ws, place, sight, divided):
    old, new, other = [await member_with(server, owner, ws, sight, *WORKS) for _ in range(3)]
    if divided:
        await (place / "folders").create(name="Closed", restricted=True)
    folder, _, document = await furnish(workspace_of(old, ws))
    folder_id, document_id = (await folder.read())["id"], (await document.read())["id"]
    for visibility in ("shared", "feedback"):
        await (place / "documents" / document_id / "notes").create(text="", visibility=visibility)
    places = [workspace_of(user, ws) for user in (old, new, other)]
    copies = [await Copy(each, from_tree=True, limit=3).start() for each in places]
    for give in (
        lambda: (place / "documents" / document_id).patch(owner=new.email),
        lambda: (place / "folders" / folder_id).patch(owner=new.email),
        lambda: (place / "transfer-content").post(**{"from": new.email, "to": old.email}),
    ):
        body(await give())
        for copy in copies:
            truth = await Copy(copy.place, from_tree=True, limit=3).start()
            for each in (copy, Copy(copy.place, from_tree=False, limit=100)):
                await each.catch_up()
                assert (each.things, each.notes) == (truth.things, truth.notes)
    assert copies[2].restarts == 0
