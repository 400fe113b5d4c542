"""Looking up credentials. Each look-up takes one query, and none is cached."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from annotate_ws.core.access.repository.snapshots import SNAPSHOT_COLUMNS, snapshot_joins
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.auth.caller import Credential, Identity, TokenKind
from annotate_ws.storage.db.batch_loader import BatchLoader, for_each
from annotate_ws.storage.db.connection import Connection

ADDRESS_HASH = "sha256(convert_to(account.email, 'UTF8'))"
# The FROM and WHERE clauses for valid invitations. Add conditions with AND. An invitation is
# deleted with its membership or share, so the existence of those needs no check.
VALID_INVITATIONS = f"""
    FROM accounts account
    JOIN invitations invitation ON invitation.account_id = account.id
    LEFT JOIN shares share
      ON share.workspace_id = invitation.workspace_id AND share.id = invitation.share_id
    WHERE NOT account.suspended AND invitation.address_hash = {ADDRESS_HASH}
      AND (share.expires_at <= now()) IS NOT TRUE
      AND (share.group_id IS NULL OR EXISTS (
          SELECT FROM group_members WHERE workspace_id = share.workspace_id
             AND group_id = share.group_id AND member_id = invitation.member_id))
"""


@dataclass(slots=True)
class Claim:
    """A stored credential and the account that it asks to act for, not yet authorised."""

    credential: Credential
    signer: Identity
    # None if there is no such account.
    actor: Identity | None
    # The only account that a token minted for someone else may act as.
    bound_actor_id: int | None = None
    snapshot: AccessSnapshot | None = None


def identity_columns(alias: str) -> str:
    """Return SQL for the fields of `Identity`, in order, from the account with this alias."""
    has_key = f"(SELECT true FROM api_keys WHERE account_id = {alias}.id LIMIT 1) IS NOT NULL"
    return f"""{alias}.id, {alias}.email, {alias}.is_server_admin, {has_key},
               {alias}.created_by_id, {alias}.suspended"""


_IDENTITIES = f"{identity_columns('signer')}, {identity_columns('actor')}"
# The credential's query also reads the access snapshot, which saves most calls a round trip.
_IN_WORKSPACE = f"LEFT JOIN workspaces w ON w.id = asked.workspace_id {snapshot_joins('actor.id')}"
# A row has the signer's 6 columns, the actor's 6, the snapshot's, and then the credential's.
_SNAPSHOT = slice(12, 12 + len(AccessSnapshot._fields))
# The last column is the batch loader's own.
_CREDENTIAL = slice(_SNAPSHOT.stop, -1)

_BY_SIGNER = for_each(
    f"""
    SELECT {_IDENTITIES}, {SNAPSHOT_COLUMNS}, key.id AS key_id, key.secret
    FROM accounts signer
    JOIN api_keys key ON key.account_id = signer.id
    LEFT JOIN accounts actor ON actor.email = asked.actor
    {_IN_WORKSPACE}
    WHERE signer.email = asked.signer
    """,
    signer="text",
    actor="text",
    workspace_id="int",
)

_BY_TOKEN = for_each(
    f"""
    SELECT {_IDENTITIES}, {SNAPSHOT_COLUMNS}, token.id AS token_id, token.expires_at,
           token.workspace_id, token.invitation_id, token.read_only,
           nullif(token.actor_id, token.signer_id) AS bound_actor_id
    FROM tokens token
    JOIN accounts signer ON signer.id = token.signer_id
    LEFT JOIN accounts actor ON actor.id = CASE WHEN asked.actor IS NULL THEN token.actor_id
        ELSE (SELECT id FROM accounts WHERE email = asked.actor) END
    {_IN_WORKSPACE}
    WHERE token.secret_hash = asked.hash AND token.kind = asked.kind AND token.expires_at > now()
    """,
    hash="bytea",
    actor="text",
    kind="text",
    workspace_id="int",
)


def _snapshot(row: Sequence[Any]) -> AccessSnapshot | None:
    values = row[_SNAPSHOT]
    return None if values[0] is None else AccessSnapshot(*values)


def _identities(row: Sequence[Any]) -> tuple[Identity, Identity | None]:
    return Identity(*row[:6]), Identity(*row[6:12]) if row[6] is not None else None


async def keys_of(
    db: BatchLoader, signer: str, actor: str, workspace_id: int | None = None
) -> list[Claim]:
    """Return a claim for each of the signer's API keys. Both accounts are named by address."""
    claims = []
    for row in await db.rows(_BY_SIGNER, signer, actor, workspace_id):
        key_id, secret = row[_CREDENTIAL]
        credential = Credential(secret, key_id=key_id)
        claims.append(Claim(credential, *_identities(row), snapshot=_snapshot(row)))
    return claims


