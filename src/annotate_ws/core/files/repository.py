"""The removal list: the keys of stored files that are waiting to be removed."""

from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.records import FileRemovalRow

# An advisory lock. Removals share it, and a backup holds it exclusively so that no file is removed
# while it copies them.
REMOVAL_LOCK = int.from_bytes(b"removals")


async def schedule(db: Connection, keys: list[str], delay_seconds: int = 0) -> None:
    # Sorted to avoid deadlocks: copies of a document in two workspaces may list the same keys at
    # once. DO UPDATE waits for a transaction that is taking a key off the list, and then lists it
    # again.
    insert = """
        INSERT INTO file_removals
        SELECT DISTINCT unnest($1::text[]), now() + $2 * interval '1 second' ORDER BY 1
        ON CONFLICT (file_key) DO UPDATE SET due_at = excluded.due_at
    """
    await db.run(insert, keys, delay_seconds)


async def cancel(db: Connection, key: str) -> bool:
    """Take a key off the list. Returns whether it was on it."""
    return await db.delete(FileRemovalRow, file_key=key)


async def make_due(db: Connection, key: str) -> bool:
    """Let a listed file be removed from now on. Returns whether it was listed."""
    make_due = "UPDATE file_removals SET due_at = now() WHERE file_key = $1 RETURNING true"
    return bool(await db.value(make_due, key))


async def take_due(db: Connection, limit: int, overdue_seconds: int) -> list[str]:
    """Take due keys off the list and return them. They stay listed if the transaction fails."""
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
    """Return the keys that no document uses, as its current file or as an earlier version."""
    select = """
        SELECT key FROM unnest($1::text[]) key
        WHERE (SELECT true FROM documents WHERE file_key = key LIMIT 1) IS NULL
          AND (SELECT true FROM file_versions WHERE file_key = key LIMIT 1) IS NULL
    """
    return await db.column(select, keys)
