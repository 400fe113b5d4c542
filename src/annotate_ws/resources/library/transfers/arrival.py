"""The last steps of a copy or move, at the target: parent, restrictions, labels and events."""

from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import publish
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Forbidden
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    SomeContent,
    Table,
)
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import announce, parent_columns, shown
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.resources.library.transfers.labels import Labels
from annotate_ws.resources.library.transfers.repository import placement, walk
from annotate_ws.resources.library.transfers.repository.walk import FolderAtDepth
from annotate_ws.resources.library.transfers.transfer import Transfer
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.storage.db.rows.content import DocumentRow


async def finish(
    ctx: Context,
    labels: Labels,
    table: AnyTable,
    originals: walk.Batches[DocumentRow],
    **changes: Any,
) -> None:
    """Attach the transferred item to its destination, then finish its subtree in batches.

    `originals` are the documents as they were at the source. `changes` are further column values
    for the item itself.
    """
    transfer = labels.transfer
    target, folder = transfer.target, transfer.destination.folder
    item_id = transfer.new_id(transfer.item["id"])
    changes |= (
        parent_columns("parent_id", folder)
        if table is FOLDERS
        else documents.folder_columns(folder)
    )
    await placement.amend(target.db, table, target.workspace_id, item_id, changes)
    async for folder_rows in await walk.folders(target.db, target.workspace_id, item_id):
        folders.check_depth(ctx, len(transfer.destination.ancestor_ids) + folder_rows[-1]["depth"])
        await _finish_folders(transfer, folder_rows)
        await publish(ctx, target)
    async for document_rows in originals:
        await _finish_documents(ctx, transfer, labels, document_rows)
        await publish(ctx, target)


async def folder_reply(transfer: Transfer) -> Folder:
    folder = shown(Folder, await _arrived(transfer, FOLDERS), transfer.target.view)
    folder.not_carried = transfer.losses()
    return folder


async def document_reply(transfer: Transfer) -> Document:
    document = shown(Document, await _arrived(transfer, DOCUMENTS), transfer.target.view)
    await mask_fields(transfer.target, [document])
    document.not_carried = transfer.losses()
    return document


async def _arrived(transfer: Transfer, table: Table[SomeContent]) -> SomeContent:
    target, item_id = transfer.target, transfer.new_id(transfer.item["id"])
    [row] = await placement.find_many(target.db, table, target.workspace_id, [item_id])
    await target.renewed_view().load([row])
    return row


async def _finish_folders(transfer: Transfer, rows: list[FolderAtDepth]) -> None:
    """Record the folders' events. A restricted one needs the right to restrict at the target."""
    target, rights = transfer.target, transfer.destination.rights
    for row in rows:
        if row["restricted"]:
            if refusal := rights.refusal(Action.RESTRICT):
                cause = f"{refusal} at the destination, which a restricted folder takes"
                raise Forbidden(cause, refusal.code)
            await target.enable_item_permissions()
            await share_writes.keep_caller_access(target, rights, row["id"])
    await target.renewed_view().load(rows)
    for row in rows:
        announce(
            target, "folder.created", Folder, row, exact_type=f"folder.{transfer.exact_suffix}"
        )


async def _finish_documents(
    ctx: Context, transfer: Transfer, labels: Labels, originals: list[DocumentRow]
) -> None:
    target, exact_suffix = transfer.target, transfer.exact_suffix
    db, workspace_id = target.db, target.workspace_id
    new_ids = {transfer.new_id(row["id"]): row for row in originals}
    rows = await placement.find_many(db, DOCUMENTS, workspace_id, list(new_ids))
    if carried := await labels.carried([new_ids[row["id"]] for row in rows]):
        await placement.relabel(db, workspace_id, carried)
        rows = await placement.find_many(db, DOCUMENTS, workspace_id, list(new_ids))
    await target.renewed_view().load(rows)
    for row in rows:
        announce(target, "document.created", Document, row, exact_type=f"document.{exact_suffix}")
    if annotated := {row["id"]: row for row in rows if row["last_note_id"]}:
        async for notes in await walk.notes(db, workspace_id, list(annotated)):
            for note in notes:
                document = annotated[note["document_id"]]
                announce_note(
                    target, document, "note.created", note, exact_type=f"note.{exact_suffix}"
                )
            await publish(ctx, target)
