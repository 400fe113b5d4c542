from collections.abc import Awaitable, Callable
from datetime import UTC, datetime, timedelta

from annotate_ws.core.access.items import may_be_folder
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, Write, reading, writing
from annotate_ws.core.access.view import AncestorPath
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict, NotFound
from annotate_ws.kit.paging import PageQuery, decode_cursor, fill_page
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.content.repository.items import ContentRow
from annotate_ws.resources.library.content.repository.subtrees import SubtreeRoot
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import (
    announce,
    check_move,
    find_document,
    parent_columns,
    shown,
)
from annotate_ws.resources.library.documents import repository as document_rows
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.folders import repository as folder_rows
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.resources.library.trash import purging, removal, repository
from annotate_ws.resources.library.trash.repository import TrashEntry
from annotate_ws.resources.library.trash.schemas import (
    Kind,
    Restoration,
    RestoredItem,
    TrashItem,
    TrashPage,
)
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import as_dict
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_LATEST_STAMP = 2**57


async def delete_folder(ctx: Context, workspace_id: int, folder_id: str) -> None:
    await removal.delete(ctx, workspace_id, "folder", lambda write: folders.find(write, folder_id))


async def delete_document(ctx: Context, workspace_id: int, document_id: str) -> None:
    await removal.delete(
        ctx, workspace_id, "document", lambda write: find_document(write, document_id)
    )


async def put_in(ctx: Context, workspace_id: int, kind: Kind, item_id: str) -> TrashItem:
    find: Callable[[Read, str], Awaitable[ContentRow]]
    find = folders.find if kind == "folder" else content.find_document
    async with writing(ctx, workspace_id, ENTER) as write:
        await removal.find_to_delete(ctx, write, lambda write: find(write, item_id))
        await removal.trash(write, kind, item_id)
        return _item(ctx, write, await _find(write, item_id))


