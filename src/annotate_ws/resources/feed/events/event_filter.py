"""Which stored events a reader is told, and in what words."""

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
from annotate_ws.resources.spaces.mirrors.notices import OF_THE_MASTER
from annotate_ws.storage.db.connection import as_dict

_PARENT_FIELDS = {"folder": "parent_id", "document": "folder_id"}

Overrides = dict[str, Any]


async def visible_events(read: Read, position: FeedPosition, count: int) -> list[Event]:
    """The next events for the reader, up to `count`."""
    keep = partial(_for_reader, read, position.reader_history)
    visible = await fill_page(count, Candidates(read, position).fetch, keep)
    events = [_event(read, position, row, overrides) for row, overrides in visible[:count]]
    await mask_fields(read, [event.document for event in events if event.document])
    return events


async def _for_reader(
    read: Read, reader_history: ReaderHistory, rows: list[FeedRow]
) -> list[tuple[FeedRow, Overrides]]:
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
    """For a note, its document."""
    return str(event["resource_id"]).partition("/")[0]


async def _current_items(reader_history: ReaderHistory, rows: list[FeedRow]) -> dict[str, ItemRow]:
    if reader_history.view.is_uniform:
        return {}
    return await reader_history.view.look_up(_item_id(row) for row in rows if row["source_id"])


async def _without_old_hidden_notes(read: Read, start: int, rows: list[FeedRow]) -> list[FeedRow]:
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
    """How the event reads differently to this reader. None if it is not for them."""
    view, item, owner_id = reader_history.view, items.get(_item_id(event)), event["owner_id"]
    if view.sees_all:
        return {}
    assert owner_id is not None  # Every event about content has one.
    ancestor_path: AncestorPath = tuple(event["trail"] or ())
    former_path = tuple(event["former_trail"] or ancestor_path)
    if item and event["revision"] <= reader_history.start:
        ancestor_path = former_path = view.ancestor_path(item)
    # Only a document's move differs in these two: a folder's would have begun a new view.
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
    """Likewise for what is not content. Of a hidden roster, readers learn only of themselves."""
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
    """A master's members are not for its mirrors to know, nor former ones for newcomers."""
    sees_no_members = read.access.is_guest or read.access.only_visible_member_id is not None
    return (
        event["source_id"] not in (None, event["workspace_id"])
        or (event["exact_type"] or "").startswith(OF_THE_MASTER)
        or event["by_former_member"]
        or (sees_no_members and event["actor"] != read.access.caller.actor.email)
    )
