"""Which readers are told the same of a run of new events, so that one can read for all.

Nothing here decides what anyone sees. It names all that `telling` and `history` ask about a reader
who has caught up, and whatever they come to ask must be named here too.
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
    """A value for each reader of one workspace, whose standing has not changed since `after`.

    Those with equal values get equal events, but for the mark in the cursors. If the view of one
    is as it was, so is that of the others.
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
    """It changes nobody's view, and reads by nothing but its own trail and the people it names."""
    if event["type"] not in _PLAIN_TYPES or event["exact_type"] or event["former_trail"]:
        return False
    if not has_item_permissions:
        return True
    # A field that names another document is masked by the rights on that one.
    values = (event["fields"] or {}).values()
    has_document_link = any(
        isinstance(value, str) and _CONTENT_ID.fullmatch(value) for value in values
    )
    return bool(event["trail"]) and event["inner_owner_ids"] is None and not has_document_link
