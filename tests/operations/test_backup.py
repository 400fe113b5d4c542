import asyncio
import zipfile
from functools import partial

import pytest

from annotate_ws.config import Settings
from annotate_ws.kit.errors import StartupError
from annotate_ws.operations.backup import archive, service
from annotate_ws.operations.backup.repository import stored_files as holdings
from annotate_ws.storage.db import embedded, migrate
from annotate_ws.storage.files.store import FileStore
from tests.cli.shell import Shell
from tests.resilience.invariants import breaches
from tests.resources.library.file_versions.history import held, replace, with_history
from tests.support.process import ServerProcess
from tests.support.typed import Resource, one_of_everything, refusal, workspace_of
from tests.support.waiting import eventually


async def contents(server) -> tuple[set, dict]:
    """Every row and file, but for the counters of ids, and marks that a restore leaves."""
    counting = ("workspaces", "documents", "webhooks")
    rows = {row for row in await server.snapshot() if row[0] not in ("file", "mail", *counting)}
    for table in counting:
        cells = f"""
            SELECT t.id::text, key, value FROM {table} t, jsonb_each_text(to_jsonb(t))
            WHERE key !~ '^(last_.+_id|outdated_at)$'
        """
        rows |= {(table, *cell) for cell in await server.sql(cells)}
    return rows, {path.name: path.read_bytes() for path in server.stored_files()}


async def restore(path, url, data_dir):
    with archive.reading(path) as source:
        return await service.restore(Settings(_env_file=None, data_dir=data_dir), url, source)


@pytest.fixture
async def server(make_server):
    return await make_server()


@pytest.fixture
async def empty_url(postgres):
    async with postgres.database() as url:
        yield url


async def test_a_running_embedded_install_moves_to_an_external_database(
    tmp_path, empty_url, make_server
):
    old, new, file = tmp_path / "old", tmp_path / "new", tmp_path / "my backup.zip"
    async with ServerProcess(old) as node:
        with embedded.running(old / "data") as url:
            async with node.clients(url) as source:
                owner = await source.user()
                ids = await one_of_everything(owner)
                ws = await owner.legacy.create_workspace("Café", about="tab\t\\N\r\n\\.\n")
                await owner.legacy.upload(ws, content=bytes(range(256)) * 30_000)
                said = await asyncio.to_thread(Shell(old).output, "backup", str(file))
                before = await contents(source)
    assert said.endswith("Workspaces: 3. Documents: 2.")
    assert file.stat().st_mode & 0o777 == 0o600

    new.mkdir()
    shell = Shell(new, {"ANNOTATE_DATABASE_URL": empty_url})
    restored = shell.run("restore", str(file))
    assert (restored.returncode, restored.stdout) == (0, "Restored. Workspaces: 3. Documents: 2.\n")
    assert "revoked after this backup" in restored.stderr
    target = await make_server(database_url=empty_url, data_dir=new / "data")
    assert await contents(target) == before
    assert "in use already" in shell.refusal("restore", str(file))

    api = target.api(owner.token)
    download = f"/workspaces/{ids['workspace_id']}/documents/{ids['document_id']}/file"
    assert (await api.get(download)).content == b"%PDF-1.7"
    assert (await api.post("/workspaces", json={"name": "Next"})).json()["id"] > int(ws) + 1_000_000


async def test_a_backup_shows_one_moment_whatever_is_deleted_meanwhile(
    server, owner, ws, tmp_path, empty_url, make_server, monkeypatch
):
    for _ in range(3):
        await owner.legacy.upload(ws)
    before, open_file = await contents(server), FileStore.open

    async def delete_everything_first(store, key):
        await migrate.upgrade(server.database_url)  # A node can start meanwhile.
        await workspace_of(owner, ws).delete()
        return await open_file(store, key)

    monkeypatch.setattr(FileStore, "open", delete_everything_first)
    assert await service.back_up(server.settings, server.database_url, tmp_path / "b") == (
        (1, 3),
        [],
    )
    await eventually(lambda: not server.stored_files())
    await restore(tmp_path / "b", empty_url, tmp_path / "data")
    target = await make_server(database_url=empty_url, data_dir=tmp_path / "data")
    assert (await contents(target), await breaches(target)) == (before, {})


async def test_a_cursor_from_after_the_backup_is_outdated_by_the_restore(
    server, owner, ws, tmp_path, empty_url, make_server
):
    old = workspace_of(owner, ws)
    kept = await (old / "tree").read()
    await service.back_up(server.settings, server.database_url, tmp_path / "b")
    await (old / "folders").create(name="Lost")
    lost = await (old / "tree").get()
    await restore(tmp_path / "b", empty_url, tmp_path / "data")
    target = await make_server(database_url=empty_url, data_dir=tmp_path / "data")
    new = Resource(target.api(owner.token), old.path)

    # The restored workspace is behind the lost revision, then at it, then past it.
    for name in ("One", "Two", "Three"):
        for feed in (new / "events", new / "events" / "stream"):
            assert refusal(await feed.get(cursor=lost.json()["cursor"])) == (409, "cursor_outdated")
        tree = await new.api.get(
            f"{new.path}/tree", headers={"If-None-Match": lost.headers["etag"]}
        )
        assert tree.status_code == 200
        await (new / "folders").create(name=name)
    events = (await (new / "events").read(cursor=kept["cursor"]))["items"]
    assert [event["folder"]["name"] for event in events] == ["One", "Two", "Three"]


