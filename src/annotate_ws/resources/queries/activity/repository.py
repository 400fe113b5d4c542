from annotate_ws.storage.db.connection import Connection

# $1: the caller's account id. $2: the accounts that they administer. $3: the authors.
# Notes have no index by author, so the search starts from the caller's workspaces.
_WORKSPACES = """
    SELECT id FROM workspaces w
    WHERE id IN (SELECT id FROM workspaces WHERE owner_id = ANY($2)
                 UNION SELECT workspace_id FROM members WHERE account_id = $1
                 UNION SELECT workspace_id FROM shares WHERE account_id = $1)
      AND (SELECT true FROM notes
           WHERE workspace_id = coalesce(w.master_id, w.id) AND author_id = ANY($3) LIMIT 1)
    ORDER BY id
"""


async def workspaces_with_notes_by(
    db: Connection, account_id: int, administered_ids: list[int], author_ids: list[int]
) -> list[int]:
    """Returns the workspaces that the account might enter and that show a note by these authors."""
    rows = await db.tuples(_WORKSPACES, account_id, administered_ids, author_ids)
    return [row[0] for row in rows]
