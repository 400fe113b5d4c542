import pytest

from tests.support.typed import workspace_of


@pytest.fixture
async def jill(server, owner, ws):
    user = await server.managed_user(owner)
    await owner.legacy.add_member(ws, user.email, noemail=1)
    return user


async def note(user, document, **params):
    return document["c"], await user.legacy.ok("addNote.php", **document, **params)


async def activity(legacy, **params):
    return {
        each["email"]: [(noted["c"], noted["gid"]) for noted in each["notes"]]
        for each in await legacy.json("listActivity.php", **params)
    }


async def test_a_users_notes_are_listed_once_oldest_first_from_every_workspace(owner, ws, jill):
    assert await jill.legacy.json("listActivity.php") == [{"email": jill.email, "notes": []}]
    await owner.legacy.add_member(await owner.legacy.create_workspace(mirror=ws), jill.email)
    shared, private = await owner.legacy.upload(ws), await jill.legacy.upload(None)
    await note(owner, shared)
    written = [
        await note(jill, private),
        await note(jill, shared, type="reply", gid=1),
        await note(jill, private),
    ]
    assert await activity(jill.legacy) == {jill.email: written}
    reply = (await jill.legacy.json("listNotes.php", **shared))["notes"][1]
    [listed] = await jill.legacy.json("listActivity.php")
    assert listed["notes"][1] == shared | {"date": reply["date"], "gid": "2", "type": "reply"}


async def test_allusers_covers_those_administered_and_only_notes_that_the_caller_sees(
    server, owner, ws, jill, outsider
):
    theirs = await outsider.legacy.create_workspace()
    await outsider.legacy.add_member(theirs, jill.email, noemail=1)
    await owner.legacy.add_member(ws, outsider.email, noemail=1)
    document, elsewhere = await owner.legacy.upload(ws), await outsider.legacy.upload(theirs)
    seen = [await note(jill, document), await note(jill, await jill.legacy.upload(None))]
    private = await note(jill, document, visibility="private")
    by_server_admin = server.acting_as(await server.user(server_admin=True), jill.email)
    abroad = await note(by_server_admin, elsewhere)
    of_outsider = await note(outsider, document)

    assert await activity(owner.legacy) == {owner.email: []}
    assert await activity(owner.legacy, allusers=1) == {owner.email: [], jill.email: seen}
    as_jill = owner.legacy.acting_as(jill.email)
    assert await activity(as_jill, allusers=1) == {jill.email: [*seen, private]}
    assert await activity(by_server_admin.legacy) == {jill.email: [*seen, private, abroad]}
    assert await activity(outsider.legacy, allusers=1) == {outsider.email: [of_outsider]}
    assert (await owner.legacy.err("listActivity.php", allusers="all")).startswith("allusers: ")


async def test_notes_leave_the_list_with_their_documents(owner, ws, jill):
    place, folder = workspace_of(owner, ws), await owner.legacy.create_folder(ws)
    documents = [await owner.legacy.upload(ws, p=parent) for parent in ("", folder, "")]
    written = [await note(jill, document) for document in documents]
    assert await activity(jill.legacy) == {jill.email: written}
    await (place / "documents" / typed(documents[0]) / "trash").post()
    assert await activity(jill.legacy) == {jill.email: written[1:]}
    await (place / "folders" / folder.replace("/", "_")).update(restricted=True)
    assert await activity(jill.legacy) == {jill.email: written[2:]}
    await (place / "members" / 2).remove()
    assert await activity(jill.legacy) == {jill.email: []}
    await jill.legacy.ok("authorizeReader.php", **documents[2])
    assert await activity(jill.legacy) == {jill.email: written[2:]}
    assert (await activity(owner.legacy, allusers=1))[jill.email] == written[1:]


def typed(document):
    return "{d}_{c}".format_map(document)
