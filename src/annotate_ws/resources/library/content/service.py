"""Finding, showing and recording changes to an item, whether it is a folder or a document."""

from collections.abc import Sequence
from typing import Any, TypeVar

from annotate_ws.core.access.items import Item
from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import Read, Write
from annotate_ws.core.access.view import AncestorPath, View, parent_path, restricted_folders
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.folding import fold
from annotate_ws.kit.natural import natural_key
from annotate_ws.resources.library.content.repository import items
from annotate_ws.resources.library.content.repository.items import ContentRow, SomeContent
from annotate_ws.resources.library.content.schemas import Content
from annotate_ws.storage.db.connection import as_dict, parse
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow

_Reply = TypeVar("_Reply", bound=Content)


async def visible(read: Read, row: SomeContent | None, kind: str) -> SomeContent:
    """Return the row, or raise `NotFound` if it is None, trashed or hidden from the caller."""
    if row is not None and row["trashed_with"] is None:
        await read.view.load([row])
        if read.view.sees(row):
            return row
    raise NotFound(kind)


async def find_document(read: Read, document_id: str) -> DocumentRow:
    row = await items.find_document(read.db, read.access.content_id, document_id)
    return await visible(read, row, "document")


def shown(schema: type[_Reply], row: ContentRow, view: View) -> _Reply:
    """Return the item's reply model. If its parent is hidden, it appears to be at top level."""
    values = as_dict(row)
    if view.hides_parent(row):
        values |= {schema.PARENT: None, "parent_hidden": True}
    return schema.model_validate(values)


def without_hidden_parent(
    schema: type[Content], given: dict[str, Any], row: Item, view: View
) -> dict[str, Any]:
    """Drop a null parent from an update if the item's parent is hidden from the caller.

    Such an item reads as having a null parent, so sending that back must not move it.
    """
    if given.get(schema.PARENT) is None and view.hides_parent(row):
        return {name: value for name, value in given.items() if name != schema.PARENT}
    return given


def check_move(view: View, row: Item, destination: Item | None) -> None:
    """Refuse a move unless the caller may add or change content at the destination.

    Taking an item out of a restricted folder also needs the right to share it.
    """
    there = view.rights(destination)
    if not there.allows(Action.CHANGE_CONTENT):
        there.require(Action.ADD_CONTENT)
    if restricted_folders(parent_path(view.ancestor_path(row))) - restricted_folders(
        view.ancestor_path(destination) if destination else ()
    ):
        view.rights(row).require(Action.SHARE)


def parent_columns(parent_column: str, parent: FolderRow | None) -> dict[str, Any]:
    if parent is None:
        return {parent_column: None, "parent_owner_id": None}
    return {parent_column: parent["id"], "parent_owner_id": parent["owner_id"]}


def announce(
    write: Write,
    event_type: str,
    schema: type[_Reply],
    row: ContentRow,
    former_path: AncestorPath = (),
    inner_owner_ids: list[int] | None = None,
    *,
    exact_type: str | None = None,
) -> _Reply:
    """Record an event about an item, and return the item as the caller sees it.

    The write's view must have loaded the item's parent. `former_path` is the item's ancestor path
    before the change. `inner_owner_ids` tells the feed whose view may have changed: the owners
    within a folder whose path changed, or an item's former and new owner.
    """
    content, ancestor_path = parse(schema, row), write.view.ancestor_path(row)
    write.record(
        event_type,
        content.id,
        content,
        exact_type=exact_type,
        owner_id=row["owner_id"],
        parent_owner_id=row["parent_owner_id"],
        ancestor_path=ancestor_path,
        former_path=former_path if former_path != ancestor_path else (),
        inner_owner_ids=inner_owner_ids,
    )
    return shown(schema, row, write.view) if write.view.hides_parent(row) else content


async def announce_all(
    write: Write, event_type: str, schema: type[Content], rows: Sequence[ContentRow]
) -> None:
    """Record an event for each item outside the trash, whether or not the caller sees it."""
    rows = [row for row in rows if row["trashed_with"] is None]
    await write.view.load(rows)
    for row in rows:
        announce(write, event_type, schema, row)


def name_columns(name: str) -> dict[str, Any]:
    return {"name": name, "folded_name": fold(name), "natural_key": natural_key(name)}


def owner_columns(access: Access) -> dict[str, Any]:
    return {"owner_id": access.caller.actor.id, "owner": access.caller.actor.email}
