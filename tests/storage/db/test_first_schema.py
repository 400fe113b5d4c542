"""Data stored at the first schema opens whole, after a migration or a restore."""

import asyncio
from pathlib import Path

import asyncpg
import pytest

from annotate_ws.config import Settings
from annotate_ws.operations.backup import archive
from annotate_ws.operations.backup import service as backup
from annotate_ws.storage.db import migrate
from annotate_ws.storage.files.store import FileStore
from tests.support.legacy import Legacy
from tests.support.postgres import Postgres
from tests.support.typed import Resource
from tests.support.waiting import eventually

FIRST_DATA = Path(__file__).with_name("first_schema.sql").read_text(encoding="utf-8")
KEEP_A_COPY = """
    CREATE SCHEMA before;
    DO $$ DECLARE name text; BEGIN
        FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
            EXECUTE format('CREATE TABLE before.%I AS TABLE %I', name, name);
        END LOOP;
    END $$
"""


@pytest.fixture
async def first_url(postgres, tmp_path):
    (tmp_path / "old/files/aa").mkdir(parents=True)
    (tmp_path / "old/files/aa/first").write_bytes(b"%PDF")
    async with postgres.database() as url:
        await migrate.upgrade(url, "0001")
        await Postgres(url).execute(FIRST_DATA)
        yield url


async def check_it_works(server, ids_skipped=False):
    legacy = Legacy(server.http, "joe@example.com", "first-key", "jill@example.com")
    details = await legacy.details("100000")
    assert (details["info"]["title"], details["settings"]["own"]) == ("Café", [1])
    assert details["groups"] == [{"id": 1, "name": "Both", "members": [1, 2]}]
    assert (await legacy.folders("100000"))["2026-01-31/top"]["childids"] == ["2026-01-31/inner"]
    assert "lacks upload" in await legacy.err("apiCreateFolder.php", ws=100000, n="New")

    workspace = Resource(server.api("first-token"), "/workspaces/100000")
    document = workspace / "documents" / "2026-01-31_doc"
    [event] = (await (workspace / "events").read())["items"]
    assert event["document"] == await document.read()
    assert (await (workspace / "tree").read())["cursor"] == event["cursor"]
    assert (await (document / "file").get()).content == b"%PDF"
    assert ((await (document / "notes").create(text="New"))["id"] > 1) == ids_skipped
    assert (await document.update(doctype_id=1, fields={"Due": "2026-02-01"}))["doctype_id"] == 1
    member = await (workspace / "members").create(email="jack@example.com", role_id=1)
    assert (member["id"] > 3) == ids_skipped


async def test_migrating_keeps_every_value(first_url, make_server, tmp_path):
    await Postgres(first_url).execute(KEEP_A_COPY, "DROP TABLE before.alembic_version")
    await migrate.upgrade(first_url)
    server = await make_server(database_url=first_url, data_dir=tmp_path / "old")
    for (table,) in await server.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'before'"):
        kept = f"""
            SELECT bool_and(EXISTS (SELECT FROM {table} new WHERE to_jsonb(new) @> to_jsonb(old)))
            FROM before.{table} old
        """
        assert await server.sql(kept) == [(True,)], table
    await check_it_works(server)


async def test_a_migration_waits_for_a_backup_and_holds_up_nobody(first_url, tmp_path, monkeypatch):
    open_file, migrations = FileStore.open, []
    waiting = "SELECT true FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"

    async def migrate_meanwhile(store, key):
        migrations.append(asyncio.create_task(migrate.upgrade(first_url)))
        other = await asyncpg.connect(first_url)
        await eventually(lambda: other.fetchval(waiting))
        assert await other.execute("UPDATE documents SET name = 'b.pdf'") == "UPDATE 1"
        await other.close()
        return await open_file(store, key)

    monkeypatch.setattr(FileStore, "open", migrate_meanwhile)
    settings = Settings(_env_file=None, data_dir=tmp_path / "old")
    assert (await backup.back_up(settings, first_url, tmp_path / "backup")).totals == (1, 1)
    await migrations[0]


async def test_a_backup_of_it_restores_to_the_current_schema(
    first_url, postgres, make_server, tmp_path
):
    old, new = (Settings(_env_file=None, data_dir=tmp_path / name) for name in ("old", "new"))
    await backup.back_up(old, first_url, tmp_path / "backup")
    async with postgres.database() as url:
        with archive.reading(tmp_path / "backup") as source:
            assert source.manifest().migration == "0001"
            await backup.restore(new, url, source)
        await check_it_works(
            await make_server(database_url=url, data_dir=new.data_dir), ids_skipped=True
        )
