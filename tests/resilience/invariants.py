"""What must always hold of the stored data. Each query finds the rows that break a rule."""

import hashlib
from pathlib import Path

from tests.support.server import Server

_THINGS = """
    WITH things AS (
        SELECT workspace_id, 'folder' AS kind, id, parent_id, trashed_with FROM folders
        UNION ALL SELECT workspace_id, 'document', id, folder_id, trashed_with FROM documents)
"""
HELD = "SELECT file_key, sha256 FROM documents UNION SELECT file_key, sha256 FROM file_versions"

BREACHES = {
    "a folder that no walk from the top reaches": """
        WITH RECURSIVE reached AS (
            SELECT id FROM folders WHERE parent_id IS NULL
            UNION SELECT f.id FROM folders f JOIN reached ON f.parent_id = reached.id)
        SELECT id FROM folders EXCEPT SELECT id FROM reached
    """,
    "a workspace without its settings, or its owner in role 0": """
        SELECT id FROM workspaces EXCEPT
        SELECT w.id FROM workspaces w JOIN workspace_settings ON workspace_id = w.id
        JOIN members m ON (m.workspace_id, m.account_id, m.role_id) = (w.id, w.owner_id, 0)
    """,
    # A mirror's gaps are its master's events, which a detached one has lost.
    "a gap in a workspace's events": """
        SELECT id FROM workspaces EXCEPT
        SELECT w.id FROM workspaces w JOIN events e ON e.workspace_id = w.id
        GROUP BY w.id HAVING max(e.revision) = w.revision AND CASE
            WHEN w.master_id IS NULL
            THEN count(*) = w.revision OR bool_or(e.resource->>'master_id' IS NOT NULL)
            ELSE w.revision = count(*) + (
                SELECT count(*) FROM events
                WHERE workspace_id = w.master_id AND content_revision <= w.joined_at_content
                  AND content_revision > (
                    SELECT min(content_revision) FROM junctions WHERE workspace_id = w.id))
        END
    """,
    "a folder, document or member that differs from its last event": """
        SELECT workspace_id, 'folder', id, version FROM folders WHERE trashed_with IS NULL
        UNION ALL
        SELECT workspace_id, 'document', id, version FROM documents WHERE trashed_with IS NULL
        UNION ALL SELECT workspace_id, 'member', id::text, version FROM members WHERE id > 1
        EXCEPT
        SELECT workspace_id, split_part(type, '.', 1), resource_id, max((resource->'version')::int)
        FROM events GROUP BY 1, 2, 3
    """,
    "a member that the events add but the table lacks": """
        SELECT workspace_id, resource_id FROM events WHERE type = 'member.added'
        EXCEPT SELECT workspace_id, resource_id FROM events WHERE type = 'member.removed'
        EXCEPT SELECT workspace_id, id::text FROM members
    """,
    "a share whose item is not in its workspace": """
        SELECT workspace_id, kind, item_id FROM shares
        EXCEPT SELECT workspace_id, 'folder', id FROM folders
        EXCEPT SELECT workspace_id, 'document', id FROM documents
    """,
    "a share or a restricted folder in a workspace that is not marked as divided": """
        SELECT workspace_id FROM shares UNION SELECT workspace_id FROM folders WHERE restricted
        EXCEPT SELECT id FROM workspaces WHERE divided_since IS NOT NULL
    """,
    "a trashed row without its trash entry": f"""
        {_THINGS} SELECT workspace_id, trashed_with FROM things WHERE trashed_with IS NOT NULL
        EXCEPT SELECT workspace_id, item_id FROM trash
    """,
    "a trash entry whose thing is not trashed": f"""
        {_THINGS} SELECT workspace_id, kind, item_id FROM trash
        EXCEPT SELECT workspace_id, kind, id FROM things WHERE trashed_with = id
    """,
    "a live thing below a trashed one, or one trashed with what is not above it": f"""
        {_THINGS} SELECT thing.id FROM things thing LEFT JOIN folders f ON f.id = thing.parent_id
        WHERE thing.trashed_with IS DISTINCT FROM f.trashed_with
          AND thing.trashed_with IS DISTINCT FROM thing.id
    """,
}


async def breaches(server: Server) -> dict[str, list]:
    found = {rule: await server.sql(query) for rule, query in BREACHES.items()}
    found["a document or earlier file without its bytes"] = await _damaged_files(server)
    found["a file that is neither held nor listed for removal"] = await _unowned_files(server)
    return {rule: rows for rule, rows in found.items() if rows}


async def _damaged_files(server: Server) -> list[str]:
    folder = server.settings.data_dir / "files"
    return [
        key
        for key, sha256 in await server.sql(HELD)
        if not (folder / key).exists()
        or hashlib.sha256((folder / key).read_bytes()).hexdigest() != sha256
    ]


async def _unowned_files(server: Server) -> list[Path]:
    stored = server.stored_files()
    owned = f"SELECT file_key FROM ({HELD}) held UNION ALL SELECT file_key FROM file_removals"
    names = {Path(key).name for (key,) in await server.sql(owned)}
    # A file that was being written has `#` and a number after its key.
    unowned = [path for path in stored if path.name.partition("#")[0] not in names]
    # A listed file may have been removed between the two looks.
    return [path for path in unowned if path.exists()]
