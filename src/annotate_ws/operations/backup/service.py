import hashlib
import shutil
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import IO, cast

from annotate_ws.config import Settings
from annotate_ws.kit.errors import NotFound, StartupError
from annotate_ws.operations.backup import archive, repository
from annotate_ws.operations.backup.archive import Archive
from annotate_ws.operations.backup.schemas import Restored, Totals
from annotate_ws.storage.db import migrate
from annotate_ws.storage.db.driver import Driver, connect_for_command
from annotate_ws.storage.db.engine import SNAPSHOT, WRITE
from annotate_ws.storage.files.store import FileStore


async def back_up(settings: Settings, url: str, path: Path) -> Totals:
    """Copy one moment of a service that may be running. The database is not migrated first."""
    store = FileStore(settings)
    async with _transaction(url, WRITE) as guard:
        if not await repository.has_schema(guard):
            raise StartupError("the database holds nothing of annotate-ws to back up")
        # Before the snapshot is taken, so that every file that it names is still there.
        await repository.hold_off_migration_and_file_removal(guard)
        async with _transaction(url, SNAPSHOT) as snapshot:
            with archive.writing(path) as backup:
                await _save_tables(snapshot, backup)
                async for document_id, key, sha256 in repository.stored_files(snapshot):
                    with backup.add(f"files/{key}", compress=False) as entry:
                        await _save_file(store, document_id, key, sha256, entry)
            return await repository.totals(snapshot)


async def restore(settings: Settings, url: str, backup: Archive) -> Restored:
    """Fill an empty database in one transaction, and bring it to the current schema."""
    manifest, store = backup.manifest(), FileStore(settings)
    async with migrate.schema_transaction(url) as connection:
        driver = cast("Driver", (await connection.get_raw_connection()).driver_connection)
        await repository.settle(driver)
        if await repository.has_schema(driver):
            raise StartupError(
                "the database is in use already: restore to a new data folder or an empty database"
            )
        await migrate.upgrade_within(connection, manifest.migration)
        for table in (tables := await repository.tables_parents_first(connection)):
            if columns := manifest.columns_by_table.get(table):
                with backup.open(f"tables/{table}") as entry:
                    await repository.copy_in(driver, table, columns, entry)
        for name, value in manifest.sequences.items():
            await repository.set_sequence(driver, name, value)
        async for _, key, _ in repository.stored_files(driver):
            # Spooled, because the store seeks, and a zip's entry does that by reading.
            with (
                backup.open(f"files/{key}") as entry,
                tempfile.TemporaryFile(dir=settings.data_dir) as content,
            ):
                shutil.copyfileobj(entry, content)
                await store.put(key, content)
        await migrate.upgrade_within(connection, "head")
        foreign = sorted(manifest.columns_by_table.keys() - tables)
        return Restored(await repository.totals(driver), foreign)


@asynccontextmanager
async def _transaction(url: str, begin: str) -> AsyncIterator[Driver]:
    """One that writes nothing, and so ends with its connection."""
    driver = await connect_for_command(url)
    try:
        await driver.execute(begin)
        await repository.settle(driver)
        yield driver
    finally:
        driver.terminate()


async def _save_tables(driver: Driver, backup: Archive) -> None:
    manifest = await repository.describe(driver)
    with backup.add(archive.MANIFEST) as entry:
        entry.write(manifest.model_dump_json(indent=2).encode())
    for table, columns in manifest.columns_by_table.items():
        with backup.add(f"tables/{table}") as entry:
            await repository.copy_out(driver, table, columns, entry)


async def _save_file(
    store: FileStore, document_id: str, key: str, sha256: str, entry: IO[bytes]
) -> None:
    digest = hashlib.sha256()
    try:
        async for chunk in await store.open(key):
            digest.update(chunk)
            entry.write(chunk)
    except NotFound:
        fault = "is missing"
    else:
        if digest.hexdigest() == sha256:
            return
        fault = "has changed"
    raise StartupError(
        f"the file {key} of document {document_id} {fault}: check the storage settings, "
        "or replace or delete that document"
    )
