"""Moving a folder or document within its workspace or to another. Ids do not change."""

from collections.abc import Sequence
from typing import cast

from annotate_ws.core.access.items import is_restricted
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Write, publish, writing_both
from annotate_ws.core.access.view import restricted_folders
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    ContentRow,
)
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.classification import check_may_lift_bans
from annotate_ws.resources.library.documents.schemas import DocumentMove
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderMove
from annotate_ws.resources.library.transfers import arrival
from annotate_ws.resources.library.transfers.labels import Labels
from annotate_ws.resources.library.transfers.repository import placement, walk
from annotate_ws.resources.library.transfers.transfer import Destination, Transfer
from annotate_ws.resources.library.trash import removal
from annotate_ws.resources.spaces.quotas import service as quotas
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.storage.db.rows.content import DocumentRow


async def move_folder(ctx: Context, workspace_id: int, folder_id: str, to: FolderMove) -> Folder:
    if to.workspace_id in (None, workspace_id):
        folder = await folders.move(ctx, workspace_id, folder_id, to)
        folder.not_carried = None if to.workspace_id is None else []
        return folder
    async with writing_both(ctx, workspace_id, to.workspace_id) as (source, target):
        row = await removal.find_to_delete(ctx, source, lambda at: folders.find(at, folder_id))
        transfer = await _move(ctx, source, target, FOLDERS, row, to.parent_id)
        return await arrival.folder_reply(transfer)


async def move_document(
    ctx: Context, workspace_id: int, document_id: str, to: DocumentMove
) -> Document:
    if to.workspace_id in (None, workspace_id):
        document = await documents.move(ctx, workspace_id, document_id, to)
        document.not_carried = None if to.workspace_id is None else []
        return document
    async with writing_both(ctx, workspace_id, to.workspace_id) as (source, target):
        row = await removal.find_to_delete(
            ctx, source, lambda at: content.find_document(at, document_id)
        )
        transfer = await _move(ctx, source, target, DOCUMENTS, row, to.folder_id)
        return await arrival.document_reply(transfer)


async def _move(
    ctx: Context,
    source: Write,
    target: Write,
    table: AnyTable,
    item: ContentRow,
    folder_id: str | None,
) -> Transfer:
    destination = await Destination.to_add_to(target, folder_id)
    transfer = Transfer(source, target, item, destination, lambda same_id: same_id, "moved_in")
    labels, subtree = await Labels.of(transfer), (source.db, source.workspace_id, item["id"])
    # Work from the bottom up, so that no share ends before everything it covers has been checked.
    has_documents = False
    async for document_rows in await walk.documents(*subtree):
        has_documents = True
        await _leave_source(ctx, transfer, labels, "document", document_rows)
    async for folder_rows in await walk.folders(*subtree, deepest_first=True):
        await _leave_source(ctx, transfer, labels, "folder", folder_rows)
    await removal.detach_trashed_items(*subtree)
    originals = await walk.documents(*subtree)
    await placement.relocate(*subtree, target.workspace_id)
    await arrival.finish(ctx, labels, table, originals)
    if has_documents:
        await quotas.check(target, moved_from=source)
    return transfer


async def _leave_source(
    ctx: Context, transfer: Transfer, labels: Labels, kind: str, rows: Sequence[ContentRow]
) -> None:
    """Check that the caller may move these rows out, record their events, and end their shares."""
    source = transfer.source
    await source.renewed_view().load(rows)
    for row in rows:
        _check_may_take(transfer, row)
        if kind == "document":
            _check_may_take_file(source, labels, cast("DocumentRow", row))
        # As in a deletion, only the subtree's roots get an event. Whoever sees another item sees
        # its parent too, and drops it with that.
        if _is_outermost(transfer, row) or row["owner_id"] != row["parent_owner_id"]:
            source.record(
                f"{kind}.deleted",
                row["id"],
                exact_type=f"{kind}.moved_out",
                owner_id=row["owner_id"],
                ancestor_path=source.view.ancestor_path(row),
            )
    await transfer.record_lost_shares(rows)
    await share_writes.end(source, "item_id", [row["id"] for row in rows])
    await publish(ctx, source)


def _is_outermost(transfer: Transfer, row: ContentRow) -> bool:
    """Whether the row is the moved item itself, or a restricted folder inside it."""
    return row["id"] == transfer.item["id"] or is_restricted(row)


def _check_may_take(transfer: Transfer, row: ContentRow) -> None:
    view = transfer.source.view
    rights = view.rights(row)
    rights.require(Action.DELETE_CONTENT, row["owner_id"])
    rights.require(Action.VIEW_CONTENT, row["owner_id"])
    # Moving restricted content needs the right to share it, even if the restricted folder moves
    # too, because the target's admins bypass the restriction.
    if _is_outermost(transfer, row) and restricted_folders(view.ancestor_path(row)):
        rights.require(Action.SHARE)


def _check_may_take_file(source: Write, labels: Labels, row: DocumentRow) -> None:
    """Refuse unless the caller may download the document, and may lift any ban that it loses.

    A ban on downloads counts as lifted even if the target's doctype has it too, because the
    target's admins could turn it off.
    """
    doctype = labels.doctypes.get(row["doctype_id"])
    ban_applies = not source.access.allows(Action.MANAGE_DOCTYPES)
    source.view.rights(row).require(Action.DOWNLOAD, doctype=doctype if ban_applies else None)
    check_may_lift_bans(source, doctype, labels.new_doctypes.get(row["doctype_id"]))
