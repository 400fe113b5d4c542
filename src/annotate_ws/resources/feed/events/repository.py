from datetime import datetime
from typing import Any, NamedTuple, TypedDict

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.permissions import NOBODY, Access, Action
from annotate_ws.core.access.repository.snapshots import JOIN_MASTER, REVISION
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.access.view import INHERITANCE_BREAK
from annotate_ws.resources.spaces.mirrors.repository import events_of, first_of_mirror
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.records import EventRow
from annotate_ws.storage.db.tables.feed import (
    FOLDERS_ABOVE,
    FOR_ADMINS,
    FOR_MEMBERS,
    HAS_ITEM,
    HAS_TRAIL,
    ITEM_ID,
    OF_OWN_CONTENT,
)
from annotate_ws.storage.db.tables.orders import WITHIN_FOLDER, WORKSPACE_APART, folder_or_top


def _version_in(table: str, key: str) -> str:
    return f"(SELECT version FROM {table} WHERE {key})"


_NUMERIC_KEY = "workspace_id = $1 AND id = resource_id::int"
_CONTENT_KEY = "workspace_id = $5 AND id = resource_id AND trashed_with IS NULL"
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
    return f"""(
        SELECT * FROM events WHERE {clause} AND revision > $2 AND {_IS_CANDIDATE}
        ORDER BY revision LIMIT $3
    )"""


_IN_WORKSPACE = f"{WORKSPACE_APART} = -$1::int"
# One by one and in order, so that none is fetched beyond the last that is wanted.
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
    SELECT *, {_BY_FORMER_MEMBER} FROM {first_of_mirror("$2", "$3", _IS_CANDIDATE)}
    ORDER BY revision LIMIT $3
"""
_IS_OWN_OR_SHARED = """
    workspace_id = $1 AND revision <= $12 AND (source_id IS NULL OR owner_id = $7 OR (
        SELECT bool_or(step IN (SELECT unnest($11::text[])))
        FROM unnest(trail || former_trail) step))
"""
_SCAN = f"SELECT *, {_BY_FORMER_MEMBER} FROM {_next(_IS_OWN_OR_SHARED)} events ORDER BY revision"
_OWN_OR_LISTED = f"""
    SELECT *, {_BY_FORMER_MEMBER} FROM (
        SELECT DISTINCT ON (revision) * FROM (
            {_next(f"{_IN_WORKSPACE} AND {FOR_MEMBERS} AND NOT $9")}
            UNION ALL {_next(f"{_IN_WORKSPACE} AND {OF_OWN_CONTENT} AND owner_id = $7")}
            UNION ALL {_AT_REVISIONS}
        ) parts ORDER BY revision LIMIT $3
    ) events ORDER BY revision
"""

# An id is in one workspace at a time. A revision from another is only a needless candidate.
_REVISIONS_ABOUT = f"""
    SELECT count(*) < $4 AS is_all, array_agg(DISTINCT revision) FILTER (WHERE revision > $3) FROM (
        SELECT revision FROM events WHERE {HAS_TRAIL} AND {FOLDERS_ABOVE} && $2::text[]
        UNION ALL
        SELECT revision FROM unnest($1::text[]) wanted, LATERAL (
            SELECT revision FROM events
            WHERE {HAS_ITEM} AND {ITEM_ID} = wanted AND revision > $3 OFFSET 0
        ) of_item
        LIMIT $4
    ) found
"""

# A deletion after `start` is told, but a folder's may take with it the link to things in a copy.
_IS_HIDDEN_REMOVAL = """
    revision > $2 AND (type = 'folder.deleted' OR revision <= $3 AND (
        type LIKE '%.deleted' OR type IN ('member.removed', 'note.updated')
        OR former_trail IS NOT NULL))
"""


class FeedRow(EventRow):
    """An event as it stands in a feed, which for a mirror includes its master's."""

    # It is from before the reader's time, and its actor is no longer a member.
    by_former_member: bool


