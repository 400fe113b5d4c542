from collections.abc import Awaitable, Callable

from annotate_ws.core.auth.service import hash_secret
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.idempotency import repository
from annotate_ws.core.idempotency.schemas import StoredReply
from annotate_ws.kit.errors import Invalid
from annotate_ws.storage.db.rows.records import StoredReplyRow


async def once(
    ctx: Context,
    key: str,
    request_hash: bytes,
    operation: Callable[[], Awaitable[StoredReply]],
    workspace_id: int | None,
) -> StoredReply:
    """Run `operation` and store its reply, or return the reply that is stored for this key.

    The key, the change and the reply commit together, so a refused call leaves its key free.
    """
    key_hash, seconds = _key_hash(ctx, key), ctx.runtime.settings.idempotency_retention_seconds
    async with ctx.transaction(writing_to=workspace_id) as db:
        row = await repository.claim(db, key_hash, request_hash, seconds)
        if row["body"] is not None:
            return _replay(row, request_hash)
        reply = await operation()
        await repository.store_reply(db, key_hash, reply)
    return reply


async def find_reply(ctx: Context, key: str, request_hash: bytes) -> StoredReply | None:
    row = await _find(ctx, key)
    return _replay(row, request_hash) if row else None


async def is_used(ctx: Context, key: str) -> bool:
    return await _find(ctx, key) is not None


async def forget_expired(runtime: Runtime) -> None:
    async with runtime.database.connection() as db:
        await repository.forget_expired(db)


async def _find(ctx: Context, key: str) -> StoredReplyRow | None:
    ctx.caller.require_to_write()  # Refuse a read-only token, as `once` would.
    async with ctx.transaction(read_only=True) as db:
        return await repository.find(db, _key_hash(ctx, key))


def _key_hash(ctx: Context, key: str) -> bytes:
    """Hash the key together with the caller, so that nobody can read or block another's key."""
    caller = ctx.caller
    # A provider's token has no admin powers, so it must not get replies that the same account got
    # with them.
    prefix = "provider " if caller.credential.from_provider else ""
    return hash_secret(
        f"{prefix}{caller.signer.id} {caller.actor.id} {caller.credential.workspace_id} {key}"
    )


def _replay(row: StoredReplyRow, request_hash: bytes) -> StoredReply:
    if row["request_hash"] != request_hash:
        cause = "this Idempotency-Key was used for a different request"
        raise Invalid(cause, "idempotency_key_reused")
    assert row["body"] is not None  # It is null only until the first call commits.
    return StoredReply(row["body"], row["etag"], replayed=True)
