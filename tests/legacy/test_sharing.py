"""The vendor's sharing calls, and shared things in the calls that name no workspace."""

import asyncio

import pytest

from tests.legacy.vocabulary import SETTINGS
from tests.support.typed import member_with, workspace_of
from tests.support.users import unique_email

AUTHORIZE = "authorizeReader.php"
INVITE = "apiInviteToShareFolder.php"
ACCEPT = "apiAcceptFolderInvite.php"


@pytest.fixture
async def jill(server, owner):
    return await server.managed_user(owner)


@pytest.fixture
async def jack(server, owner):
    return await server.managed_user(owner)


@pytest.fixture
def shares(owner, ws):
    return workspace_of(owner, ws) / "shares"


def typed(folder):
    return folder.replace("/", "_")


async def held(shares):
    return [(share["email"], share["role_id"]) for share in (await shares.read())["items"]]


async def places(user, **params):
    documents = await user.legacy.documents(None, **params)
    return [(document["name"], document["parentid"]) for document in documents]


async def test_a_reader_is_authorized_annotates_and_drops_the_document(jill, jack):
    folder = await jill.legacy.create_folder(None)
    document = await jill.legacy.upload(None, "plan.pdf", p=folder)
    await jill.legacy.upload(None, "secret.pdf", p=folder)
    assert await jack.legacy.err("listNotes.php", **document) == "document not found"

    assert await jack.legacy.get(AUTHORIZE, **document) == "OK"
    await jack.legacy.ok("addNote.php", **document, notetext="Why?")
    [listed] = await jack.legacy.documents(None, withmeta=1, withnotes=1)
    assert (listed["parentid"], listed["meta"]["title"]) == ("", "plan.pdf")
    assert [note["notetext"] for note in listed["notes"]] == ["Why?"]
    assert await jack.legacy.folders(None) == {}

    assert await jack.legacy.get("deleteDocument.php", **document) == "OK"
    assert await places(jack) == []
    assert len((await jill.legacy.json("listNotes.php", **document))["notes"]) == 1


async def test_a_folder_is_accepted_and_worked_in_with_no_ws(jill, jack):
    above = await jill.legacy.create_folder(None, "Above")
    folder = await jill.legacy.create_folder(None, "B", above)
    assert await jack.legacy.post(ACCEPT, f=folder, s=jill.email) == "OK"
    inner = await jack.legacy.create_folder(None, "Inner", folder)
    await jack.legacy.upload(None, "b.pdf", p=inner)
    assert (await jack.legacy.json("apiListWorkspaces.php"))["hasprivate"] == 0
    assert await places(jack, p=inner) == await places(jill) == [("b.pdf", inner)]

    first, last = [await jack.legacy.create_folder(None, name) for name in "AC"]
    await jack.legacy.upload(None, "c.pdf")
    listing = await jack.legacy.json("listFolders.php")
    assert listing["topids"] == [first, folder, last]
    shown = listing["foldersbyid"][folder]
    assert (shown["parentid"], shown["childids"]) == ("", [inner])
    assert shown["meta"]["shares"] == [
        {"id": 1, "email": jack.email, "roleid": 1, "sharedby": jill.email, "expires": ""}
    ]
    assert await places(jack) == [("b.pdf", inner), ("c.pdf", "")]
    assert await places(jack, p="top") == [("c.pdf", "")]
    assert await places(jack, to="2000_01") == []
    assert "not found" in await jack.legacy.err("apiCreateFolder.php", n="New", p=above)


async def test_an_invitation_counts_at_once_in_another_tenant(server, legacy, ws, shares, outsider):
    folder, fresh = await legacy.create_folder(ws), unique_email("zed")
    await legacy.ok(INVITE, f=folder, e=f"{fresh}, {outsider.email},{fresh},{legacy.api_user}")
    assert await held(shares) == [(outsider.email, 1), (fresh, 1)]
    assert list(await outsider.legacy.folders(None)) == [folder]
    async with server.unchanged():
        assert await outsider.legacy.post(ACCEPT, f=folder, s=legacy.api_user) == "OK"
        assert "sharews" in await outsider.legacy.err(INVITE, f=folder, e=unique_email())


