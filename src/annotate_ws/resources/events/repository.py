from datetime import datetime

from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.storage.db.connection import Connection, Row


def _version_in(table: str, key: str) -> str:
    return f"(SELECT version FROM {table} WHERE {key})"


_DEFINED = "workspace_id = $1 AND id = resource_id::int"
_CONTENT = "workspace_id = $5 AND id = resource_id"
_VERSION_NOW = f"""
    CASE split_part(type, '.', 1)
        WHEN 'folder' THEN {_version_in("folders", _CONTENT)}
        WHEN 'document' THEN {_version_in("documents", _CONTENT)}
        WHEN 'member' THEN {_version_in("members", _DEFINED)}
        WHEN 'group' THEN {_version_in("groups", _DEFINED)}
        WHEN 'role' THEN {_version_in("roles", _DEFINED)}
        WHEN 'doctype' THEN {_version_in("doctypes", _DEFINED)}
        WHEN 'doctag' THEN {_version_in("doctags", _DEFINED)}
        WHEN 'settings' THEN {_version_in("workspace_settings", "workspace_id = $1")}
        WHEN 'workspace' THEN {_version_in("workspaces", "id = $1")}
    END
"""

_VISIBLE = f"""
    SELECT * FROM events
    WHERE workspace_id = $1 AND revision > $2 AND CASE
        WHEN source_id IS NULL
            THEN $4 OR type <> ALL ('{{mirror.attached, mirror.detached, workspace.cloned}}')
        ELSE source_id = $5 AND ($6::int IS NULL OR owner_id = $6)
             AND (reader_ids IS NULL OR $7 = ANY(reader_ids))
    END AND CASE
        WHEN revision > $8 OR type IN ('note.created', 'note.updated') THEN true
        ELSE exact_type IS NULL AND (resource->>'version')::int = {_VERSION_NOW}
    END
    ORDER BY revision LIMIT $3
"""


async def page(db: Connection, access: Access, after: int, limit: int, start: int) -> list[Row]:
    """Up to `start`, only events that show a thing as it is now, and those of notes."""
    return await db.rows(
        _VISIBLE,
        access.standing.workspace_id,
        after,
        limit,
        access.allows(Action.LIST_MIRRORS),
        access.content_id,
        access.only_owner_id,
        access.caller.actor.id,
        start,
    )


async def any_untold(db: Connection, workspace_id: int, as_of: int, start: int) -> bool:
    """Whether a copy made at `as_of`, from events before `start`, may have kept what has gone.

    A later deletion is told, but a folder's may take with it the link to things in the copy.
    """
    select = """
        SELECT EXISTS (
            SELECT FROM events WHERE workspace_id = $1 AND revision > $2 AND (
                type = 'folder.deleted' OR revision <= $3 AND (
                    type LIKE '%.deleted' OR type IN ('member.removed', 'note.updated'))))
    """
    return bool(await db.value(select, workspace_id, as_of, start))


async def time_of(db: Connection, workspace_id: int, revision: int) -> datetime | None:
    select = "SELECT occurred_at FROM events WHERE workspace_id = $1 AND revision = $2"
    row = await db.row(select, workspace_id, revision)
    return row["occurred_at"] if row else None


async def revisions(db: Connection, workspace_ids: list[int]) -> dict[int, int]:
    rows = await db.rows("SELECT id, revision FROM workspaces WHERE id = ANY($1)", workspace_ids)
    return {row["id"]: row["revision"] for row in rows}
