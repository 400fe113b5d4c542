"""An import from a source that fails, or onto a server that is already in use."""

import asyncio
import shutil
import signal

import asyncpg
import pytest

from tests.moving_in import vendor
from tests.moving_in.holdings import (
    ARCHIVED,
    DRAFTS,
    EDITOR,
    LARGE,
    LONER,
    MAIN,
    OWNER,
    PAPERS,
    READER,
    REPORT,
    SKETCH,
    SMALL,
    Document,
    Folder,
    Note,
)
from tests.moving_in.move import outcome
from tests.support.waiting import eventually

_WAITING_FOR_A_LOCK = """
    SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
"""


async def test_a_dry_run_reads_all_and_writes_nothing(move):
    async with move.server.unchanged():
        result = await move.run("--dry-run")
    assert result.status == 0, result.said
    asked = {
        call.params.get("ws") for call in move.vendor.calls if call.script == "listFolders.php"
    }
    assert asked == {space.id for space in move.holdings.spaces}
    assert await move.operator.legacy.create_workspace() == "100000"


async def test_a_wrong_key_is_named_and_changes_nothing(move):
    async with move.server.unchanged():
        result = await move.run(key="not-the-key-0123456789")
    assert result.status != 0
    assert "signature not valid" in result.said
    assert "not-the-key" not in result.said


async def test_passing_faults_are_outlasted(move):
    faults = [
        move.vendor.fail("listUsers.php", vendor.crashing, times=1),
        move.vendor.fail("apiListAllWorkspaces.php", vendor.slow(3), times=1),
        move.vendor.fail("apiGetWorkspaceDetails.php", vendor.fatal_error, times=1, ws=MAIN),
        move.vendor.fail("listFolders.php", vendor.ending_early, times=2, ws=MAIN),
        move.vendor.fail("apiGetFolderTags.php", vendor.hanging_up, times=1, f=PAPERS),
        move.vendor.fail("apiGetFolderTags.php", vendor.blank, times=1, f=DRAFTS),
        move.vendor.fail("listDocuments.php", vendor.blank, times=1, ws=SMALL),
    ]
    await move.finish()
    assert all(fault.struck == fault.times for fault in faults)
    await move.assert_all_arrived()


@pytest.mark.parametrize(
    ("script", "mishap", "params"),
    [
        ("apiGetWorkspaceDetails.php", vendor.refusing, {"ws": MAIN}),
        ("listFolders.php", vendor.ending_early, {"ws": MAIN}),
        ("apiGetFolderTags.php", vendor.refusing, {"f": DRAFTS}),
        ("listDocuments.php", vendor.crashing, {"ws": MAIN}),
    ],
)
async def test_a_failing_workspace_is_absent_until_a_second_run(move, script, mishap, params):
    move.vendor.fail(script, mishap, **params)
    result = await move.run()
    assert result.status != 0
    assert MAIN in result.said
    await move.assert_absent(move.holdings.workspace(MAIN))
    await move.assert_all_arrived(MAIN)

    move.vendor.faults.clear()
    await move.finish()
    await move.assert_all_arrived()
    assert await move.breaches() == {}


async def test_a_call_that_never_ends_holds_back_only_its_workspace(move):
    released = asyncio.Event()
    move.vendor.fail("listFolders.php", vendor.held_until(released), ws=MAIN)
    result = await move.run("--timeout=3")
    released.set()
    assert result.status != 0
    assert "within 3 s" in result.said
    await move.assert_absent(move.holdings.workspace(MAIN))
    await move.assert_all_arrived(MAIN)


async def test_notes_that_only_a_failing_call_shows_are_not_lost(move):
    for script in ("listDocuments.php", "listNotes.php"):
        move.vendor.fail(script, vendor.crashing, **{"api-annotateuser": READER})
    assert (await move.run()).status != 0
    move.vendor.faults.clear()
    await move.finish()
    await move.assert_all_arrived()


async def test_the_id_of_a_workspace_that_failed_is_kept_for_it(move):
    move.holdings.workspace(LARGE).details["info"]["id"] = last = str(int(ARCHIVED) + 1)
    move.vendor.fail("listFolders.php", vendor.refusing, ws=last)
    assert (await move.run()).status != 0
    assert await move.operator.legacy.create_workspace() != last

    move.vendor.faults.clear()
    await move.finish()
    await move.assert_all_arrived()


async def test_a_kill_while_reading_leaves_no_half_workspace(move):
    released = asyncio.Event()
    fault = move.vendor.fail("listDocuments.php", vendor.held_until(released), ws=MAIN)
    async with move.started() as process:
        await eventually(lambda: fault.struck)
        process.kill()
        assert await process.wait() == -signal.SIGKILL
    released.set()
    await move.assert_absent(move.holdings.workspace(MAIN))

    await move.finish()
    await move.assert_all_arrived()


async def test_a_kill_while_writing_leaves_no_half_workspace(move):
    """Notes need all else to be written first, so a lock on them stops it deep in a workspace."""
    blocker = await asyncpg.connect(move.server.database_url)
    try:
        await blocker.execute("BEGIN; LOCK notes IN SHARE MODE")
        async with move.started() as process:
            await eventually(lambda: move.server.sql(_WAITING_FOR_A_LOCK))
            process.kill()
            assert await process.wait() == -signal.SIGKILL
    finally:
        await blocker.close()
    for ws in (MAIN, ARCHIVED):
        await move.assert_absent(move.holdings.workspace(ws))
    for ws in await move.workspace_ids():
        await move.assert_arrived(move.holdings.workspace(ws))
    assert await move.breaches() == {}

    await move.finish()
    await move.assert_all_arrived()
    assert await move.breaches() == {}


