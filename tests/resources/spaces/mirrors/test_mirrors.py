from types import SimpleNamespace

import pytest

from tests.support.typed import body, refusal, workspace_of


@pytest.fixture
async def pair(server, owner, ws):
    """A master with a folder, a document and a note; and a guest who is admin of a mirror only."""
    folder = await owner.legacy.create_folder(ws, "Shared")
    doc = await owner.legacy.upload(ws, p=folder)
    await owner.legacy.ok("addNote.php", **doc, notetext="shared")
    await owner.legacy.ok("addNote.php", **doc, notetext="private", visibility="private")
    mirror, guest = await owner.legacy.create_workspace("Mirror", mirror=ws), await server.user()
    await owner.legacy.add_member(mirror, guest.email, roleid=0, noemail=1)
    return SimpleNamespace(
        mirror=mirror,
        guest=guest,
        folder=folder,
        doc=doc,
        folder_path=f"folders/{folder.replace('/', '_')}",
        doc_path="documents/{d}_{c}".format_map(doc),
    )


async def test_a_mirror_shows_the_masters_content_live(owner, ws, pair):
    guest, typed = pair.guest.legacy, workspace_of(pair.guest, pair.mirror)
    assert await guest.folders(pair.mirror) == await owner.legacy.folders(ws)
    await owner.legacy.ok("apiRenameFolder.php", f=pair.folder, n="Renamed")
    await owner.legacy.ok("apiSetFolderTags.php", f=pair.folder, t="a")
    assert (await guest.folders(pair.mirror))[pair.folder]["name"] == "Renamed"
    assert await guest.get("apiGetFolderTags.php", f=pair.folder) == "OK\na"
    assert await guest.documents(pair.mirror) == await owner.legacy.documents(ws)
    notes = (await guest.json("listNotes.php", **pair.doc))["notes"]
    assert [note["notetext"] for note in notes] == ["shared"]
    assert await (typed / pair.doc_path / "notes").ids() == [1]
    assert (await (typed / pair.doc_path / "file").get()).content == b"%PDF-1.7"
    assert refusal(await workspace_of(pair.guest, ws).get()) == (404, "workspace_not_found")


async def test_nothing_in_the_master_changes_through_a_mirror(server, owner, pair):
    typed, file = workspace_of(pair.guest, pair.mirror), ("a.pdf", b"a")
    folder, document = typed / pair.folder_path, typed / pair.doc_path
    async with server.unchanged():
        for script, params in [
            ("apiCreateFolder.php", {"ws": pair.mirror, "n": "x"}),
            ("apiRenameFolder.php", {"f": pair.folder, "n": "x"}),
            ("apiMoveFolder.php", {"f": pair.folder}),
            ("apiSetFolderTags.php", {"f": pair.folder, "t": "x"}),
            ("apiDeleteFolder.php", {"f": pair.folder}),
            ("uploadDocument.php", {"ws": pair.mirror, "Filedata": file}),
            ("uploadDocument.php", {"replace": "{d}/{c}".format_map(pair.doc), "Filedata": file}),
            ("apiMoveDocument.php", pair.doc),
            ("updateDocumentMeta.php", pair.doc | {"title": "x"}),
            ("deleteDocument.php", pair.doc),
            ("addNote.php", pair.doc),
            ("addNote.php", pair.doc | {"gid": 1, "state": "dead"}),
        ]:
            assert "read-only through a mirror" in await pair.guest.legacy.err(script, **params)
            # Nor for the master's owner, who names the mirror.
            cause = await owner.legacy.err(script, **params | {"ws": pair.mirror})
            assert "read-only through a mirror" in cause
        for reply in [
            await (typed / "folders").post(name="x"),
            await (typed / "documents").upload(),
            *[await each.patch(name="x") for each in (folder, document)],
            *[await each.delete() for each in (folder, document, document / "notes" / 1)],
            await (document / "notes").post(text="x"),
        ]:
            assert refusal(reply) == (403, "mirror_read_only")


async def test_a_ws_that_does_not_show_the_folder_is_ignored(owner, ws, pair):
    for named in (ws, await owner.legacy.create_workspace()):
        assert await owner.legacy.ok("apiRenameFolder.php", ws=named, f=pair.folder, n="x") == "x"


async def test_the_role_in_the_mirror_decides_what_is_read(owner, pair):
    role = await owner.legacy.add_setting(pair.mirror, "roles", {"name": "r", "accessws": 1})
    await (workspace_of(owner, pair.mirror) / "members" / 2).update(role_id=role)
    assert await pair.guest.legacy.folders(pair.mirror) == {}
    assert await pair.guest.legacy.err("listNotes.php", **pair.doc) == "document not found"
    await (workspace_of(owner, pair.mirror) / "roles" / role).update(flags={"viewall": True})
    download = workspace_of(pair.guest, pair.mirror) / pair.doc_path / "file"
    assert refusal(await download.get()) == (403, "missing_flag")


async def test_a_mirror_has_its_own_labels_and_can_read_the_masters(owner, ws, pair):
    await owner.legacy.add_setting(ws, "doctags", {"name": "Master's"})
    doctags = workspace_of(pair.guest, pair.mirror) / "doctags"
    await doctags.create(name="Mirror's")
    assert [tag["name"] for tag in (await doctags.read())["items"]] == ["Mirror's"]
    assert [tag["name"] for tag in (await doctags.read(master=True))["items"]] == ["Master's"]


async def test_only_an_admin_mirrors_and_only_a_shared_master(server, owner, ws, outsider, pair):
    member = await server.user()
    await owner.legacy.add_member(ws, member.email, noemail=1)
    private = body(await owner.api.put("/me/private-workspace"))["id"]
    async with server.unchanged():
        for user, master, code in [
            (outsider, ws, "workspace_not_found"),
            (member, ws, "missing_flag"),
            (owner, pair.mirror, "mirror_of_mirror"),
            (owner, private, "private_workspace"),
        ]:
            reply = await user.api.post("/workspaces", json={"name": "x", "master_id": int(master)})
            assert refusal(reply)[1] == code
            cause = await user.legacy.err("apiCreateWorkspace.php", name="x", mirror=master)
            assert cause == reply.json()["detail"]


async def test_a_master_is_deleted_only_after_its_mirrors_are_detached(owner, ws, pair):
    master = workspace_of(owner, ws)
    second = await owner.legacy.create_workspace(mirror=ws)
    assert await (master / "mirrors").ids(limit=1) == [int(pair.mirror), int(second)]
    await workspace_of(owner, second).remove()
    assert refusal(await master.delete()) == (409, "has_mirrors")
    await (master / "mirrors" / pair.mirror).remove()
    assert refusal(await (master / "mirrors" / pair.mirror).delete()) == (404, "mirror_not_found")
    assert await pair.guest.legacy.folders(pair.mirror) == {}
    assert await pair.guest.legacy.err("listNotes.php", **pair.doc) == "document not found"
    await pair.guest.legacy.create_folder(pair.mirror)
    await master.remove()


async def test_deleting_a_mirror_leaves_the_master_whole(server, owner, ws, pair):
    files = server.stored_files()
    await owner.legacy.ok("apiDeleteWorkspace.php", ws=pair.mirror)
    assert len(await owner.legacy.documents(ws)) == 1
    assert server.stored_files() == files
