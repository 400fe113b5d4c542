"""Grouping the readers who would get the same new events, so that one read can serve them all.

Nothing here decides what anyone sees. The key of a group must cover every fact about a caught-up
reader that `event_filter.py` and `history.py` depend on. If they come to depend on another, add it
here too.
"""

import re
from collections.abc import Hashable, Sequence

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.repository import bulk
from annotate_ws.kit.ids import CONTENT_ID_PATTERN
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.repository import EventSummary
from annotate_ws.storage.db.connection import Connection

_CONTENT_ID = re.compile(CONTENT_ID_PATTERN)
_PLAIN_TYPES = {
    *("folder.created", "folder.updated", "document.created", "document.updated"),
    *("note.created", "note.updated", "note.deleted"),
}


async def audience_keys(db: Connection, readers: Sequence[Access], after: int) -> list[Hashable]:
    """Returns a grouping key for each reader, for the events after revision `after`.

    The readers are in one workspace, and their rights have not changed since `after`. Readers with
    equal keys get equal events, except for the view digest in the cursors. If the view of one of
    them is unchanged, so are the views of the others.
    """
    snapshot = readers[0].snapshot
    events = await repository.summaries(db, snapshot, after)
    are_plain = all(
        _is_plain(event, has_item_permissions=snapshot.has_item_permissions) for event in events
    )
    owners = {event[column] for event in events for column in ("owner_id", "parent_owner_id")}
    actors = {event["actor"] for event in events}
    named_ids = {
        account_id
        for event in events
        for account_id in (*(event["reader_ids"] or ()), *(event["inner_owner_ids"] or ()))
    }
    holders = {r.caller.actor.id: r.snapshot for r in readers if r.snapshot.holds_shares}
    path_ids = {step for event in events for step in event["trail"] or ()}
    shares = await bulk.shares_on(db, holders, path_ids) if are_plain else {}

    def needs_own_read(reader: Access) -> bool:
        """Whether the events may look different to this account than to others with its rights."""
        actor = reader.caller.actor
        depends_on_owner = (
            reader.snapshot.holds_shares or reader.visibility is ContentVisibility.OWN_CONTENT
        )
        sees_no_members = reader.is_guest or reader.only_visible_member_id is not None
        return (
            actor.id in named_ids
            or (depends_on_owner and actor.id in owners)
            or (sees_no_members and actor.email in actors)
            or (
                not are_plain
                and (sees_no_members or (depends_on_owner and snapshot.has_item_permissions))
            )
        )

    return [
        (
            reader.snapshot.role_id,
            reader.oversees,
            frozenset(shares.get(reader.caller.actor.id, ())),
            reader.caller.actor.id if needs_own_read(reader) else None,
        )
        for reader in readers
    ]


def _is_plain(event: EventSummary, *, has_item_permissions: bool) -> bool:
    """Whether the event changes nobody's view, and is simple enough to group its readers.

    What a reader gets of such an event depends only on its ancestor path and the accounts it names.
    """
    if event["type"] not in _PLAIN_TYPES or event["exact_type"] or event["former_trail"]:
        return False
    if not has_item_permissions:
        return True
    # A custom field that links to another document is masked according to the rights on that
    # document.
    values = (event["fields"] or {}).values()
    has_document_link = any(
        isinstance(value, str) and _CONTENT_ID.fullmatch(value) for value in values
    )
    return bool(event["trail"]) and event["inner_owner_ids"] is None and not has_document_link
