"""The queries that find and replace the copies of an address.

They read whole tables: an index for so rare a call would slow every write.
"""

from datetime import datetime
from typing import Any, NamedTuple

from asyncpg import UniqueViolationError

from annotate_ws.core.auth.repository import ADDRESS_HASH
from annotate_ws.resources.lifecycle.addresses.columns import COPIES, Copy
from annotate_ws.storage.db.connection import Connection, Row


class Move(NamedTuple):
    account_id: int
    old: str
    new: str
    # When the account was made. Until then the old address was somebody else's.
    since: datetime


_VERSIONED = ("workspaces", "members", "shares", "folders", "documents", "notes")
_WRITTEN_AT = {
    "shares": "created_at",
    "file_versions": "replaced_at",
    "trash": "trashed_at",
    "events": "occurred_at",
    "mails": "created_at",
}
_IN_WORKSPACES = [copy for copy in COPIES if copy.table not in ("contacts", "mails")]

# As `Move`, and then a workspace.
_MOVE = "(SELECT $1::int AS id, $2::text AS was, $3::text AS becomes, $4::timestamptz AS since) who"
_ACCOUNT = "(SELECT id, email AS was, created_at AS since FROM accounts WHERE id = $1) who"

# A note does not say when it was edited, but the feed does.
_LAST_EDIT = """coalesce((
    SELECT max(occurred_at) FROM events e
    WHERE e.workspace_id = t.workspace_id AND e.type = 'note.updated' AND e.actor = who.was
      AND e.resource_id = t.document_id || '/' || t.id), 'infinity')"""
# Ahead of the exact reading that `readdressing` gives it.
_MAY_NAME = "t.occurred_at >= who.since AND strpos(t.resource::text, to_jsonb(who.was)::text) > 0"


def _is_theirs(copy: Copy) -> str:
    if copy.account_column:
        return f"t.{copy.account_column} = who.id"
    if copy.is_list:
        return f"who.was = ANY(t.{copy.column})"
    written_at = _LAST_EDIT if copy.table == "notes" else f"t.{_WRITTEN_AT[copy.table]}"
    return f"(t.{copy.column} = who.was AND {written_at} >= who.since)"


def _replaced(copy: Copy) -> str:
    if not copy.is_list:
        return "who.becomes"
    return f"array_replace(array_remove(t.{copy.column}, who.becomes), who.was, who.becomes)"


def _workspace_of(table: str) -> str:
    return "t.id" if table == "workspaces" else "t.workspace_id"


def _naming(*, in_events: str) -> str:
    selects = [
        f"""SELECT {_workspace_of(copy.table)} AS id FROM {copy.table} t, {_ACCOUNT}
            WHERE {_is_theirs(copy)} AND {in_events if copy.table == "events" else "true"}"""
        for copy in _IN_WORKSPACES
    ]
    return " UNION ".join(selects)


async def workspaces_naming(db: Connection, account_id: int) -> list[int]:
    """Those that hold the address now. What their feeds recall gives nobody anything."""
    return [row[0] for row in await db.rows(_naming(in_events="false"), account_id)]


async def workspaces_to_lock(db: Connection, account_id: int) -> list[int]:
    """Those that hold or recall the address, their mirrors, and the masters of the account's."""
    select = f"""
        WITH naming AS (
            {_naming(in_events="true")}
            UNION SELECT workspace_id FROM events t, {_ACCOUNT} WHERE {_MAY_NAME}
            UNION SELECT master_id FROM workspaces WHERE owner_id = $1 AND master_id IS NOT NULL
        )
        SELECT id FROM naming
        UNION SELECT id FROM workspaces WHERE master_id IN (SELECT id FROM naming)
        ORDER BY id
    """
    return [row[0] for row in await db.rows(select, account_id)]


async def take(db: Connection, account_id: int, email: str) -> bool:
    """False if another account has the address, and then the transaction is spoilt."""
    try:
        await db.run("UPDATE accounts SET email = $2 WHERE id = $1", account_id, email)
    except UniqueViolationError:
        return False
    return True


async def replace(db: Connection, move: Move, workspace_id: int) -> dict[str, list[Row]]:
    """The changed rows of each table. Events come last, since they date the notes' edits."""
    tables = sorted({copy.table for copy in _IN_WORKSPACES}, key=lambda t: (t == "events", t))
    return {table: await db.rows(_replacing(table), *move, workspace_id) for table in tables}


