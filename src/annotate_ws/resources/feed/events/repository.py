"""The feed's queries. Those that fetch candidates only narrow: `event_filter.py` decides.

Every query for candidates takes these parameters, from `CandidateQuery.arguments`:

    $1   the workspace's id
    $2   the revision to read after
    $3   the maximum number of rows
    $4   whether the reader gets the events that are only for admins
    $5   the id of the workspace that holds the content: for a mirror, its master
    $6   the only owner whose content the reader can see, or NULL if it may be anyone's
    $7   the reader's account id
    $8   `ReaderHistory.start`
    $9   whether the reader is a guest
    $10  `ReaderHistory.role_start`

An event is about content (a folder, document or note) if it has a `source_id`. The columns `trail`
and `former_trail` hold its item's ancestor path after and before the change.
"""

from datetime import datetime
from typing import Any, NamedTuple, TypedDict

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.permissions import NOBODY, Access, Action
from annotate_ws.core.access.repository.snapshots import JOIN_MASTER, REVISION
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.access.view import INHERITANCE_BREAK
from annotate_ws.resources.spaces.mirrors.repository import events_of, first_mirror_events
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.records import EventRow
from annotate_ws.storage.db.tables.feed import (
    FOLDERS_ABOVE,
    FOR_ADMINS,
    FOR_MEMBERS,
    HAS_ANCESTOR_PATH,
    HAS_ITEM,
    ITEM_ID,
    OF_OWN_CONTENT,
)
from annotate_ws.storage.db.tables.orders import NEGATED_WORKSPACE_ID, WITHIN_FOLDER, folder_or_top


def _version_in(table: str, key: str) -> str:
    return f"(SELECT version FROM {table} WHERE {key})"


_NUMERIC_KEY = "workspace_id = $1 AND id = resource_id::int"
_CONTENT_KEY = "workspace_id = $5 AND id = resource_id AND trashed_with IS NULL"
# The current version of an event's resource. NULL if it is deleted or in the trash, or is a note.
_VERSION_NOW = f"""
    CASE split_part(type, '.', 1)
        WHEN 'folder' THEN {_version_in("folders", _CONTENT_KEY)}
        WHEN 'document' THEN {_version_in("documents", _CONTENT_KEY)}
        WHEN 'member' THEN {_version_in("members", _NUMERIC_KEY)}
        WHEN 'group' THEN {_version_in("groups", _NUMERIC_KEY)}
        WHEN 'role' THEN {_version_in("roles", _NUMERIC_KEY)}
        WHEN 'doctype' THEN {_version_in("doctypes", _NUMERIC_KEY)}
        WHEN 'doctag' THEN {_version_in("doctags", _NUMERIC_KEY)}
        WHEN 'settings' THEN {_version_in("workspace_settings", "workspace_id = $1")}
        WHEN 'workspace' THEN {_version_in("workspaces", "id = $1")}
    END
"""

_IS_OWNER_CHANGE = "coalesce(exact_type, '') IN ('folder.given', 'document.given')"

# The first CASE checks who the event is for. The second drops an event from before the start of the
# reader's history, unless it shows its resource's current version. The creations and updates of
# notes pass it, and `event_filter.py` checks them against the notes that now exist.
_IS_CANDIDATE = f"""
    CASE
        WHEN source_id IS NULL THEN $4 OR NOT $9 AND NOT {FOR_ADMINS}
        ELSE source_id = $5 AND ($6::int IS NULL OR owner_id = $6)
             AND (reader_ids IS NULL OR $7 = ANY(reader_ids))
    END AND CASE
        WHEN source_id IS NULL AND revision > $10 THEN true
        WHEN revision > $8 OR type IN ('note.created', 'note.updated') THEN true
        ELSE (exact_type IS NULL OR source_id IS NOT NULL)
             AND (resource->>'version')::int = {_VERSION_NOW}
    END
"""
_BY_FORMER_MEMBER = """
    revision <= $10 AND (
        SELECT true FROM members
        WHERE workspace_id = $1 AND account_id = (SELECT id FROM accounts WHERE email = actor)
    ) IS NULL AS by_former_member
"""


def _next(clause: str) -> str:
    """SQL for the next candidates that meet `clause`, in order of revision."""
    return f"""(
        SELECT * FROM events WHERE {clause} AND revision > $2 AND {_IS_CANDIDATE}
        ORDER BY revision LIMIT $3
    )"""


