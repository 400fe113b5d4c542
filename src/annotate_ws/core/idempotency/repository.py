from annotate_ws.core.idempotency.schemas import StoredReply
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.records import StoredReplyRow


async def find(db: Connection, key_hash: bytes) -> StoredReplyRow | None:
    return await db.find(StoredReplyRow, key_hash=key_hash)


async def claim(
    db: Connection, key_hash: bytes, request_hash: bytes, seconds: int
) -> StoredReplyRow:
    """Insert the key's row, or return the existing one once the call that made it has committed.

    The row's `body` is None only if the key was free. The update changes nothing: it is there so
    that RETURNING gives an existing row too.
    """
    claim = """
        INSERT INTO answers (key_hash, request_hash, expires_at)
        VALUES ($1, $2, now() + $3 * interval '1 second')
        ON CONFLICT (key_hash) DO UPDATE SET etag = answers.etag RETURNING *
    """
    [row] = await db.rows(StoredReplyRow, claim, key_hash, request_hash, seconds)
    return row


async def store_reply(db: Connection, key_hash: bytes, reply: StoredReply) -> None:
    store_reply = "UPDATE answers SET body = $2, etag = $3 WHERE key_hash = $1"
    await db.run(store_reply, key_hash, reply.body, reply.etag)


async def forget_expired(db: Connection) -> None:
    await db.run("DELETE FROM answers WHERE expires_at < now()")