def _replacing(table: str) -> str:
    copies = [copy for copy in COPIES if copy.table == table]
    changes = [
        f"{each.column} = CASE WHEN {_is_theirs(each)} "
        f"THEN {_replaced(each)} ELSE t.{each.column} END"
        for each in copies
    ]
    if table in _VERSIONED:
        changes.append("version = t.version + 1")
    return f"""
        UPDATE {table} t SET {", ".join(changes)} FROM {_MOVE}
        WHERE {_workspace_of(table)} = $5 AND ({" OR ".join(map(_is_theirs, copies))})
        {"" if table == "events" else "RETURNING t.*"}
    """


async def raise_trashed_versions(db: Connection, workspace_id: int, item_ids: list[str]) -> None:
    """An item of the trash has the version of its folder or document."""
    for table in ("folders", "documents"):
        update = f"""
            UPDATE {table} SET version = version + 1 WHERE workspace_id = $1 AND id = ANY($2)
        """
        await db.run(update, workspace_id, item_ids)


async def events_naming(db: Connection, move: Move, workspace_id: int) -> list[Row]:
    select = f"""
        SELECT revision, resource FROM events t, {_MOVE} WHERE workspace_id = $5 AND {_MAY_NAME}
    """
    return await db.rows(select, *move, workspace_id)


async def set_resources(db: Connection, workspace_id: int, events: list[dict[str, Any]]) -> None:
    update = """
        UPDATE events SET resource = e.resource
        FROM jsonb_to_recordset($2) AS e (revision bigint, resource jsonb)
        WHERE workspace_id = $1 AND events.revision = e.revision
    """
    await db.run(update, workspace_id, events)


async def answers_naming(db: Connection, move: Move, retention_seconds: int) -> list[Row]:
    select = f"""
        SELECT key_hash, body FROM answers, {_MOVE}
        WHERE expires_at >= since + $5 * interval '1 second'
          AND position(convert_to(to_jsonb(was)::text, 'UTF8') IN body) > 0
    """
    return await db.rows(select, *move, retention_seconds)


async def set_answer(db: Connection, key_hash: bytes, body: bytes) -> None:
    await db.run("UPDATE answers SET body = $2 WHERE key_hash = $1", key_hash, body)


async def replace_in_contacts(db: Connection, move: Move, tenant_id: int | None) -> None:
    """Those of one tenant's accounts, or with no `tenant_id` everybody's."""
    replace = """
        WITH gone AS (
            DELETE FROM contacts USING accounts a
            WHERE contacts.email = $1 AND a.id = account_id
              AND ($3::int IS NULL OR $3 IN (a.id, a.created_by_id))
            RETURNING account_id
        )
        INSERT INTO contacts (account_id, email) SELECT account_id, $2 FROM gone
        ON CONFLICT DO NOTHING
    """
    await db.run(replace, move.old, move.new, tenant_id)


async def redirect_mail(db: Connection, move: Move) -> None:
    theirs = _is_theirs(Copy("mails", "recipient"))
    await db.run(f"UPDATE mails t SET recipient = who.becomes FROM {_MOVE} WHERE {theirs}", *move)


async def end_own_sign_ins(db: Connection, account_id: int) -> None:
    """The links and page sessions that nobody else vouches for."""
    await db.run("DELETE FROM tokens WHERE signer_id = $1 AND kind <> 'bearer'", account_id)


async def redirect_invitations(db: Connection, account_id: int) -> None:
    """The new address may ask for a link, and whatever the old one was sent has ended."""
    theirs = "invitation_id IN (SELECT id FROM invitations WHERE account_id = $1)"
    for table in ("invitation_links", "tokens"):
        await db.run(f"DELETE FROM {table} WHERE {theirs}", account_id)
    update = f"""
        UPDATE invitations SET address_hash = {ADDRESS_HASH}
        FROM accounts account WHERE account.id = $1 AND account_id = $1
    """
    await db.run(update, account_id)


async def is_linked_to_provider(db: Connection, account_id: int) -> bool:
    return bool(await db.value("SELECT true FROM provider_links WHERE account_id = $1", account_id))