async def test_a_backup_that_would_be_incomplete_is_not_written(server, owner, ws, tmp_path):
    document = await owner.legacy.upload(ws)
    [stored] = server.stored_files()
    for damage, cause in [(stored.write_bytes, "has changed"), (stored.unlink, "is missing")]:
        damage(b"other")
        with pytest.raises(StartupError, match=f"{document['c']} {cause}"):
            await service.back_up(server.settings, server.database_url, tmp_path / "b")
        assert list(tmp_path.iterdir()) == []
    (tmp_path / "b").touch()
    with pytest.raises(StartupError, match="exists already"):
        await service.back_up(server.settings, server.database_url, tmp_path / "b")


async def test_a_backup_holds_earlier_files_and_a_shared_file_once(
    server, owner, ws, tmp_path, empty_url, make_server
):
    document = await with_history(workspace_of(owner, ws), b"a", b"b", b"c")
    await server.sql("""
        INSERT INTO documents SELECT copy.*
        FROM documents d, jsonb_populate_record(d, jsonb_build_object('id', d.id || 'x')) copy
    """)
    await replace(document, b"d")  # What the copy has as its file, this has as an earlier one.
    await service.back_up(server.settings, server.database_url, tmp_path / "b")
    with zipfile.ZipFile(tmp_path / "b") as backup:
        files = [backup.read(name) for name in backup.namelist() if name.startswith("files/")]
    assert sorted(files) == [b"a", b"b", b"c", b"d"]

    await restore(tmp_path / "b", empty_url, tmp_path / "data")
    target = await make_server(database_url=empty_url, data_dir=tmp_path / "data")
    assert await contents(target) == await contents(server)
    restored = Resource(target.api(owner.token), document.path)
    await replace(restored, b"e")
    assert await held(restored) == [b"e", b"d", b"c", b"b", b"a"]
    assert (await (restored / "file-versions").ids())[0] > 10_000


async def test_no_backup_is_written_without_an_earlier_file(
    server, owner, ws, tmp_path, monkeypatch
):
    back_up = partial(service.back_up, server.settings, server.database_url, tmp_path / "b")
    document, each = await with_history(workspace_of(owner, ws), b"old", b"new"), holdings.each
    with monkeypatch.context() as patch:
        patch.setattr(holdings, "each", lambda driver, _: each(driver, ["documents"]))
        with pytest.raises(StartupError, match="it has 1 of the 2 files"):
            await back_up()
    next(path for path in server.stored_files() if path.read_bytes() == b"old").unlink()
    with pytest.raises(StartupError, match=r"is missing.*file version 1"):
        await back_up()
    await (document / "file-versions" / 1).remove()
    assert (await back_up()).totals == (1, 1)


async def test_a_damaged_backup_leaves_the_database_empty(server, owner, ws, tmp_path, empty_url):
    await owner.legacy.upload(ws)
    await server.sql("CREATE TABLE billing AS SELECT 1 AS amount")
    good, bad = tmp_path / "good", tmp_path / "bad"
    await service.back_up(server.settings, server.database_url, good)

    def repacked(change) -> bytes:
        with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as target:
            for name in source.namelist():
                if (data := change(name, source.read(name))) is not None:
                    target.writestr(name, data)
        return bad.read_bytes()

    as_if_encrypted = bytearray(good.read_bytes())
    as_if_encrypted[as_if_encrypted.rindex(b"PK\x01\x02") + 8] ^= 1
    for data, cause in [
        (as_if_encrypted, "not a usable backup"),
        (good.read_bytes()[:-40], "not a usable backup"),
        (good.read_bytes().replace(b"%PDF-1.7", b"%PDF-1.8"), "is damaged"),
        (repacked(lambda name, data: None if "files/" in name else data), "has no files/"),
        (repacked(lambda _, data: data.replace(b'"format": 1', b'"format": 2')), "newer release"),
        (repacked(lambda _, data: data.replace(b'"migration": "', b'"migration": "9')), "newer"),
    ]:
        bad.write_bytes(data)
        with pytest.raises(StartupError, match=cause):
            await restore(bad, empty_url, tmp_path / "data")
    assert await restore(good, empty_url, tmp_path / "data") == ((1, 1), ["billing"], [])


def test_there_is_no_backup_of_nothing(tmp_path):
    assert "no database" in Shell(tmp_path).refusal("backup", "file")
    assert "No such file" in Shell(tmp_path).refusal("restore", "file")
    assert list(tmp_path.iterdir()) == []
