"""Work goes on with imported data as with any other."""

import io
import zipfile
from dataclasses import replace

import pytest

from annotate_ws.config import Settings
from tests.moving_in.holdings import (
    ARCHIVED,
    CROWDED,
    DEEP,
    DRAFTS,
    EDITOR,
    LONER,
    MAIN,
    OWNER,
    PAPERS,
    READER,
    REPORT,
    SKETCH,
)
from tests.moving_in.move import outcome, typed
from tests.support.server import running_server
from tests.support.typed import body, refusal, workspace_of


@pytest.fixture
async def moved(move):
    await move.finish()
    yield move
    assert await move.breaches() == {}


async def test_new_ids_of_every_kind_pass_the_imported_ones(moved):
    owner, held = moved.user(OWNER), moved.holdings.workspace(MAIN).details
    workspace = workspace_of(owner, MAIN)
    for kind in ("groups", "roles", "doctypes", "doctags"):
        new = await (workspace / kind).create(name="New")
        assert new["id"] > max(each["id"] for each in held[kind]), kind
    joined = await (workspace / "members").create(email=LONER, role_id=5, send_invitation=False)
    assert joined["id"] > max(each["id"] for each in held["users"])
    notes = workspace / "documents" / typed(REPORT) / "notes"
    assert (await notes.create(text="New"))["id"] > 60000
    assert (await notes.create(text="An answer", reply_to=1))["reply_to"] == 1

    imported = await moved.workspace_ids()
    made = {await owner.legacy.create_workspace() for _ in range(3)}
    made.add(str((await (workspace / "clone").create(name="Clone"))["id"]))
    made.add(str(body(await moved.user(READER).api.put("/me/private-workspace"))["id"]))
    assert len(made - imported) == 5
    await moved.operator.legacy.acting_as("new@example.com").ok("createAccount.php")
    await moved.assert_all_arrived(MAIN)


async def test_roles_and_the_archive_bind(moved):
    refused = await (workspace_of(moved.user(READER), MAIN) / "folders").post(name="No")
    assert refusal(refused) == (403, "missing_flag")
    await moved.user(EDITOR).legacy.ok("apiRenameFolder.php", f=PAPERS, n="Yes")
    closed = await (workspace_of(moved.operator, ARCHIVED) / "folders").post(name="No")
    assert refusal(closed) == (409, "workspace_archived")


async def test_it_goes_to_the_trash_and_comes_back(moved):
    workspace = workspace_of(moved.user(OWNER), MAIN)
    body(await (workspace / "folders" / typed(PAPERS) / "trash").post())
    assert await (workspace / "documents").ids() == [typed(SKETCH)]
    body(await (workspace / "trash" / typed(PAPERS) / "restore").post())
    await moved.assert_all_arrived()


async def test_it_is_shared_zipped_and_copied(moved):
    workspace, report = workspace_of(moved.user(OWNER), MAIN), moved.holdings.document(REPORT)
    await (workspace / "shares").create(folder_id=typed(DRAFTS), email=LONER, role_id=70001)
    guest = workspace_of(moved.user(LONER), MAIN)
    assert set(await (guest / "folders").ids()) == {typed(DRAFTS), typed(DEEP)}
    zipped = await (guest / "folders" / typed(DRAFTS) / "zip").get()
    with zipfile.ZipFile(io.BytesIO(zipped.content)) as archive:
        assert [archive.read(n) for n in archive.namelist() if n[-1] != "/"] == [report.content]

    document = workspace / "documents" / typed(REPORT)
    copy = await (document / "copy").create(workspace_id=int(CROWDED))
    await workspace.remove()
    copied = workspace_of(moved.user(OWNER), CROWDED) / "documents" / copy["id"]
    assert (await (copied / "file").get()).content == report.content


async def test_the_feed_goes_on_from_it(moved):
    reader = workspace_of(moved.user(READER), MAIN)
    cursor = (await (reader / "tree").read())["cursor"]
    await moved.user(OWNER).legacy.ok("apiRenameFolder.php", f=DRAFTS, n="Final")
    [event] = (await (reader / "events").read(cursor=cursor))["items"]
    assert (event["folder"]["id"], event["folder"]["name"]) == (typed(DRAFTS), "Final")
    for email in (OWNER, READER):
        history = await (workspace_of(moved.user(email), MAIN) / "events").read(limit=1000)
        assert history["items"][-1] == event


async def test_it_survives_a_backup_and_restore(moved, postgres, tmp_path):
    backup = tmp_path / "backup.zip"
    async with moved.command("backup", backup) as process:
        assert (await outcome(process)).status == 0
    async with postgres.database() as url:
        elsewhere = {"database_url": url, "data_dir": tmp_path / "restored"}
        async with moved.command("restore", backup, **elsewhere) as process:
            assert (await outcome(process)).status == 0
        async with running_server(Settings(_env_file=None, **elsewhere)) as server:
            restored = replace(moved, server=server, operator=await server.user(server_admin=True))
            await restored.assert_all_arrived()
            await restored.finish()
            assert await restored.user(OWNER).legacy.create_workspace() not in (MAIN, CROWDED)