# `workspace_id = $1`, in the form that the partial indexes of `tables/feed.py` need.
_IN_WORKSPACE = f"{NEGATED_WORKSPACE_ID} = -$1::int"
# The candidates among the revisions $11. They are fetched one by one and in order, so that none is
# fetched beyond the limit.
_AT_REVISIONS = f"""(
    SELECT found.* FROM (SELECT unnest($11::bigint[]) AS wanted ORDER BY 1) listed,
    LATERAL (
        SELECT * FROM events WHERE workspace_id = $1 AND revision = wanted AND {_IS_CANDIDATE}
        OFFSET 0
    ) found
    WHERE wanted > $2 ORDER BY wanted LIMIT $3
)"""
_IN_ORDER = f"""
    SELECT *, {_BY_FORMER_MEMBER} FROM {_next("workspace_id = $1")} events ORDER BY revision
"""
_IN_MIRROR = f"""
    SELECT *, {_BY_FORMER_MEMBER} FROM {first_mirror_events("$2", "$3", _IS_CANDIDATE)}
    ORDER BY revision LIMIT $3
"""
# $11: the ids of the items shared with the reader. $12: the last revision to scan.
_IS_OWN_OR_SHARED = """
    workspace_id = $1 AND revision <= $12 AND (source_id IS NULL OR owner_id = $7 OR (
        SELECT bool_or(step IN (SELECT unnest($11::text[])))
        FROM unnest(trail || former_trail) step))
"""
_SCAN = f"SELECT *, {_BY_FORMER_MEMBER} FROM {_next(_IS_OWN_OR_SHARED)} events ORDER BY revision"
# Merges three index look-ups: events for all members, events about the reader's own content, and
# the revisions $11.
_OWN_OR_LISTED = f"""
    SELECT *, {_BY_FORMER_MEMBER} FROM (
        SELECT DISTINCT ON (revision) * FROM (
            {_next(f"{_IN_WORKSPACE} AND {FOR_MEMBERS} AND NOT $9")}
            UNION ALL {_next(f"{_IN_WORKSPACE} AND {OF_OWN_CONTENT} AND owner_id = $7")}
            UNION ALL {_AT_REVISIONS}
        ) parts ORDER BY revision LIMIT $3
    ) events ORDER BY revision
"""

# $1: item ids. $2: folder ids. $3: the revision to read after. $4: the maximum number of rows.
# There is no filter by workspace, since an id is in only one at a time. A revision from a workspace
# that the item has left is merely a needless candidate.
_REVISIONS_ABOUT = f"""
    SELECT count(*) < $4 AS is_all, array_agg(DISTINCT revision) FILTER (WHERE revision > $3) FROM (
        SELECT revision FROM events WHERE {HAS_ANCESTOR_PATH} AND {FOLDERS_ABOVE} && $2::text[]
        UNION ALL
        SELECT revision FROM unnest($1::text[]) wanted, LATERAL (
            SELECT revision FROM events
            WHERE {HAS_ITEM} AND {ITEM_ID} = wanted AND revision > $3 OFFSET 0
        ) of_item
        LIMIT $4
    ) found
"""

# An event after revision $2 that may have removed something without the reader being notified. Up
# to $3, the start of their history, that is any deletion, removal of a member, change to a note or
# change of ancestor path. Later deletions are delivered, but a deleted folder may contain items
# that a client's copy has somewhere else.
_IS_HIDDEN_REMOVAL = """
    revision > $2 AND (type = 'folder.deleted' OR revision <= $3 AND (
        type LIKE '%.deleted' OR type IN ('member.removed', 'note.updated')
        OR former_trail IS NOT NULL))
"""


class FeedRow(EventRow):
    """An event, numbered in the feed being read. A mirror's feed includes its master's events."""

    # The event is from before the reader's `role_start`, and its actor is not a member now.
    by_former_member: bool


class EventSummary(TypedDict):
    """The parts of an event that decide who gets it, and in what form."""

    type: str
    exact_type: str | None
    actor: str
    owner_id: int | None
    parent_owner_id: int | None
    reader_ids: list[int] | None
    inner_owner_ids: list[int] | None
    trail: list[str] | None
    former_trail: list[str] | None
    fields: dict[str, Any] | None


class FolderPathChange(TypedDict):
    """The event of a folder that was moved or restricted, or whose restriction was lifted."""

    revision: int
    owner_id: int
    trail: list[str]
    former_trail: list[str]
    inner_owner_ids: list[int]


class PrunedEvent(TypedDict):
    content_revision: int | None
    occurred_at: datetime


class CandidateQuery(NamedTuple):
    """A request for a reader's next candidates. `start` and `role_start` are their history's."""

    access: Access
    after: int
    limit: int
    start: int
    role_start: int

    @property
    def arguments(self) -> tuple[object, ...]:
        """`$1` to `$10` of each query for candidates, as listed at the top of this module."""
        access = self.access
        return (
            access.snapshot.workspace_id,
            self.after,
            self.limit,
            access.allows(Action.LIST_MIRRORS),
            access.content_id,
            _sole_owner_id(access),
            access.caller.actor.id,
            self.start,
            access.is_guest,
            self.role_start,
        )


