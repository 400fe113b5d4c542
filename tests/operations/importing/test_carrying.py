"""What arrives, and that it works as if it had been made here."""

import asyncio

import pytest

from annotate_ws.kit.errors import StartupError
from annotate_ws.operations.importing import repository
from tests.cli.shell import Shell
from tests.operations.importing.moving import states, text_of
from tests.resilience.invariants import breaches

_SAME_COLUMNS = {
    "folders": "id, parent_id, folded_name, natural_key, terms, restricted, owner_deleted, "
    "parent_owner_id = owner_id",
    "documents": "id, title, folded_name, natural_key, terms, size, sha256, content_type, extra, "
    "note_tags, last_note_id, parent_owner_id = owner_id, date_trunc('second', created_at)",
    "notes": "id, document_id, reply_to, terms, visibility, author, edited_by",
}


def typed(legacy_id: str) -> str:
    return legacy_id.replace("/", "_")


async def furnish(move, ws):
    owner, legacy = move.owner, move.owner.legacy
    jill, guest, gone = [await move.source.managed_user(owner) for _ in range(3)]
    gone_id = await legacy.add_member(ws, gone.email, noemail=1)
    jill_id = await legacy.add_member(ws, jill.email, firstname="Jill", noemail=1)
    await legacy.add_setting(ws, "groups", {"name": "Editors", "members": [gone_id, jill_id]})
    await legacy.add_setting(ws, "roles", {"name": "Student", "accessws": 1})
    fields = [{"name": "total", "type": "number", "unit": "€"}]
    await legacy.add_setting(ws, "doctypes", {"name": "Bill", "customFields": fields, "k": [1.5]})
    await legacy.add_setting(ws, "doctags", {"name": "Urgent", "color": "red"})
    await legacy.update_setting(ws, "settings", {"thumbSize": "l", "theme": {"dark": True}})
    top = await legacy.create_folder(ws, "Études 10")
    inner = await jill.legacy.create_folder(ws, "Inner", top)
    await gone.legacy.create_folder(ws, "Left behind", top)
    await gone.legacy.ok("apiDeleteAccount.php", delete=1)
    closed = await legacy.create_folder(ws, "Closed")
    await owner.api.patch(f"/workspaces/{ws}/folders/{typed(closed)}", json={"restricted": True})
    await legacy.ok("apiSetFolderTags.php", f=inner, t="typo,query")
    await guest.legacy.ok("apiAcceptFolderInvite.php", f=inner, s=owner.email)
    plan = await move.upload(owner, ws, "plan.pdf", p=inner, desc="About zeppelins", tags="a,b")
    await legacy.ok("addNote.php", **plan, notetext="Why?", tags="query")
    await jill.legacy.ok("addNote.php", **plan, notetext="Because", type="reply", gid=1)
    await jill.legacy.ok("addNote.php", **plan, notetext="Mine", visibility="private")
    await guest.legacy.ok("addNote.php", **plan, notetext="Aside", visibility="private")
    aside = {"type": "reply", "visibility": "feedback"}
    await jill.legacy.ok("addNote.php", **plan, notetext="Open")
    await guest.legacy.ok("addNote.php", **plan, **aside, notetext="Between us", gid=5)
    await legacy.ok("addNote.php", **plan, **aside, notetext="Not for Jill", gid=6)
    await legacy.ok("updateDocumentMeta.php", **plan, title="Plan", x_ref="7", closedForComments=1)
    diary = await move.upload(jill, None, "diary.txt", p=await jill.legacy.create_folder(None))
    await guest.legacy.ok("authorizeReader.php", **diary)
    await jill.legacy.ok("apiAddContacts.php", e="friend@example.com")
    return jill, guest, plan


async def test_everyone_is_told_the_same_by_both_servers(move, ws):
    jill, guest, plan = await furnish(move, ws)
    mirror = await move.owner.legacy.create_workspace("Mirror", mirror=ws)
    before = await move.source.snapshot()
    owner = await move.arrive()

    assert await move.source.snapshot() == before
    whole = {"withmeta": 1, "withnotes": 1}
    for user, spaces in ((move.owner, [ws, mirror]), (jill, [ws, None]), (guest, [None])):
        there, here = user.legacy, owner.legacy.acting_as(user.email)
        for script in ("apiListWorkspaces.php", "apiGetContacts.php", "listUsers.php"):
            assert await here.json(script) == await there.json(script)
        assert await here.json("listNotes.php", **plan) == await there.json("listNotes.php", **plan)
        for each in spaces:
            assert await here.folders(each) == await there.folders(each)
            assert await here.documents(each, **whole) == await there.documents(each, **whole)
            if user is not guest:
                assert await here.details(each) == await there.details(each)
    for table, columns in _SAME_COLUMNS.items():
        select = f"SELECT {columns} FROM {table} WHERE workspace_id = $1 ORDER BY 1, 2"
        assert await move.target.sql(select, int(ws)) == await move.source.sql(select, int(ws))
    assert not [row for row in await move.target.snapshot() if row[0] in ("mail", "file_removals")]
    # As in a clone, the feed starts from the whole workspace.
    without_events = "a folder, document or member that differs from its last event"
    assert (await breaches(move.target)).keys() <= {without_events}


