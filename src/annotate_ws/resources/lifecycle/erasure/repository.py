"""Finding and rewriting an address. The search reads whole tables: it is too rare for indexes."""

from datetime import datetime
from typing import Any, NamedTuple

import orjson

from annotate_ws.resources.lifecycle.addresses.columns import COPIES, Copy
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure
from annotate_ws.storage.db.connection import Connection, Row

_BATCH = 500
_IN_WORKSPACES = [copy for copy in COPIES if copy.table not in ("workspaces", "contacts", "mails")]
_MATCHES_PATTERN = "resource @> ANY(ARRAY(SELECT jsonb_array_elements($2)))"


def _holds(table: str) -> str:
    """A row of the table has the address `$1`."""
    return " OR ".join(
        f"$1 = ANY({copy.column})" if copy.is_list else f"{copy.column} = $1"
        for copy in _IN_WORKSPACES
        if copy.table == table
    )


# These workspaces' mirrors, if the address is in one of the events that they have been shown.
_MIRRORS_NAMING = f"""
    SELECT mirror.id FROM unnest($3::int[]) holder, LATERAL (
        SELECT max(content_revision) AS latest FROM events
        WHERE workspace_id = holder AND ({_holds("events")} OR {_MATCHES_PATTERN})
    ) naming, workspaces mirror
    WHERE mirror.master_id = holder
      AND latest > (SELECT min(content_revision) FROM junctions WHERE workspace_id = mirror.id)
"""


def _replaced(copy: Copy) -> str:
    # In a list it is replaced, not removed: with no allowed annotators, everyone is allowed.
    if copy.is_list:
        return f"{copy.column} = array_replace({copy.column}, $1::text, $2::text)"
    return f"{copy.column} = CASE {copy.column} WHEN $1 THEN $2 ELSE {copy.column} END"


class Reach(NamedTuple):
    """Where an address stands for this account. Anyone can create an account at a free one."""

    tenant_id: int
    created_at: datetime
    touched_ids: list[int]


async def workspaces_naming(db: Connection, erasure: Erasure, reach: Reach | None) -> set[int]:
    """Within `reach`: the tenant's own, and those that have known the account itself.

    So may any whose events from the account's time have been pruned.
    """
    tables = sorted({copy.table for copy in _IN_WORKSPACES})
    selects = [f"SELECT workspace_id FROM {table} WHERE {_holds(table)}" for table in tables]
    selects.append(f"SELECT workspace_id FROM events WHERE {_MATCHES_PATTERN}")
    select = " UNION ".join(selects)
    if reach:
        select = f"""
            SELECT workspace_id FROM ({select}) naming
            WHERE workspace_id = ANY($5) OR EXISTS (
                SELECT FROM workspaces w JOIN accounts owner ON owner.id = w.owner_id
                WHERE w.id = workspace_id
                  AND ($3 IN (owner.id, owner.created_by_id) OR w.pruned_revised_at >= $4)
            ) OR EXISTS (
                SELECT FROM events WHERE workspace_id = naming.workspace_id AND occurred_at >= $4
                AND ({_holds("events")} OR {_MATCHES_PATTERN})
            )
        """
    rows = await db.rows(select, erasure.address, erasure.patterns(), *reach or ())
    naming = [row[0] for row in rows]
    mirrors = await db.rows(_MIRRORS_NAMING, erasure.address, erasure.patterns(), naming)
    return {*naming, *(row[0] for row in mirrors)}


async def delete_private_notes(db: Connection, workspace_id: int, address: str) -> None:
    delete = "DELETE FROM notes WHERE workspace_id = $1 AND author = $2 AND visibility = 'private'"
    await db.run(delete, workspace_id, address)


async def rewrite_versioned(
    db: Connection, table: str, workspace_id: int, erasure: Erasure
) -> list[Row]:
    changes = ["version = version + 1"]
    if table == "notes":
        changes.append("signed = CASE author WHEN $1 THEN '' ELSE signed END")
    return await db.rows(f"{_rewrite(table, *changes)} RETURNING *", *erasure, workspace_id)