async def test_a_refused_invitation_invites_nobody(server, owner, legacy, ws):
    folder, good = await legacy.create_folder(ws), unique_email()
    sharer = await member_with(server, owner, ws, "accessws", "viewall", "sharews")
    crowd = ",".join(unique_email() for _ in range(201))
    async with server.unchanged():
        assert await legacy.err(INVITE, f=folder, e=f"{good},x") == "e.1: must be an email address"
        assert await legacy.err(INVITE, f=folder, e=" , ") == "e: is required"
        assert "200" in await legacy.err(INVITE, f=folder, e=crowd)
        assert "flags that you lack" in await sharer.legacy.err(INVITE, f=folder, e=good)
        assert await legacy.err(ACCEPT, f=folder, s="x") == "s: must be an email address"
    await legacy.ok(SETTINGS, ws=ws, setting="roles", action="delete", json={"id": 1})
    async with server.unchanged():
        assert "role 1" in await legacy.err(INVITE, f=folder, e=good)


async def test_repeats_make_one_share_and_lower_nothing(server, legacy, ws, shares, jill, jack):
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)
    await asyncio.gather(*(jill.legacy.ok(AUTHORIZE, **document) for _ in range(6)))
    await shares.create(folder_id=typed(folder), email=jill.email, role_id=0)
    await shares.create(folder_id=typed(folder), email=jack.email, role_id=2)
    await legacy.ok(INVITE, f=folder, e=f"{jill.email},{jack.email}")
    assert await held(shares) == [(jill.email, 2), (jill.email, 0), (jack.email, 1)]
    async with server.unchanged():
        await jill.legacy.ok(ACCEPT, f=folder, s=legacy.api_user)
        await jill.legacy.ok(AUTHORIZE, **document)
        await legacy.ok(AUTHORIZE, **document)


async def test_a_signer_gives_only_what_it_could_share(server, legacy, ws, outsider):
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)
    sender, reader = [await server.managed_user(outsider) for _ in range(2)]
    await legacy.add_member(ws, sender.email, 0, noemail=1)
    await legacy.ok(INVITE, f=folder, e=sender.email)
    async with server.unchanged():
        assert await sender.legacy.folders(None) == {}
        assert await reader.legacy.err(AUTHORIZE, **document) == "document not found"
        for email in (sender.email, legacy.api_user):
            assert await reader.legacy.err(ACCEPT, f=folder, s=email) == "folder not found"
    await legacy.add_member(ws, outsider.email, 1, noemail=1)
    async with server.unchanged():
        assert "sharews" in await reader.legacy.err(AUTHORIZE, **document)
        assert "sharews" in await outsider.legacy.err(ACCEPT, f=folder, s=legacy.api_user)


async def test_a_member_lists_only_what_is_shared(owner, legacy, ws, shares, jill):
    group = await legacy.add_setting(
        ws, "groups", {"name": "Team", "members": [await legacy.add_member(ws, jill.email)]}
    )
    above = await legacy.create_folder(ws, "Above")
    folder = await legacy.create_folder(ws, "Given", above)
    closed = await legacy.create_folder(ws, "Closed", folder)
    for name, parent in [("above", above), ("given", folder), ("closed", closed)]:
        await legacy.upload(ws, name, p=parent)
    assert set((await legacy.folders(ws))[closed]["meta"]) == {"created", "tags"}
    await (workspace_of(owner, ws) / "folders" / typed(closed)).update(restricted=True)
    until = "2999-01-31T09:30:00Z"
    await shares.create(folder_id=typed(folder), group_id=group, role_id=2, expires_at=until)
    await legacy.ok(INVITE, f=folder, e=unique_email())

    [shown] = (await jill.legacy.folders(None)).values()
    assert (shown["id"], shown["parentid"], shown["childids"]) == (folder, "", [])
    [share] = shown["meta"]["shares"]
    assert (share["groupid"], share["expires"]) == (group, "2999-01-31 09:30:00")
    assert await places(jill) == [("given", folder)]
    assert "not found" in await jill.legacy.err("apiCreateFolder.php", n="New", p=above)
    everything = await legacy.folders(ws)
    assert everything[closed]["meta"]["restricted"] == 1
    assert len(everything[folder]["meta"]["shares"]) == 2


async def test_deleting_drops_only_a_guests_direct_share(server, legacy, ws, jill, jack):
    folder = await legacy.create_folder(ws)
    document = await legacy.upload(ws, p=folder)
    await legacy.ok(INVITE, f=folder, e=jill.email)
    await legacy.add_member(ws, jack.email, 2)
    await jack.legacy.ok(AUTHORIZE, **document)
    async with server.unchanged():
        for user in (jill, jack):
            assert "purge" in await user.legacy.err("deleteDocument.php", **document)