class EventSummary(TypedDict):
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
    """The event of a folder that was moved, restricted or opened."""

    revision: int
    owner_id: int
    trail: list[str]
    former_trail: list[str]
    inner_owner_ids: list[int]


class PrunedEvent(TypedDict):
    content_revision: int | None
    occurred_at: datetime


class CandidateQuery(NamedTuple):
    """Up to their start, only events that show a thing as it is now, and those of notes."""

    access: Access
    after: int
    limit: int
    start: int
    role_start: int

    @property
    def arguments(self) -> tuple[object, ...]:
        """`$1` to `$10` of each query for candidates."""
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
    select = _IN_MIRROR if query.access.snapshot.master_id else _IN_ORDER
    return await db.rows(FeedRow, select, *query.arguments)


async def scan_own_or_shared(
    db: Connection, query: CandidateQuery, item_ids: list[str], last: int
) -> list[FeedRow]:
    """Up to `last`. Of content, only the reader's own, and what has these items on a trail."""
    return await db.rows(FeedRow, _SCAN, *query.arguments, item_ids, last)


async def own_or_listed(
    db: Connection, query: CandidateQuery, revisions: list[int]
) -> list[FeedRow]:
    """Of content, only the reader's own and these revisions. Not for a mirror."""
    return await db.rows(FeedRow, _OWN_OR_LISTED, *query.arguments, revisions)


async def summaries(db: Connection, snapshot: AccessSnapshot, after: int) -> list[EventSummary]:
    """Of each event up to the workspace's revision, what decides who may read it."""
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
    """Of these items, and of what stood below these folders. None if that takes `most` rows."""
    [(is_all, revisions)] = await db.tuples(_REVISIONS_ABOUT, item_ids, folder_ids, after, limit)
    return (revisions or []) if is_all else None


async def documents_in(
    db: Connection, workspace_id: int, folder_ids: list[str], limit: int
) -> list[str]:
    select = f"""
        SELECT ARRAY(SELECT id FROM unnest($2::text[]) wanted, LATERAL (
            SELECT id FROM documents
            WHERE workspace_id = $1 AND {folder_or_top("folder_id")} = wanted
              AND trashed_with IS NULL AND {WITHIN_FOLDER["name"]} ORDER BY name, id OFFSET 0
        ) filed LIMIT $3)
    """
    return list(await db.value(select, workspace_id, folder_ids, limit))


def _sole_owner_id(access: Access) -> int | None:
    """Spares the view the events that it is sure to turn down."""
    if access.snapshot.holds_shares or access.visibility is ContentVisibility.ALL_CONTENT:
        return None
    return access.caller.actor.id if access.visibility is ContentVisibility.OWN_CONTENT else NOBODY


async def folder_path_changes(
    db: Connection, access: Access, after: int, item_ids: list[str]
) -> list[FolderPathChange]:
    """The moves and restrictions of folders that pass a wall or these items, latest first."""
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
    """The latest revision at which a thing was given to the reader or taken from them, or 0."""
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
    """Whether a copy of the events up to `after`, as read at `as_of`, may keep what has gone."""
    any_removed = f"""
        SELECT true FROM {events_of(snapshot, "$2")}
        WHERE workspace_id = $1 AND {_IS_HIDDEN_REMOVAL} LIMIT 1
    """
    # What was made later is not in the copy, but a new folder can take an old thing with it.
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
    """None unless all that follows this revision is still there."""
    events = first_of_mirror("$2::bigint - 1", "1") if snapshot.master_id else "events"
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
    """Mirrors before their masters, whose pruning would take their old events all at once."""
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
    """Those that went, in order. They go from the start with no gap, even if the clock jumped."""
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
    select = f"SELECT w.id, {REVISION} FROM workspaces w {JOIN_MASTER} WHERE w.id = ANY($1)"
    return {row[0]: row[1] for row in await db.tuples(select, workspace_ids)}