async def test_work_goes_on_with_ids_that_collide_with_none(move, ws):
    *_, plan = await furnish(move, ws)
    owner = await move.arrive()
    here, document = owner.legacy, f"/workspaces/{ws}/documents/{plan['d']}_{plan['c']}"
    cursor = (await owner.api.get(f"/workspaces/{ws}/tree")).json()["cursor"]

    assert int(await here.create_workspace()) == int(ws) + 2  # After Jill's private one.
    assert await here.add_member(ws, "new@example.com", noemail=1) == 4
    kinds = ("groups", "roles", "doctypes", "doctags")
    assert [await here.add_setting(ws, kind, {"name": "New"}) for kind in kinds] == [2, 4, 2, 2]
    await here.ok("updateDocumentMeta.php", **plan, closedForComments=0)
    assert await here.ok("addNote.php", **plan, notetext="New") == "8"
    await here.acting_as("new@example.com").ok("authorizeReader.php", **plan)
    assert (await owner.api.get(f"{document}/file")).content == b"plan.pdf"
    found = await owner.api.get("/search", params={"q": "zeppelin"})
    assert len(found.json()["items"]) == 1
    events = await owner.api.get(f"/workspaces/{ws}/events", params={"cursor": cursor})
    assert events.json()["items"][0]["type"] == "member.added"
    await here.ok("deleteDocument.php", **plan)
    assert len(move.target.stored_files()) == 1


async def test_a_dry_run_writes_nothing_and_foretells_the_report(move, ws):
    await furnish(move, ws)
    await move.owner.legacy.create_workspace("Mirror", mirror=ws)
    async with move.target.unchanged():
        dry = text_of(await move.run(dry_run=True))
    assert await move.target.sql("SELECT FROM pg_sequences WHERE last_value IS NOT NULL") == []
    real = text_of(await move.run())
    assert "not kept" not in real
    assert dry.replace("would be ", "") == f"{real}\nThis was a dry run: nothing was written."


async def test_a_rerun_overwrites_nothing_and_lists_what_differs(move, ws):
    folder = await move.owner.legacy.create_folder(ws, "Old")
    owner = await move.arrive()
    assert (await move.run()).is_complete
    await owner.legacy.ok("apiRenameFolder.php", f=folder, n="New")
    later = await move.owner.legacy.create_folder(ws)
    async with move.target.unchanged():
        report = await move.run()
    assert (states(report), report.is_complete) == ({ws: "imported before"}, False)
    assert report.outcomes[0].differences == [
        f"folder {folder}: name is 'Old' there and 'New' here",
        f"folder {later}: is only there",
    ]


async def test_an_id_or_a_private_workspace_made_here_is_a_conflict(move, ws):
    await move.owner.legacy.create_folder(None)
    free = await move.owner.legacy.create_workspace()
    twin = await move.target.user(move.owner.email)
    await twin.legacy.ok("updateAccount.php", sig="kept")
    await move.target.sql("SELECT setval('workspaces_id_seq', $1, false)", int(free) + 1)
    await twin.legacy.create_folder(None)
    await move.target.sql("SELECT setval('workspaces_id_seq', $1, false)", int(ws))
    assert await twin.legacy.create_workspace() == ws

    report = await move.run()
    assert states(report) == {ws: "conflict", str(int(ws) + 1): "conflict", free: "imported"}
    assert "its id is taken by a workspace that was made here" in text_of(report)
    assert not report.is_complete
    assert [tuple(row) for row in await move.target.sql("SELECT sig FROM accounts")] == [("kept",)]


async def test_a_server_admin_brings_each_tenant_as_a_tenant(move, make_server):
    move.source = await make_server()
    move.owner, head = await move.source.user(server_admin=True), await move.source.user()
    managed = await move.source.managed_user(head)
    ws = await managed.legacy.create_workspace()
    await move.arrive()
    head = await move.target.give_key(head.email)
    assert (await head.legacy.acting_as(managed.email).details(ws))["info"]["id"] == ws


async def test_another_tenants_people_do_not_join_the_signers(move, ws):
    stranger = await move.source.managed_user(rival := await move.source.user())
    await move.owner.legacy.add_member(ws, stranger.email, noemail=1)
    owner = await move.arrive()
    assert (await move.target.acting_as(owner, stranger.email).api.get("/me")).status_code == 403

    move.owner = rival
    assert f"not kept: that {rival.email} may act for {stranger.email}" in text_of(await move.run())