async def in_order(db: Connection, query: CandidateQuery) -> list[FeedRow]:
    """Returns the next candidates by reading the feed in order. This also works for a mirror."""
    select = _IN_MIRROR if query.access.snapshot.master_id else _IN_ORDER
    return await db.rows(FeedRow, select, *query.arguments)


async def scan_own_or_shared(
    db: Connection, query: CandidateQuery, item_ids: list[str], last: int
) -> list[FeedRow]:
    """Returns the next candidates up to revision `last`. Not for a mirror.

    An event about content is included only if the reader owns its item, or one of `item_ids` is on
    its current or former ancestor path.
    """
    return await db.rows(FeedRow, _SCAN, *query.arguments, item_ids, last)


async def own_or_listed(
    db: Connection, query: CandidateQuery, revisions: list[int]
) -> list[FeedRow]:
    """Returns the next candidates, found by index. Not for a mirror.

    An event about content is included only if the reader owns its item, or it is in `revisions`.
    """
    return await db.rows(FeedRow, _OWN_OR_LISTED, *query.arguments, revisions)


async def summaries(db: Connection, snapshot: AccessSnapshot, after: int) -> list[EventSummary]:
    """Returns a summary of each event after `after`, up to the snapshot's revision."""
    select = f"""
        SELECT type, exact_type, actor, owner_id, parent_owner_id, reader_ids, inner_owner_ids,
               trail, former_trail, resource->'fields' AS fields
        FROM {events_of(snapshot, "$2")}
        WHERE workspace_id = $1 AND revision > $2 ORDER BY revision LIMIT $3
    """
    return await db.rows(
        EventSummary, select, snapshot.workspace_id, after, snapshot.revision - after
    )


async def revisions_about(
    db: Connection, item_ids: list[str], folder_ids: list[str], after: int, limit: int
) -> list[int] | None:
    """Returns the revisions of events about these items, or items that were below these folders.

    Only revisions after `after` are returned. Returns None if the look-up reaches `limit` rows.
    """
    [(is_all, revisions)] = await db.tuples(_REVISIONS_ABOUT, item_ids, folder_ids, after, limit)
    return (revisions or []) if is_all else None


async def documents_in(
    db: Connection, workspace_id: int, folder_ids: list[str], limit: int
) -> list[str]:
    """Returns the ids of up to `limit` untrashed documents that are directly in these folders."""
    select = f"""
        SELECT ARRAY(SELECT id FROM unnest($2::text[]) wanted, LATERAL (
            SELECT id FROM documents
            WHERE workspace_id = $1 AND {folder_or_top("folder_id")} = wanted
              AND trashed_with IS NULL AND {WITHIN_FOLDER["name"]} ORDER BY name, id OFFSET 0
        ) filed LIMIT $3)
    """
    return list(await db.value(select, workspace_id, folder_ids, limit))


def _sole_owner_id(access: Access) -> int | None:
    """Returns the only owner whose content the reader can see, or None if it may be anyone's.

    Filtering by it in SQL avoids fetching events that the view is sure to reject.
    """
    if access.snapshot.holds_shares or access.visibility is ContentVisibility.ALL_CONTENT:
        return None
    return access.caller.actor.id if access.visibility is ContentVisibility.OWN_CONTENT else NOBODY


async def folder_path_changes(
    db: Connection, access: Access, after: int, item_ids: list[str]
) -> list[FolderPathChange]:
    """Returns the folder moves and restrictions after revision `after`, latest first.

    Only those whose old or new ancestor path has an inheritance break or one of `item_ids` count.
    """
    select = f"""
        SELECT revision, owner_id, trail, former_trail, inner_owner_ids
        FROM {events_of(access.snapshot, "$2")}
        WHERE workspace_id = $1 AND revision > $2 AND inner_owner_ids IS NOT NULL
          AND source_id = $3 AND (trail || former_trail) && $4 AND NOT {_IS_OWNER_CHANGE}
        ORDER BY revision DESC
    """
    workspace_id = access.snapshot.workspace_id
    return await db.rows(
        FolderPathChange,
        select,
        workspace_id,
        after,
        access.content_id,
        [INHERITANCE_BREAK, *item_ids],
    )


async def last_owner_change(db: Connection, access: Access, after: int) -> int:
    """Returns the latest revision after `after` at which the reader gained or lost ownership.

    Returns 0 if no item was transferred to them or from them.
    """
    select = f"""
        SELECT revision FROM {events_of(access.snapshot, "$2")}
        WHERE workspace_id = $1 AND revision > $2 AND inner_owner_ids IS NOT NULL
          AND source_id = $3 AND $4 = ANY(inner_owner_ids) AND {_IS_OWNER_CHANGE}
        ORDER BY revision DESC LIMIT 1
    """
    workspace_id, reader_id = access.snapshot.workspace_id, access.caller.actor.id
    return int(await db.value(select, workspace_id, after, access.content_id, reader_id) or 0)