async def token(
    db: BatchLoader,
    secret: str,
    secret_hash: bytes,
    actor: str | None,
    kind: TokenKind,
    workspace_id: int | None,
) -> Claim | None:
    if not (rows := await db.rows(_BY_TOKEN, secret_hash, actor, kind, workspace_id)):
        return None
    [row] = rows
    token_id, expires_at, only_workspace_id, invitation_id, read_only, bound_actor_id = row[
        _CREDENTIAL
    ]
    credential = Credential(
        secret,
        token_id=token_id,
        expires_at=expires_at,
        workspace_id=only_workspace_id,
        read_only=read_only,
        invitation_id=invitation_id,
    )
    return Claim(credential, *_identities(row), bound_actor_id, _snapshot(row))


async def by_account_ids(db: Connection, signer_id: int, actor_id: int) -> Claim | None:
    """Return a read-only claim with no secret, or None if either account no longer exists."""
    select = f"""
        SELECT {_IDENTITIES} FROM accounts signer, accounts actor
        WHERE signer.id = $1 AND actor.id = $2
    """
    row = await db.first(select, signer_id, actor_id)
    return Claim(Credential("", read_only=True), *_identities(row)) if row else None


async def is_invitation_valid(db: Connection, invitation_id: str | None) -> bool:
    select = f"SELECT true {VALID_INVITATIONS} AND invitation.id = $1"
    return bool(await db.value(select, invitation_id))


async def identities(db: Connection, account_ids: set[int]) -> dict[int, Identity]:
    select = f"SELECT {identity_columns('a')} FROM accounts a WHERE a.id = ANY($1)"
    return {row[0]: Identity(*row) for row in await _rows_among(db, select, account_ids)}


async def key_secrets(db: Connection, key_ids: set[int]) -> dict[int, str]:
    select = "SELECT id, secret FROM api_keys WHERE id = ANY($1)"
    return {row[0]: row[1] for row in await _rows_among(db, select, key_ids)}


async def unexpired_tokens(db: Connection, token_ids: set[str]) -> set[str]:
    select = "SELECT id FROM tokens WHERE id = ANY($1) AND expires_at > statement_timestamp()"
    return {row[0] for row in await _rows_among(db, select, token_ids)}


async def provider_links(db: Connection, account_ids: set[int]) -> set[tuple[int, str, str]]:
    """Return the (account id, issuer, subject) of each of these accounts' links."""
    select = "SELECT account_id, issuer, subject FROM provider_links WHERE account_id = ANY($1)"
    return {(row[0], row[1], row[2]) for row in await _rows_among(db, select, account_ids)}


async def _rows_among(
    db: Connection, select: str, ids: Collection[int | str]
) -> list[Sequence[Any]]:
    return await db.tuples(select, list(ids)) if ids else []


async def spend_nonce(
    db: Connection, account_id: int, nonce_hash: bytes, expires_at: datetime
) -> bool:
    """Record a nonce as used. Returns False if it had been used already."""
    spend = "INSERT INTO nonces VALUES ($1, $2, $3) ON CONFLICT DO NOTHING RETURNING true"
    return bool(await db.value(spend, account_id, nonce_hash, expires_at))


async def forget_expired(db: Connection) -> None:
    await db.run("DELETE FROM nonces WHERE expires_at < now()")
    await db.run(
        """DELETE FROM tokens WHERE id IN (
               SELECT id FROM tokens WHERE expires_at < now() FOR UPDATE SKIP LOCKED)"""
    )
