"""The list of files that are waiting to be removed."""

from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.records import FileRemovalRow

# A backup holds this alone, so that no file goes while it copies them.
REMOVAL_LOCK = int.from_bytes(b"removals")


async def schedule(db: Connection, keys: list[str], delay_seconds: int = 0) -> None:
    # In order, since copies in two workspaces may list the same keys at once. The update waits for
    # whoever is taking a key off the list, and so puts it back.
    insert = """
        INSERT INTO file_removals
        SELECT DISTINCT unnest($1::text[]), now() + $2 * interval '1 second' ORDER BY 1
        ON CONFLICT (file_key) DO UPDATE SET due_at = excluded.due_at
    """
    await db.run(insert, keys, delay_seconds)


async def cancel(db: Connection, key: str) -> bool:
    return await db.delete(FileRemovalRow, file_key=key)


async def make_due(db: Connection, key: str) -> bool:
    make_due = "UPDATE file_removals SET due_at = now() WHERE file_key = $1 RETURNING true"
    return bool(await db.value(make_due, key))


async def take_due(db: Connection, limit: int, overdue_seconds: int) -> list[str]:
    """Take keys off the list. They return to it unless the transaction commits."""
    take = """
        DELETE FROM file_removals WHERE file_key = ANY(ARRAY(
            SELECT file_key FROM file_removals
            WHERE due_at <= now() - $3 * interval '1 second'
              AND (SELECT pg_try_advisory_xact_lock_shared($2))
            ORDER BY due_at DESC LIMIT $1 FOR UPDATE SKIP LOCKED))
        RETURNING file_key
    """
    return await db.column(take, limit, REMOVAL_LOCK, overdue_seconds)


async def unreferenced(db: Connection, keys: list[str]) -> list[str]:
    """Those that no document has, as its file or an earlier one."""
    select = """
        SELECT key FROM unnest($1::text[]) key
        WHERE (SELECT true FROM documents WHERE file_key = key LIMIT 1) IS NULL
          AND (SELECT true FROM file_versions WHERE file_key = key LIMIT 1) IS NULL
    """
    return await db.column(select, keys)
