"""The threads and the readers that listNotes.php shows, and to whom."""

from tests.support.typed import workspace_of


async def share(desk, **fields):
    document_id = "{d}_{c}".format_map(desk.doc)
    shares = workspace_of(desk.admin, desk.ws) / "shares"
    await shares.create(document_id=document_id, send_invitation=False, **fields)


async def readers(desk, user, ws=None):
    meta = (await user.legacy.json("listNotes.php", **desk.doc, ws=ws))["meta"]
    [document] = await user.legacy.documents(ws or desk.ws, withmeta=1)
    assert document["meta"] == meta
    return meta["readers"]


def reader(user, role, sig=None, **more):
    return {"email": user.email, "role": str(role), "sig": sig or user.email.split("@")[0], **more}


async def test_a_note_holds_the_replies_that_the_caller_sees_and_the_flat_list_stays(desk):
    first, second = [await desk.add(desk.writer, notetext=text) for text in "ab"]
    await desk.add(desk.reader, type="reply", gid=second, notetext="b1")
    await desk.add(desk.reader, type="reply", gid=first, notetext="a1", visibility="private")
    await desk.add(desk.other, type="reply", gid=first, notetext="a2")
    for user, hidden in ((desk.reader, []), (desk.admin, ["a1"])):
        notes = (await user.legacy.json("listNotes.php", **desk.doc))["notes"]
        flat = {note["notetext"]: note for note in notes}
        assert list(flat) == [text for text in ("a", "b", "b1", "a1", "a2") if text not in hidden]
        assert flat["a"]["replies"] == [flat[text] for text in ("a1", "a2") if text not in hidden]
        assert (flat["b"]["replies"], flat["b1"]["replies"]) == ([flat["b1"]], [])


async def test_readers_are_the_people_whose_shares_the_caller_sees(server, desk):
    guest = await server.user()
    group = await desk.admin.legacy.add_setting(desk.ws, "groups", {"name": "G", "members": [4]})
    await share(desk, email=desk.reader.email, role_id=1)
    await share(desk, email=guest.email, role_id=2, expires_at="2999-01-01T00:00:00Z")
    await share(desk, group_id=group, role_id=2)
    await (workspace_of(desk.admin, desk.ws) / "members" / 4).update(role_id=2)
    of_guest = reader(guest, 2, expires="2999-01-01 00:00:00")
    assert await readers(desk, desk.admin) == [reader(desk.reader, 1, "Sig"), of_guest]
    assert await readers(desk, guest) == [of_guest]
    assert await readers(desk, desk.other) == []
    mirror = await desk.admin.legacy.create_workspace(mirror=desk.ws)
    assert await readers(desk, desk.admin, mirror) == []


async def test_a_members_sig_is_kept_from_those_who_do_not_see_the_roster(server, desk):
    guest, place = await server.user(), workspace_of(desk.admin, desk.ws)
    await (place / "members" / 4).update(role_id=2)
    await share(desk, email=desk.reader.email, role_id=2)
    for sharer in (guest, desk.other):
        await share(desk, email=sharer.email, role_id=0)
    assert (await readers(desk, guest))[0] == reader(desk.reader, 2)
    assert (await readers(desk, desk.other))[0] == reader(desk.reader, 2, "Sig")
    await place.update(hide_roster=True)
    assert (await readers(desk, desk.other))[0] == reader(desk.reader, 2)