async def test_accounts_are_not_given_to_whoever_made_their_head_here(move):
    managed = await move.source.managed_user(move.owner)
    await move.target.managed_user(await move.target.user(), move.owner.email)
    async with move.target.unchanged():
        with pytest.raises(StartupError, match="keys create"):
            await move.run()

    owner = await move.target.give_key(move.owner.email)
    assert "not kept" not in text_of(await move.run())
    assert (await move.target.acting_as(owner, managed.email).api.get("/me")).status_code == 200


async def test_a_mirror_waits_for_its_master_and_follows_one_that_has_changed(move, ws):
    folder = await move.owner.legacy.create_folder(ws)
    mirror = await move.owner.legacy.create_workspace("Mirror", mirror=ws)
    owner = await move.target.user(move.owner.email)
    await move.target.sql("SELECT setval('workspaces_id_seq', $1, false)", int(ws))
    assert await owner.legacy.create_workspace("In the way") == ws
    assert states(await move.run()) == {ws: "conflict", mirror: "not carried"}

    await owner.api.delete(f"/workspaces/{ws}")
    assert (await move.run()).is_complete
    await owner.api.delete(f"/workspaces/{mirror}")
    await owner.legacy.ok("apiDeleteFolder.php", f=folder)
    assert states(await move.run()) == {ws: "imported before", mirror: "imported"}
    assert (await owner.api.get(f"/workspaces/{mirror}")).json()["master_id"] == int(ws)


async def test_content_that_has_moved_since_does_not_make_a_mirror(move, ws):
    folder = await move.owner.legacy.create_folder(ws)
    await move.arrive()
    other = await move.owner.legacy.create_workspace()
    there = {"workspace_id": int(other), "parent_id": None}
    await move.owner.api.post(f"/workspaces/{ws}/folders/{typed(folder)}/move", json=there)
    assert states(await move.run()) == {ws: "imported before", other: "conflict"}


async def test_the_command_reports_and_keeps_the_key_to_itself(move, ws, tmp_path):
    document = await move.upload(move.owner, ws, "a\u202eb.txt")
    variables = {
        "ANNOTATE_DATABASE_URL": move.target.database_url,
        "ANNOTATE_DATA_DIR": str(move.target.settings.data_dir),
        "ANNOTATE_IMPORT_KEY": move.owner.key,
    }
    shell, arguments = Shell(tmp_path, variables), (move.source.url, "--user", move.owner.email)
    failed = await asyncio.to_thread(shell.run, "import", *arguments)
    done = await asyncio.to_thread(shell.run, "import", *arguments, "--files", str(move.files))

    mistyped = Shell(tmp_path, {"ANNOTATE_DATA_DIR": str(tmp_path / "unmade")})
    refused = await asyncio.to_thread(
        mistyped.run, "import", "a.example", *arguments[1:], "--key=k"
    )

    assert "the URL must look like" in refused.stderr
    assert not (tmp_path / "unmade").exists()
    assert (failed.returncode, done.returncode) == (1, 0), failed.stderr + done.stderr
    assert f"{document['c']}/a\\u202eb.txt: is missing" in failed.stdout
    assert done.stdout.endswith("Workspaces: 1 imported. With differences: 0.\n")
    assert f"[1/1] workspace {ws}" in done.stderr
    assert move.owner.key not in failed.stdout + failed.stderr + done.stdout + done.stderr


async def test_a_large_workspace_after_a_small_one_is_not_read_once_for_each_folder(
    move, ws, monkeypatch
):
    legacy, count, insert, read = move.owner.legacy, 3000, repository.insert, []
    await legacy.create_folder(ws, parent=await legacy.create_folder(ws))
    large = await legacy.create_workspace()
    fill = """
        INSERT INTO folders (
            workspace_id, id, parent_id, name, folded_name, natural_key, owner_id, owner)
        SELECT id, '2020-01-01_' || id || n, '2020-01-01_' || id || nullif(n / 2, 0), 'f', 'f', 'f',
               owner_id, owner
        FROM workspaces, generate_series(1, $2) n WHERE id = $1
    """
    await move.source.sql(fill, int(large), count)
    entries_read = """
        SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) FROM pg_index
        WHERE indrelid = 'folders'::regclass
    """

    async def counted(db, table, rows):
        before = await db.value(entries_read)
        await insert(db, table, rows)
        read.append(await db.value(entries_read) - before)

    monkeypatch.setattr(repository, "insert", counted)
    await move.arrive()
    assert count - 1 <= max(read) < 3 * count
