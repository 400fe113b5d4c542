"""Copying what the caller sees and may download. A copy refers to the original's stored file."""

import hashlib
import secrets
from base64 import b64encode
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from annotate_ws.core.access.items import parent_of
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Write, writing_both
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.terms import terms_of
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    ContentRow,
    SomeContent,
)
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import name_columns, owner_columns
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.notes import audience
from annotate_ws.resources.library.transfers import arrival
from annotate_ws.resources.library.transfers.labels import Labels
from annotate_ws.resources.library.transfers.repository import placement, walk
from annotate_ws.resources.library.transfers.schemas import Copy, DocumentCopy, FolderCopy
from annotate_ws.resources.library.transfers.transfer import Destination, Transfer
from annotate_ws.resources.spaces.quotas import service as quotas
from annotate_ws.storage.db.connection import as_dict
from annotate_ws.storage.db.rows.content import DocumentRow


async def copy_folder(
    ctx: Context, workspace_id: int, folder_id: str, wanted: FolderCopy
) -> Folder:
    async with writing_both(ctx, workspace_id, wanted.workspace_id) as (source, target):
        row = await folders.find(source, folder_id)
        return await arrival.folder_reply(await _copy(ctx, source, target, FOLDERS, row, wanted))


async def copy_document(
    ctx: Context, workspace_id: int, document_id: str, wanted: DocumentCopy
) -> Document:
    async with writing_both(ctx, workspace_id, wanted.workspace_id) as (source, target):
        row = await content.find_document(source, document_id)
        doctype = await doctypes.of_document(source, row)
        source.view.rights(row).require(Action.DOWNLOAD, doctype=doctype)
        transfer = await _copy(ctx, source, target, DOCUMENTS, row, wanted)
        return await arrival.document_reply(transfer)


async def _copy(
    ctx: Context, source: Write, target: Write, table: AnyTable, item: ContentRow, wanted: Copy
) -> Transfer:
    beside = parent_of(item) if source is target and not source.view.hides_parent(item) else None
    destination = await Destination.to_add_to(target, wanted.given().get(table.parent, beside))
    if item["id"] in destination.ancestor_ids:
        raise Conflict("a folder cannot be copied into itself or a descendant", "folder_cycle")
    transfer = Transfer(source, target, item, destination, _new_ids(), "copied")
    labels, subtree = await Labels.of(transfer), (source.db, source.access.content_id, item["id"])
    async for folder_rows in await walk.folders(*subtree):
        await _duplicate(transfer, FOLDERS, await _seen_inside(transfer, folder_rows))
    copied = 0
    async for document_rows in await walk.documents(*subtree):
        copied += await _copy_documents(
            transfer, labels, await _seen_inside(transfer, document_rows)
        )
    name = _renaming(item, wanted.name) if wanted.name else {}
    await arrival.finish(ctx, labels, table, await walk.documents(*subtree), **name)
    if copied:
        await quotas.check(target)
    return transfer


def _renaming(item: ContentRow, name: str) -> dict[str, str]:
    return name_columns(name) | {"terms": terms_of(as_dict(item) | {"name": name})}


def _new_ids() -> Callable[[str], str]:
    """Return a function from an original's id to its copy's id.

    It is a salted hash, so no map of old to new ids has to be kept in memory.
    """
    salt, today = secrets.token_bytes(16), datetime.now(UTC).date()

    def new_id(old_id: str) -> str:
        digest = hashlib.blake2b(old_id.encode(), key=salt, digest_size=9).digest()
        return f"{today}_{b64encode(digest, b'xy').decode()}"

    return new_id


async def _seen_inside(transfer: Transfer, rows: list[SomeContent]) -> list[SomeContent]:
    """Return the rows that the caller sees and whose parent is copied too.

    To the caller, a visible item below a hidden folder is not inside the copied item at all.
    Parents must come before their children.
    """
    view, target = transfer.source.renewed_view(), transfer.target
    if view.sees_all:
        await view.load(rows)
        return rows
    parent_ids = {transfer.new_id(parent_id) for row in rows if (parent_id := parent_of(row))}
    parents = await placement.find_many(target.db, FOLDERS, target.workspace_id, [*parent_ids])
    copied, seen = {parent["id"] for parent in parents}, []
    await view.load(rows)
    for row in rows:
        new_parent_id = _new_parent_id(transfer, row)
        if view.sees(row) and (new_parent_id is None or new_parent_id in copied):
            copied.add(transfer.new_id(row["id"]))
            seen.append(row)
    return seen


def _new_parent_id(transfer: Transfer, row: ContentRow) -> str | None:
    """Return the copy's parent id. For the top item it is None until `arrival.finish` sets it."""
    parent_id = None if row["id"] == transfer.item["id"] else parent_of(row)
    return parent_id and transfer.new_id(parent_id)


async def _copy_documents(transfer: Transfer, labels: Labels, seen: list[DocumentRow]) -> int:
    """Copy the documents that the caller may download, and return how many there were."""
    source, content_id = transfer.source, transfer.source.access.content_id
    rows = [
        row
        for row in seen
        if source.view.rights(row).allows(
            Action.DOWNLOAD, doctype=labels.doctypes.get(row["doctype_id"])
        )
    ]
    transfer.record_loss("document", count=len(seen) - len(rows))
    await _duplicate(transfer, DOCUMENTS, rows)
    if annotated := [row["id"] for row in rows if row["last_note_id"]]:
        async for notes in await walk.notes(source.db, content_id, annotated):
            transfer.record_loss(
                "note", count=sum(audience.sees(source.access, note) for note in notes)
            )
    if replaced := [row["id"] for row in rows if row["last_file_version_id"]]:
        earlier = await placement.count_file_versions(source.db, content_id, replaced)
        transfer.record_loss("file_version", count=earlier)
    return len(rows)


async def _duplicate(transfer: Transfer, table: AnyTable, rows: Sequence[ContentRow]) -> None:
    target = transfer.target
    await transfer.record_lost_shares(rows)
    await placement.duplicate(
        target.db,
        table,
        transfer.source.access.content_id,
        [(row["id"], transfer.new_id(row["id"]), _new_parent_id(transfer, row)) for row in rows],
        workspace_id=target.workspace_id,
        **owner_columns(target.access),
    )