async def rewrite_file_versions(db: Connection, workspace_id: int, erasure: Erasure) -> None:
    await db.run(_rewrite("file_versions"), *erasure, workspace_id)


async def rewrite_trash(db: Connection, workspace_id: int, erasure: Erasure) -> None:
    """An entry's version is that of its folder or document."""
    rows = await db.rows(f"{_rewrite('trash')} RETURNING item_id", *erasure, workspace_id)
    for table in ("folders", "documents"):
        bump = f"UPDATE {table} SET version = version + 1 WHERE workspace_id = $1 AND id = ANY($2)"
        await db.run(bump, workspace_id, [row[0] for row in rows])


async def rewrite_events(db: Connection, workspace_id: int, erasure: Erasure) -> None:
    await db.run(_rewrite("events"), *erasure, workspace_id)
    select = f"""
        SELECT revision, resource FROM events
        WHERE workspace_id = $1 AND {_MATCHES_PATTERN} AND revision > $3
        ORDER BY revision LIMIT {_BATCH}
    """
    update = """
        UPDATE events SET resource = new.resource
        FROM jsonb_to_recordset($2) AS new (revision bigint, resource jsonb)
        WHERE workspace_id = $1 AND events.revision = new.revision
    """
    after = 0
    while rows := await db.rows(select, workspace_id, erasure.patterns(), after):
        new = [{"revision": at, "resource": erasure.in_resource(old)} for at, old in rows]
        await db.run(update, workspace_id, new)
        after = rows[-1]["revision"]


async def delete_contacts(
    db: Connection, address: str, reach: Reach | None, workspace_ids: list[int]
) -> None:
    """Within `reach`: the tenant's, and those of members of workspaces that knew it."""
    delete = """
        DELETE FROM contacts USING accounts keeper
        WHERE contacts.email = $1 AND keeper.id = contacts.account_id AND (
            $2::int IS NULL OR $2 IN (keeper.id, keeper.created_by_id)
            OR keeper.id IN (SELECT account_id FROM members WHERE workspace_id = ANY($3)))
    """
    await db.run(delete, address, reach and reach.tenant_id, workspace_ids)


async def rewrite_answers(db: Connection, erasure: Erasure) -> None:
    """They stay, or a retry would create the thing again."""
    select = """
        SELECT key_hash, body FROM answers WHERE position($1::bytea IN body) > 0
        ORDER BY key_hash FOR UPDATE
    """
    for key_hash, body in await db.rows(select, orjson.dumps(erasure.address)):
        answer: dict[str, Any] = orjson.loads(body)
        # Only its author could ask again for a note, which may be a private one.
        if answer.get("author") == erasure.address:
            await db.run("DELETE FROM answers WHERE key_hash = $1", key_hash)
        else:
            update = "UPDATE answers SET body = $2 WHERE key_hash = $1"
            await db.run(update, key_hash, orjson.dumps(erasure.in_resource(answer)))


async def rewrite_mail(db: Connection, erasure: Erasure) -> None:
    await db.run("DELETE FROM mails WHERE recipient = $1", erasure.address)
    select = "SELECT id, subject, body FROM mails WHERE strpos(lower(subject || body), $1) > 0"
    for mail_id, subject, body in await db.rows(select, erasure.address):
        update = "UPDATE mails SET subject = $2, body = $3 WHERE id = $1"
        await db.run(update, mail_id, erasure.in_text(subject), erasure.in_text(body))


def _rewrite(table: str, *more: str) -> str:
    """Takes the address, the placeholder and the workspace."""
    changes = [*(_replaced(copy) for copy in _IN_WORKSPACES if copy.table == table), *more]
    return f"UPDATE {table} SET {', '.join(changes)} WHERE workspace_id = $3 AND ({_holds(table)})"
