import hashlib
import shutil
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import IO, cast
from zipfile import BadZipFile

from annotate_ws.config import Settings
from annotate_ws.kit.errors import NotFound, StartupError
from annotate_ws.operations.backup import archive, ids, required_tables
from annotate_ws.operations.backup.archive import Archive
from annotate_ws.operations.backup.repository import catalogue, stored_files
from annotate_ws.operations.backup.repository import tables as repository
from annotate_ws.operations.backup.schemas import Manifest, Restored, Saved
from annotate_ws.storage.db import migrate
from annotate_ws.storage.db.driver import Driver, connect_for_command
from annotate_ws.storage.db.engine import READ_ONLY, WRITE
from annotate_ws.storage.files.store import FileStore


async def back_up(settings: Settings, url: str, path: Path) -> Saved:
    """Write a consistent backup. The service may be running, and the database is not migrated."""
    store = FileStore(settings)
    await store.check()
    async with _transaction(url, WRITE) as lock_holder:
        if not await catalogue.has_schema(lock_holder):
            raise StartupError(
                "the database holds nothing of annotate-ws to back up, "
                "in the schemas that this role may use and has on its search_path"
            )
        # Lock before taking the database snapshot, so that every file that it refers to still
        # exists.
        await repository.block_migration_and_file_removal(lock_holder)
        async with _transaction(url, READ_ONLY) as snapshot:
            manifest, unread_tables = await _describe(snapshot)
            tables = required_tables.needed_at(manifest.migration)
            row_counts = {table: await repository.count_rows(snapshot, table) for table in tables}
            file_count = await stored_files.count(snapshot, tables)
            totals = await repository.totals(snapshot)
            with archive.writing(path, partial(_check_written, row_counts, file_count)) as backup:
                await _save_tables(snapshot, manifest, backup)
                async for file in stored_files.each(snapshot, tables):
                    with backup.add(f"files/{file.key}", compress=False) as entry:
                        await _save_file(store, file, entry)
            return Saved(totals, unread_tables)


async def restore(
    settings: Settings, url: str, backup: Archive, *, allow_incomplete: bool = False
) -> Restored:
    """Fill an empty database in one transaction, and bring it to the current schema."""
    manifest, store = backup.manifest(), FileStore(settings)
    await store.check()
    async with migrate.schema_transaction(url) as connection:
        driver = cast("Driver", (await connection.get_raw_connection()).driver_connection)
        await repository.override_server_settings(driver)
        if await catalogue.has_schema(driver):
            raise StartupError(
                "the database is in use already: restore to a new data folder or an empty database"
            )
        await migrate.upgrade_within(connection, manifest.migration)
        if (lacking := required_tables.lacking(manifest)) and not allow_incomplete:
            raise StartupError(
                f"the backup lacks {', '.join(lacking)}: "
                "use another, or pass --allow-incomplete to restore the rest"
            )
        tables = await repository.parents_first(
            connection, required_tables.needed_at(manifest.migration)
        )
        for table in tables:
            if columns := manifest.columns_by_table.get(table):
                with backup.open(f"tables/{table}") as entry:
                    await repository.copy_in(driver, table, columns, entry)
        async for file in stored_files.each(driver, tables):
            # Copy to a temporary file: the store seeks, and a zip entry can seek only by rereading.
            with (
                backup.open(f"files/{file.key}") as entry,
                tempfile.TemporaryFile(dir=settings.data_dir) as content,
            ):
                shutil.copyfileobj(entry, content)
                await store.put(file.key, content)
        await migrate.upgrade_within(connection, "head")
        await ids.skip_ahead(driver, manifest)
        await repository.outdate_webhooks(driver)
        foreign = sorted(manifest.columns_by_table.keys() - tables)
        return Restored(await repository.totals(driver), foreign, lacking)


@asynccontextmanager
async def _transaction(url: str, begin: str) -> AsyncIterator[Driver]:
    """Open a transaction on a new connection. It must not write, as it is never committed."""
    driver = await connect_for_command(url)
    try:
        await driver.execute(begin)
        await repository.override_server_settings(driver)
        yield driver
    finally:
        driver.terminate()


async def _describe(driver: Driver) -> tuple[Manifest, list[str]]:
    """Return the manifest, and the names of other programs' tables that this role cannot read."""
    migration = await catalogue.migration(driver)
    needed = required_tables.needed_at(migration)
    in_schemas = await catalogue.tables_in_schemas_of(driver, needed)
    tables = [table for table in in_schemas if table.name not in required_tables.LEFT_OUT]
    sequences = await catalogue.sequences_of(driver, needed)
    _check_readable([table for table in tables if table.name in needed], sequences)
    manifest = Manifest(
        format=1,
        created_at=datetime.now(UTC),
        migration=migration,
        columns_by_table={table.name: table.columns for table in tables if table.readable},
        sequences={
            sequence.name: value
            for sequence in sequences
            if (value := await repository.last_value(driver, sequence)) is not None
        },
    )
    if lacking := required_tables.lacking(manifest):
        raise StartupError(
            f"cannot back up: the database, at migration {migration}, lacks {', '.join(lacking)} "
            "on this role's search_path"
        )
    return manifest, [table.name for table in tables if not table.readable]


def _check_readable(tables: list[catalogue.Table], sequences: list[catalogue.IdSequence]) -> None:
    denied = [table.name for table in tables if not table.granted]
    denied += [sequence.name for sequence in sequences if not sequence.readable]
    if denied:
        raise StartupError(f"cannot back up: this role needs SELECT on {', '.join(denied)}")
    if filtered := [table.name for table in tables if table.hides_rows]:
        raise StartupError(
            f"cannot back up: row-level security may hide rows of {', '.join(filtered)} "
            "from this role, which needs BYPASSRLS"
        )


def _check_written(row_counts: dict[str, int], file_count: int, backup: Archive) -> None:
    """Read the new backup, and check that it has every table, row and file that a restore needs."""
    if lacking := required_tables.lacking(backup.manifest()):
        raise BadZipFile(f"it lacks {', '.join(lacking)}")
    for table, expected in row_counts.items():
        with backup.open(f"tables/{table}") as entry:
            if (found := sum(1 for _ in entry)) != expected:
                raise BadZipFile(f"it has {found} of the {expected} rows of {table}")
    if (files := sum(name.startswith("files/") for name in backup.names())) != file_count:
        raise BadZipFile(f"it has {files} of the {file_count} files")


async def _save_tables(driver: Driver, manifest: Manifest, backup: Archive) -> None:
    with backup.add(archive.MANIFEST) as entry:
        entry.write(manifest.model_dump_json(indent=2).encode())
    for table, columns in manifest.columns_by_table.items():
        with backup.add(f"tables/{table}") as entry:
            await repository.copy_out(driver, table, columns, entry)


async def _save_file(store: FileStore, file: stored_files.ReferencedFile, entry: IO[bytes]) -> None:
    digest = hashlib.sha256()
    try:
        async for chunk in await store.open(file.key):
            digest.update(chunk)
            entry.write(chunk)
    except NotFound:
        fault = "is missing"
    else:
        if digest.hexdigest() == file.sha256:
            return
        fault = "has changed"
    remedy = (
        "delete that document, or replace its file and delete the earlier one"
        if file.version_id is None
        else f"delete that document's file version {file.version_id}"
    )
    raise StartupError(
        f"the file {file.key} of document {file.document_id} {fault}: "
        f"check the storage settings, or {remedy}"
    )
