"""Looking up credentials. Each look-up is one query, and none is cached."""

from dataclasses import dataclass
from datetime import datetime

from annotate_ws.core.access.repository import STANDING_COLUMNS, standing_joins
from annotate_ws.core.access.standing import Standing
from annotate_ws.core.auth.caller import Credential, Identity, TokenKind
from annotate_ws.storage.db.connection import Connection, Row


@dataclass(slots=True)
class Claim:
    """A credential on record, with the account that it is asked to act for, if there is one."""

    credential: Credential
    signer: Identity
    actor: Identity | None
    # The only account that a token minted for someone else may act as.
    bound_actor_id: int | None = None
    standing: Standing | None = None


def identity_columns(alias: str) -> str:
    has_key = f"(SELECT true FROM api_keys WHERE account_id = {alias}.id LIMIT 1) IS NOT NULL"
    return f"""{alias}.id, {alias}.email, {alias}.is_server_admin, {has_key},
               {alias}.created_by_id, {alias}.suspended"""


_IDENTITIES = f"{identity_columns('signer')}, {identity_columns('actor')}, actor.id AS actor_id"

_BY_SIGNER = f"""
    SELECT {_IDENTITIES}, key.id AS key_id, key.secret
    FROM accounts signer
    JOIN api_keys key ON key.account_id = signer.id
    LEFT JOIN accounts actor ON actor.email = $2
    WHERE signer.email = $1
"""

_BY_TOKEN = f"""
    SELECT {_IDENTITIES}, token.id AS token_id, token.expires_at, token.workspace_id,
           token.invitation_id,
           token.read_only, nullif(token.actor_id, token.signer_id) AS bound_actor_id
    FROM tokens token
    JOIN accounts signer ON signer.id = token.signer_id
    LEFT JOIN accounts actor
      ON actor.email = coalesce($2, (SELECT email FROM accounts WHERE id = token.actor_id))
    WHERE token.secret_hash = $1 AND token.kind = $3 AND token.expires_at > now()
"""


def _with_standing(query: str, workspace_id: str) -> str:
    """Most reads need nothing more from the database, so this saves them a round trip."""
    return f"""
        SELECT claim.*, {STANDING_COLUMNS} FROM ({query}) claim
        LEFT JOIN workspaces w ON w.id = {workspace_id} {standing_joins("claim.actor_id")}
    """


_BY_SIGNER_IN_WORKSPACE = _with_standing(_BY_SIGNER, "$3")
_BY_TOKEN_IN_WORKSPACE = _with_standing(_BY_TOKEN, "$4")


def _standing(row: Row) -> Standing | None:
    values = row[-len(Standing._fields) :]
    return None if values[0] is None else Standing(*values)


def _identities(row: Row) -> tuple[Identity, Identity | None]:
    return Identity(*row[:6]), Identity(*row[6:12]) if row[6] is not None else None


async def keys_of(
    db: Connection, signer: str, actor: str, workspace_id: int | None = None
) -> list[Claim]:
    if workspace_id is None:
        rows = await db.rows(_BY_SIGNER, signer, actor)
    else:
        rows = await db.rows(_BY_SIGNER_IN_WORKSPACE, signer, actor, workspace_id)
    return [
        Claim(
            Credential(row["secret"], key_id=row["key_id"]),
            *_identities(row),
            standing=None if workspace_id is None else _standing(row),
        )
        for row in rows
    ]


async def token(
    db: Connection,
    secret: str,
    secret_hash: bytes,
    actor: str | None,
    kind: TokenKind,
    workspace_id: int | None,
) -> Claim | None:
    if workspace_id is None:
        row = await db.row(_BY_TOKEN, secret_hash, actor, kind)
    else:
        row = await db.row(_BY_TOKEN_IN_WORKSPACE, secret_hash, actor, kind, workspace_id)
    if row is None:
        return None
    credential = Credential(
        secret,
        token_id=row["token_id"],
        expires_at=row["expires_at"],
        workspace_id=row["workspace_id"],
        read_only=row["read_only"],
        invitation_id=row["invitation_id"],
    )
    standing = None if workspace_id is None else _standing(row)
    return Claim(credential, *_identities(row), row["bound_actor_id"], standing)


async def on_record(db: Connection, signer_id: int, actor_id: int) -> Claim | None:
    select = f"""
        SELECT {_IDENTITIES} FROM accounts signer, accounts actor
        WHERE signer.id = $1 AND actor.id = $2
    """
    row = await db.row(select, signer_id, actor_id)
    return Claim(Credential("", read_only=True), *_identities(row)) if row else None


async def spend_nonce(
    db: Connection, account_id: int, nonce_hash: bytes, expires_at: datetime
) -> bool:
    spend = "INSERT INTO nonces VALUES ($1, $2, $3) ON CONFLICT DO NOTHING RETURNING true"
    return bool(await db.value(spend, account_id, nonce_hash, expires_at))


async def forget_expired(db: Connection) -> None:
    await db.run("DELETE FROM nonces WHERE expires_at < now()")
    await db.run(
        """DELETE FROM tokens WHERE id IN (
               SELECT id FROM tokens WHERE expires_at < now() FOR UPDATE SKIP LOCKED)"""
    )