async def any_hidden_removal(
    db: Connection, snapshot: AccessSnapshot, after: int, as_of: int, start: int
) -> bool:
    """Whether a client's copy may hold something whose removal the feed would not deliver.

    The copy was built from the events up to `after`, read when the workspace was at revision
    `as_of`. `start` is the start of the reader's history. In the queries, $1 is the workspace's id,
    $2 is `as_of`, $3 is `start` and $4 is `after`.
    """
    any_removed = f"""
        SELECT true FROM {events_of(snapshot, "$2")}
        WHERE workspace_id = $1 AND {_IS_HIDDEN_REMOVAL} LIMIT 1
    """
    # A resource created after `after` is not in the copy, so its removal does not matter. But an
    # older item may have been moved into a new folder, and been deleted with it.
    any_in_copy = f"""
        SELECT bool_or(gone AND NOT is_new) OR bool_or(gone) AND bool_or(moved AND NOT is_new)
        FROM (SELECT bool_or(type ~ '[.](created|added)$' AND exact_type IS NULL) AS is_new,
                     bool_or({_IS_HIDDEN_REMOVAL}) AS gone,
                     bool_or(type LIKE '%.moved') AS moved
              FROM {events_of(snapshot, "$4")} WHERE workspace_id = $1 AND revision > $4
              GROUP BY split_part(type, '.', 1), resource_id) resources
    """
    key = snapshot.workspace_id, as_of, start
    return bool(await db.value(any_removed, *key) and await db.value(any_in_copy, *key, after))


async def time_of(db: Connection, snapshot: AccessSnapshot, revision: int) -> datetime | None:
    """Returns the time of a revision, or None if it is unknown or later events were pruned."""
    events = first_mirror_events("$2::bigint - 1", "1") if snapshot.master_id else "events"
    select = f"""
        SELECT occurred_at FROM {events} WHERE workspace_id = $1 AND revision = $2
        UNION ALL
        SELECT pruned_revised_at FROM workspaces WHERE id = $1 AND pruned_revision = $2
    """
    row = await db.first(select, snapshot.workspace_id, revision)
    return row[0] if row else None


async def pruned_revision(db: Connection, workspace_id: int) -> int:
    return int(await db.value("SELECT pruned_revision FROM workspaces WHERE id = $1", workspace_id))


async def with_old_events(db: Connection, days: float) -> list[int]:
    """Returns the ids of the workspaces that have events to prune, mirrors first.

    Pruning a master first would delete its mirrors' old events all at once, not in batches.
    """
    select = """
        SELECT id FROM workspaces WHERE pruned_revision < revision AND (
            SELECT occurred_at FROM events
            WHERE workspace_id = workspaces.id AND revision > pruned_revision
            ORDER BY revision LIMIT 1
        ) < now() - $1::float * interval '1 day'
        ORDER BY master_id IS NULL
    """
    return await db.column(select, days)


async def prune(db: Connection, workspace_id: int, days: float, limit: int) -> list[PrunedEvent]:
    """Delete up to `limit` events that are older than `days`, and return them in order.

    They are deleted from the start of the feed with no gap, even if the clock has jumped.
    """
    delete = """
        WITH last AS (
            SELECT e.revision, e.occurred_at, w.pruned_revision AS previous
            FROM workspaces w, LATERAL (
                SELECT revision, occurred_at FROM events
                WHERE workspace_id = w.id AND revision > w.pruned_revision
                ORDER BY revision LIMIT $3
            ) e
            WHERE w.id = $1 AND e.occurred_at < now() - $2::float * interval '1 day'
            ORDER BY e.revision DESC LIMIT 1
        ), gone AS (
            DELETE FROM events WHERE workspace_id = $1
            AND revision BETWEEN (SELECT previous FROM last) AND (SELECT revision FROM last)
            RETURNING revision, content_revision, occurred_at
        ), marked AS (
            UPDATE workspaces
            SET pruned_revision = last.revision, pruned_revised_at = last.occurred_at
            FROM last WHERE id = $1
        )
        SELECT content_revision, occurred_at FROM gone ORDER BY revision
    """
    return await db.rows(PrunedEvent, delete, workspace_id, days, limit)


async def revisions(db: Connection, workspace_ids: list[int]) -> dict[int, int]:
    """Returns the current revision of each of these workspaces, by id."""
    select = f"SELECT w.id, {REVISION} FROM workspaces w {JOIN_MASTER} WHERE w.id = ANY($1)"
    return {row[0]: row[1] for row in await db.tuples(select, workspace_ids)}