async def page(ctx: Context, workspace_id: int, query: PageQuery) -> TrashPage:
    start = None
    if query.cursor:
        stamp, item_id = decode_cursor(query.cursor, int, str, max_number=_LATEST_STAMP)
        start = _EPOCH + stamp * _MICROSECOND, item_id

    async def fetch(last: TrashEntry | None, count: int) -> list[TrashEntry]:
        before = (last["trashed_at"], last["id"]) if last else start
        return await repository.page(read.db, workspace_id, before, count)

    async with reading(ctx, workspace_id, ENTER) as read:
        seen = await fill_page(query.rows, fetch, read.view.seen_among)
    items = [_item(ctx, read, entry) for entry in seen[: query.rows]]
    return TrashPage.of(items, query, lambda i: ((i.trashed_at - _EPOCH) // _MICROSECOND, i.id))


async def get(ctx: Context, workspace_id: int, item_id: str) -> TrashItem:
    async with reading(ctx, workspace_id, ENTER) as read:
        return _item(ctx, read, await _find(read, item_id))


async def restore(ctx: Context, workspace_id: int, item_id: str, to: Restoration) -> RestoredItem:
    if len(destinations := set(to.given().values())) > 1:
        raise invalid_field("folder_id", "must not differ from parent_id")
    async with writing(ctx, workspace_id, ENTER) as write:
        entry, roots = await _find_to_undo(ctx, write, item_id)
        # As in a move, sending back the null that masks a hidden parent does not move the item.
        stays = not destinations or destinations == {_item(ctx, write, entry).parent_id}
        if entry["parent_gone"] and not destinations:
            cause = "the folder that it was in is gone: restore that first, or name a destination"
            raise Conflict(cause, "parent_gone")
        if stays and not entry["parent_gone"]:
            await _put_back(ctx, write, entry)
        else:
            await _put_elsewhere(ctx, write, entry, roots, destinations.pop())
        return await _finish_restore(write, entry, roots)


async def purge(ctx: Context, workspace_id: int, item_id: str) -> None:
    async with writing(ctx, workspace_id, ENTER) as write:
        await _find_to_undo(ctx, write, item_id)
        await purging.purge(write, item_id)
        workspace = await workspaces.get(write.db, workspace_id)
        write.record("workspace.updated", workspace_id, workspace, exact_type="trash.purged")
    await files.remove_promptly(ctx.runtime)


async def _find(read: Read, item_id: str) -> TrashEntry:
    if entry := await repository.find(read.db, read.workspace_id, item_id):
        await read.view.load([entry])
        if read.view.sees(entry):
            return entry
    raise NotFound("trash_item")


async def _find_to_undo(
    ctx: Context, write: Write, item_id: str
) -> tuple[TrashEntry, list[SubtreeRoot]]:
    """Return a trash entry and its subtree's roots, if the caller may restore or purge it.

    Both need the rights that trashing the item would need now.
    """
    entry = await removal.find_to_delete(ctx, write, lambda write: _find(write, item_id))
    roots = await subtrees.roots(write.db, write.workspace_id, item_id)
    await write.view.load(roots)
    for root in roots:
        write.view.rights(root).require(Action.DELETE_CONTENT, root["owner_id"])
    return entry, roots


def _item(ctx: Context, read: Read, entry: TrashEntry) -> TrashItem:
    retention = timedelta(days=ctx.runtime.settings.trash_retention_days)
    values = as_dict(entry) | {"purge_at": entry["trashed_at"] + retention}
    return TrashItem(**values | ({"parent_id": None} if read.view.hides_parent(entry) else {}))


async def _put_back(ctx: Context, write: Write, entry: TrashEntry) -> None:
    if entry["kind"] == "folder" and entry["parent_id"]:
        # Its parent may have moved deeper since it was trashed.
        ancestors = await folder_rows.lineage(write.db, write.workspace_id, entry["parent_id"])
        await _check_depth(ctx, write, entry, ancestors)
    await _update(write, entry, {})


async def _put_elsewhere(
    ctx: Context, write: Write, entry: TrashEntry, roots: list[SubtreeRoot], parent_id: str | None
) -> None:
    ancestors = await folders.ancestors_under(write, parent_id)
    parent, rights = next(iter(ancestors), None), write.view.rights(entry)
    rights.require(Action.CHANGE_CONTENT, entry["owner_id"])
    check_move(write.view, entry, parent)
    if entry["sealed"]:
        rights.require(Action.SHARE)
    if entry["kind"] == "folder":
        await folders.check_may_move_all(write, roots)
        await _check_depth(ctx, write, entry, ancestors)
    columns = (
        parent_columns("parent_id", parent)
        if entry["kind"] == "folder"
        else documents.folder_columns(parent)
    )
    await _update(write, entry, columns | {"sealed": False})


async def _check_depth(
    ctx: Context, write: Write, entry: TrashEntry, ancestors: list[FolderRow]
) -> None:
    height = await subtrees.height(write.db, write.workspace_id, entry["id"])
    folders.check_depth(ctx, len(ancestors) + height)


async def _update(write: Write, entry: TrashEntry, changes: dict[str, object]) -> None:
    update = folder_rows.update if entry["kind"] == "folder" else document_rows.update
    await update(write.db, write.workspace_id, entry["id"], changes)


async def _finish_restore(
    write: Write, entry: TrashEntry, roots: list[SubtreeRoot]
) -> RestoredItem:
    """Take the subtree out of the trash, record its events, and return the reply.

    Every item gets a `created` event, parents first, because clients that follow the feed dropped
    the whole subtree when it was trashed.
    """
    item_id = entry["id"]
    its_folders, its_documents = await repository.take_out(write.db, write.workspace_id, item_id)
    view = write.renewed_view()
    await view.load([*its_folders, *its_documents])
    rows: list[ContentRow] = [*_parents_first(its_folders), *its_documents]
    row, former_path = rows[0], tuple(entry["trail"])
    # If a folder's ancestor path changed, so may its permissions: the feed treats that as a move.
    path_changed = its_folders and former_path not in ((), view.ancestor_path(row))
    owner_ids = sorted({root["owner_id"] for root in roots}) if path_changed else None
    _announce_restored(write, row, former_path, owner_ids)
    for below in rows[1:]:
        _announce_restored(write, below)
    await _announce_notes(write, {row["id"]: row for row in its_documents if row["last_note_id"]})
    restored = shown(Folder, row, view) if entry["kind"] == "folder" else shown(Document, row, view)
    if isinstance(restored, Document):
        await mask_fields(write, [restored])
    values = restored.model_dump(include={"id", "name", "version"}) | {entry["kind"]: restored}
    return RestoredItem(kind=entry["kind"], parent_id=getattr(restored, restored.PARENT), **values)


def _announce_restored(
    write: Write,
    row: ContentRow,
    former_path: AncestorPath = (),
    owner_ids: list[int] | None = None,
) -> None:
    kind, schema = ("folder", Folder) if may_be_folder(row) else ("document", Document)
    exact_type = f"{kind}.restored"
    announce(write, f"{kind}.created", schema, row, former_path, owner_ids, exact_type=exact_type)


def _parents_first(rows: list[FolderRow]) -> list[FolderRow]:
    children: dict[str | None, list[FolderRow]] = {}
    ids = {row["id"] for row in rows}
    for row in rows:
        children.setdefault(row["parent_id"] if row["parent_id"] in ids else None, []).append(row)
    ordered = children.get(None, [])
    for row in ordered:
        ordered += children.get(row["id"], ())
    return ordered


async def _announce_notes(write: Write, annotated: dict[str, DocumentRow]) -> None:
    for note in await notes.on_documents(write.db, write.workspace_id, list(annotated)):
        document = annotated[note["document_id"]]
        announce_note(write, document, "note.created", note, exact_type="note.restored")