async def test_two_imports_at_once_bring_everything_once(move):
    async with move.started() as first, move.started() as second:
        results = await asyncio.gather(outcome(first), outcome(second))
    await move.finish()
    await move.assert_all_arrived()
    assert await move.breaches() == {}, results


async def test_a_second_run_undoes_no_work_done_here(move):
    await move.finish()
    owner = move.user(OWNER).legacy
    await owner.ok("apiRenameFolder.php", f=PAPERS, n="Renamed here")
    await owner.ok("deleteDocument.php", **move.holdings.document(SKETCH).named)
    await move.user(LONER).legacy.ok("apiSetFolderTags.php", f="2015-06-06/home01", t="new")
    await move.user(EDITOR).legacy.ok("updateAccount.php", firstname="New", licensed=0)
    await eventually(lambda: _no_removals(move.server))
    async with move.server.unchanged():
        await move.run()


async def _no_removals(server) -> bool:
    return not await server.sql("SELECT 1 FROM file_removals")


async def test_what_was_here_before_is_not_overwritten(move):
    resident = await move.server.user(LONER)
    await resident.legacy.ok("updateAccount.php", firstname="Resident", licensed=1)
    assert await resident.legacy.create_workspace("Ours") == MAIN
    await resident.legacy.upload(MAIN, p=await resident.legacy.create_folder(MAIN))
    own = await resident.legacy.create_folder(None, "Private already")
    before = await move.server.snapshot()

    result = await move.run()
    assert result.status != 0
    assert MAIN in result.said
    changed = {table for table, _ in before - await move.server.snapshot()}
    # Their private workspace may have gained things, which moves its revision.
    assert changed <= {"workspaces"}
    assert (await resident.legacy.details(MAIN))["info"]["title"] == "Ours"
    assert len(await resident.legacy.folders(MAIN)) == 1
    private = await resident.legacy.folders(None)
    assert own in private
    assert "2015-06-06/home01" in private or LONER in result.said
    await move.assert_arrived(move.holdings.workspace(SMALL))


async def test_a_missing_file_is_listed_and_a_second_run_brings_it(move):
    shutil.rmtree(move.files / SKETCH)
    result = await move.run()
    assert result.status != 0
    assert SKETCH in result.said

    move.holdings.write_files(move.files)
    await move.finish()
    await move.assert_all_arrived()


async def test_what_cannot_be_carried_is_listed(move):
    main = move.holdings.workspace(MAIN)
    main.details["roles"][1]["viewcalendar"] = 1
    main.details["groups"][0]["members"].append(777)
    report = move.holdings.document(REPORT)
    report.meta["perPagePermissions"] = "1:nobody"
    report.notes[0].more["attachment"] = "scan.png"
    said = (await move.run()).said
    assert [
        lost
        for lost in ("viewcalendar", "member 777", "perPagePermissions", "attachment")
        if lost not in said
    ] == []


@pytest.mark.parametrize(
    "stray",
    [
        Folder("2020-01-01/orphan", "Orphan", OWNER, parent="2020-01-01/absent"),
        Folder("2020-01-01/circle", "Circle", OWNER, parent="2020-01-01/circle"),
        Folder("2020-01-01/escape", "Bell\a\x1b[2J\0", OWNER),
        Folder("2012-01-01/1", "The id of another workspace's folder", OWNER),
        Folder("2020-01-01/../x", "A path", OWNER),
        Document("2020-01-01/orphan", "a.txt", OWNER, parent="2020-01-01/absent"),
        Document("2020-01-01/bigid", "b.txt", OWNER, notes=[Note(2**40, OWNER, "A large id")]),
    ],
    ids=lambda stray: stray.id,
)
async def test_an_odd_thing_is_named_and_harms_no_other_workspace(move, stray):
    space = move.holdings.workspace(LARGE)
    (space.folders if isinstance(stray, Folder) else space.documents).append(stray)
    move.holdings.write_files(move.files)
    said = (await move.run()).said
    assert stray.id in said
    assert "\x1b[2J" not in said
    await move.assert_all_arrived(LARGE)
    assert await move.breaches() == {}


async def test_a_name_from_the_source_reaches_no_file_outside_the_folder(move):
    (move.folder / "outside.txt").write_text("not for the import")
    move.holdings.document(SKETCH).name = "../../../outside.txt"
    await move.run()
    stored = [path.read_bytes() for path in move.server.stored_files()]
    assert stored
    assert b"not for the import" not in stored


async def test_the_work_of_someone_who_has_left_stays_theirs(move):
    gone = "gone@old.example.com"
    main = move.holdings.workspace(MAIN)
    main.folders.append(Folder("2011-01-01/left01", "Left behind", gone))
    move.holdings.document(REPORT).notes.append(Note(70000, gone, "Goodbye"))
    await move.run()
    await move.assert_arrived(main)


@pytest.mark.parametrize("runs", [1, 2])
async def test_anothers_thing_at_the_top_of_a_private_workspace_is_named(move, runs):
    """With no `ws`, it cannot be told from one that is shared, except that nobody else has it."""
    private = next(space for space in move.holdings.spaces if space.owner == LONER)
    folder = Folder("2017-01-01/guest1", "A guest's", READER)
    document = Document("2017-01-01/guest2", "guest.txt", READER)
    shared = Folder(DRAFTS, "Drafts 1/2", EDITOR)
    private.folders += [folder, shared, Folder("2017-01-01/\0", "No id of ours", READER)]
    private.documents.append(document)
    for _ in range(runs):
        result = await move.run()
    assert result.status != 0
    assert [each.id for each in (folder, document, shared) if each.id in result.said] == [
        folder.id,
        document.id,
    ]
