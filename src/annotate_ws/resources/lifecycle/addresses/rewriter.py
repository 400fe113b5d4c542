"""Replacing every copy of an address, for a change of address and for an erasure alike."""

from typing import Any

import orjson

from annotate_ws.core.access.scope import Write
from annotate_ws.core.context import Context
from annotate_ws.resources.lifecycle.addresses import replies, repository
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.content import TrashRow
from annotate_ws.storage.db.rows.declaration import RowType

_BATCH = 500


class ChangedRows:
    """The rows that a rewrite has changed, by their type."""

    def __init__(self) -> None:
        self._rows: dict[RowType, list[Any]] = {}

    def __getitem__(self, row_type: type[Row]) -> list[Row]:
        return self._rows[row_type]

    def __setitem__(self, row_type: type[Row], rows: list[Row]) -> None:
        self._rows[row_type] = rows


async def rewrite_rows(write: Write, rewrite: Rewrite) -> ChangedRows:
    """Rewrite all of a workspace but its events. The caller records events for the changed rows."""
    changed = ChangedRows()
    for row_type in repository.WORKSPACE_TABLES:
        changed[row_type] = await repository.replace(
            write.db, row_type, rewrite, write.workspace_id
        )
    # An entry in the trash has no version but that of its folder or document.
    if trashed := [row["item_id"] for row in changed[TrashRow]]:
        await repository.raise_item_versions(write.db, write.workspace_id, trashed)
    return changed


async def rewrite_events(db: Connection, workspace_id: int, rewrite: Rewrite) -> None:
    """Rewrite a workspace's events.

    Call this after `rewrite_rows`, which reads the events to learn when a note was edited.
    """
    await repository.replace_in_event_columns(db, rewrite, workspace_id)
    after = 0
    while found := await repository.event_resources(db, rewrite, workspace_id, after, _BATCH):
        resources = {at: replies.rewritten(resource, rewrite) for at, resource in found.items()}
        await repository.set_event_resources(db, workspace_id, resources)
        after = max(found)


async def rewrite_stored_replies(ctx: Context, db: Connection, rewrite: Rewrite) -> None:
    """Rewrite the replies of idempotent calls. Deleting them would let a retry run a call again."""
    retention = ctx.runtime.settings.idempotency_retention_seconds
    for key_hash, body in (await repository.lock_stored_replies(db, rewrite, retention)).items():
        reply = orjson.loads(body)
        # The exception: an erased person's note may be private, and nobody else can retry its call.
        if rewrite.is_erasure and reply.get("author") == rewrite.old:
            await repository.delete_stored_reply(db, key_hash)
        else:
            new_body = orjson.dumps(replies.rewritten(reply, rewrite))
            await repository.set_stored_reply(db, key_hash, new_body)
