"""Which stored events a reader gets, and what is changed or hidden in each for that reader."""

from functools import partial
from typing import Any

from annotate_ws.core.access.items import ItemRow
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import AncestorPath
from annotate_ws.kit.paging import fill_page
from annotate_ws.resources.feed.events.candidates import Candidates
from annotate_ws.resources.feed.events.cursors import FeedPosition
from annotate_ws.resources.feed.events.history import ReaderHistory
from annotate_ws.resources.feed.events.repository import FeedRow
from annotate_ws.resources.feed.events.schemas import Event
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.notes.audience import sees
from annotate_ws.resources.spaces.groups import service as group_service
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.mirrors.notices import MASTER_EVENT_PREFIX
from annotate_ws.storage.db.connection import as_dict

_PARENT_FIELDS = {"folder": "parent_id", "document": "folder_id"}

# Values that replace an event's stored columns for one reader.
Overrides = dict[str, Any]


async def visible_events(read: Read, position: FeedPosition, count: int) -> list[Event]:
    """Returns the next events that the reader may see, up to `count`."""
    keep = partial(_for_reader, read, position.reader_history)
    visible = await fill_page(count, Candidates(read, position).fetch, keep)
    events = [_event(read, position, row, overrides) for row, overrides in visible[:count]]
    await mask_fields(read, [event.document for event in events if event.document])
    return events


async def _for_reader(
    read: Read, reader_history: ReaderHistory, rows: list[FeedRow]
) -> list[tuple[FeedRow, Overrides]]:
    """Returns the candidates that the reader gets, each with its overrides."""
    items = await _current_items(reader_history, rows)
    with_overrides = (
        (
            row,
            _content_overrides(reader_history, row, items)
            if row["source_id"]
            else _other_overrides(read, row),
        )
        for row in await _without_old_hidden_notes(read, reader_history.start, rows)
    )
    return [(row, overrides) for row, overrides in with_overrides if overrides is not None]


def _item_id(event: FeedRow) -> str:
    """Returns the id of the event's folder or document. For a note, that is its document."""
    return str(event["resource_id"]).partition("/")[0]


async def _current_items(reader_history: ReaderHistory, rows: list[FeedRow]) -> dict[str, ItemRow]:
    """Returns the events' items that still exist, by id, unless the role alone decides the view."""
    if reader_history.view.is_uniform:
        return {}
    return await reader_history.view.look_up(_item_id(row) for row in rows if row["source_id"])


async def _without_old_hidden_notes(read: Read, start: int, rows: list[FeedRow]) -> list[FeedRow]:
    """Drops the note events up to `start` whose note is now deleted or hidden from the reader."""
    earlier = [row for row in rows if row["revision"] <= start and row["type"].startswith("note.")]
    if not earlier:
        return rows
    current_notes = await notes.on_documents(
        read.db, read.access.content_id, [*{*map(_item_id, earlier)}]
    )
    seen = {
        f"{note['document_id']}/{note['id']}" for note in current_notes if sees(read.access, note)
    }
    hidden = {row["revision"] for row in earlier if row["resource_id"] not in seen}
    return [row for row in rows if row["revision"] not in hidden]


def _content_overrides(
    reader_history: ReaderHistory, event: FeedRow, items: dict[str, ItemRow]
) -> Overrides | None:
    """Returns the overrides for an event about content, or None if the reader does not get it.

    A document that moves out of the reader's view appears as deleted, and one that moves into it as
    created. The id of a parent that the reader cannot see is blanked.
    """
    view, item, owner_id = reader_history.view, items.get(_item_id(event)), event["owner_id"]
    if view.sees_all:
        return {}
    assert owner_id is not None  # Every event about content has one.
    ancestor_path: AncestorPath = tuple(event["trail"] or ())
    former_path = tuple(event["former_trail"] or ancestor_path)
    # An event from before the reader's history is checked by where its item is now.
    if item and event["revision"] <= reader_history.start:
        ancestor_path = former_path = view.ancestor_path(item)
    # Visibility differs between the two paths only if a document moved. If a folder's move had
    # changed it, the reader's history would start at that move.
    was_visible = view.sees_at(former_path, owner_id)
    if not view.sees_at(ancestor_path, owner_id):
        hidden = {"type": "document.deleted", "exact_type": "document.hidden", "resource": None}
        return hidden if was_visible else None
    if item and not view.sees(item):
        return None
    overrides: Overrides = (
        {} if was_visible else {"type": "document.created", "exact_type": "document.shown"}
    )
    if event["resource"] and view.hides_above(ancestor_path, event["parent_owner_id"]):
        overrides["resource"] = event["resource"] | {_PARENT_FIELDS[_kind(event)]: None}
    return overrides


def _other_overrides(read: Read, event: FeedRow) -> Overrides | None:
    """Returns the overrides for an event not about content, or None if the reader does not get it.

    Where the roster is hidden from a reader, they learn of no member but themselves.
    """
    if (own_id := read.access.only_visible_member_id) is None:
        return {}
    if _kind(event) == "member" and event["resource_id"] != str(own_id):
        return None
    if _kind(event) == "group" and (group := event["resource"]):
        return {"resource": group_service.shown(read.access, Group(**group)).model_dump()}
    return {}


def _kind(event: FeedRow) -> str:
    return str(event["type"]).partition(".")[0]


def _event(read: Read, position: FeedPosition, row: FeedRow, overrides: Overrides) -> Event:
    values = as_dict(row) | overrides
    values["cursor"] = position.cursors.at(row["revision"], row["occurred_at"])
    if resource := values["resource"]:
        values |= {_kind(row): resource, "share": resource.get("share")}
    if _hides_actor(read, row):
        values |= {"actor": None, "signer": None}
    elif row["signer"] != row["actor"] and (
        row["revision"] <= position.reader_history.role_start or read.access.only_visible_member_id
    ):
        values["signer"] = None
    return Event.model_validate(values)


def _hides_actor(read: Read, event: FeedRow) -> bool:
    """Whether to hide the event's actor and signer from this reader.

    A master's members are hidden from its mirrors, and former members from later ones. A guest, or
    a member from whom the roster is hidden, sees no actor but themselves.
    """
    sees_no_members = read.access.is_guest or read.access.only_visible_member_id is not None
    return (
        event["source_id"] not in (None, event["workspace_id"])
        or (event["exact_type"] or "").startswith(MASTER_EVENT_PREFIX)
        or event["by_former_member"]
        or (sees_no_members and event["actor"] != read.access.caller.actor.email)
    )
