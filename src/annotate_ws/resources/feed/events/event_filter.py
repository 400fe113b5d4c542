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


async def visible_events(read: Read, place: FeedPosition, count: int) -> list[Event]:
    """The next events for the reader, up to `count`."""
    judge = partial(_for_reader, read, place.reader_history)
    worded = await fill_page(count, Candidates(read, place).fetch, judge)
    events = [_event(read, place, row, words) for row, words in worded[:count]]
    await mask_fields(read, [event.document for event in events if event.document])
    return events


async def _for_reader(
    read: Read, reader_history: ReaderHistory, rows: list[FeedRow]
) -> list[tuple[FeedRow, Overrides]]:
    things = await _things_now(reader_history, rows)
    worded = (
        (
            row,
            _of_content(reader_history, row, things) if row["source_id"] else _of_others(read, row),
        )
        for row in await _without_earlier_notes_gone(read, reader_history.start, rows)
    )
    return [(row, words) for row, words in worded if words is not None]


def _item_id(event: FeedRow) -> str:
    """For a note, its document."""
    return str(event["resource_id"]).partition("/")[0]


async def _things_now(reader_history: ReaderHistory, rows: list[FeedRow]) -> dict[str, ItemRow]:
    if reader_history.view.is_uniform:
        return {}
    return await reader_history.view.look_up(_item_id(row) for row in rows if row["source_id"])


async def _without_earlier_notes_gone(read: Read, start: int, rows: list[FeedRow]) -> list[FeedRow]:
    earlier = [row for row in rows if row["revision"] <= start and row["type"].startswith("note.")]
    if not earlier:
        return rows
    on_them = await notes.on_documents(
        read.db, read.access.content_id, [*{*map(_item_id, earlier)}]
    )
    seen = {f"{note['document_id']}/{note['id']}" for note in on_them if sees(read.access, note)}
    gone = {row["revision"] for row in earlier if row["resource_id"] not in seen}
    return [row for row in rows if row["revision"] not in gone]


def _of_content(
    reader_history: ReaderHistory, event: FeedRow, things: dict[str, ItemRow]
) -> Overrides | None:
    """How the event reads differently to this reader. None if it is not for them."""
    view, thing, owner_id = reader_history.view, things.get(_item_id(event)), event["owner_id"]
    if view.sees_all:
        return {}
    assert owner_id is not None  # Every event about content has one.
    ancestor_path: AncestorPath = tuple(event["trail"] or ())
    former_path = tuple(event["former_trail"] or ancestor_path)
    if thing and event["revision"] <= reader_history.start:
        ancestor_path = former_path = view.ancestor_path(thing)
    # Only a document's move differs in these two: a folder's would have begun a new view.
    saw = view.sees_at(former_path, owner_id)
    if not view.sees_at(ancestor_path, owner_id):
        hidden = {"type": "document.deleted", "exact_type": "document.hidden", "resource": None}
        return hidden if saw else None
    if thing and not view.sees(thing):
        return None
    words: Overrides = {} if saw else {"type": "document.created", "exact_type": "document.shown"}
    if event["resource"] and view.hides_above(ancestor_path, event["parent_owner_id"]):
        words["resource"] = event["resource"] | {_PARENT_FIELDS[_kind(event)]: None}
    return words


def _of_others(read: Read, event: FeedRow) -> Overrides | None:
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


def _event(read: Read, place: FeedPosition, row: FeedRow, words: Overrides) -> Event:
    values = as_dict(row) | words
    values["cursor"] = place.cursors.at(row["revision"], row["occurred_at"])
    if resource := values["resource"]:
        values |= {_kind(row): resource, "share": resource.get("share")}
    if _hides_people(read, row):
        values |= {"actor": None, "signer": None}
    elif row["signer"] != row["actor"] and (
        row["revision"] <= place.reader_history.role_start or read.access.only_visible_member_id
    ):
        values["signer"] = None
    return Event.model_validate(values)


def _hides_people(read: Read, event: FeedRow) -> bool:
    """A master's members are not for its mirrors to know, nor former ones for newcomers."""
    is_alone = read.access.is_guest or read.access.only_visible_member_id is not None
    return (
        event["source_id"] not in (None, event["workspace_id"])
        or (event["exact_type"] or "").startswith(OF_THE_MASTER)
        or event["by_stranger"]
        or (is_alone and event["actor"] != read.access.caller.actor.email)
    )
