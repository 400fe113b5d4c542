import secrets

from annotate_ws.core.auth.repository import ADDRESS_HASH, VALID_INVITATIONS
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.invitations import InvitationRow, LinkRequestRow

_REQUESTS_LOCK = 0x6C696E6B73
# The FROM and WHERE clauses for the valid invitation whose unexpired link has the hash $1.
_WITH_LINK = f"""{VALID_INVITATIONS} AND invitation.id = (
    SELECT invitation_id FROM invitation_links WHERE secret_hash = $1 AND expires_at > now())"""


class InvitationTarget(InvitationRow):
    """An invitation with its workspace's name and, if it is to a share, the shared item."""

    name: str
    kind: str | None
    item_id: str | None


async def insert_invitation(
    db: Connection, workspace_id: int, email: str, share_id: int | None, *, as_member: bool
) -> str | None:
    insert = f"""
        INSERT INTO invitations (id, account_id, address_hash, workspace_id, share_id, member_id)
        SELECT $1, account.id, {ADDRESS_HASH}, $2, $4,
               (SELECT id FROM members WHERE $5 AND workspace_id = $2 AND account_id = account.id)
        FROM accounts account WHERE email = $3 RETURNING id
    """
    row = await db.first(insert, secrets.token_hex(16), workspace_id, email, share_id, as_member)
    return row[0] if row else None


async def invited_by_link(db: Connection, link_hash: bytes) -> str | None:
    row = await db.first(f"SELECT account.email {_WITH_LINK}", link_hash)
    return row[0] if row else None


async def user_of_link(db: Connection, link_hash: bytes) -> str | None:
    select = """
        SELECT email FROM tokens token JOIN accounts account ON account.id = token.actor_id
        WHERE secret_hash = $1 AND kind = 'link' AND expires_at > now()
    """
    row = await db.first(select, link_hash)
    return row[0] if row else None


async def spend_link(db: Connection, link_hash: bytes) -> InvitationRow | None:
    """Use up every link of this link's invitation. Returns the invitation, if it was valid."""
    lock = f"SELECT invitation.* {_WITH_LINK} FOR KEY SHARE OF account FOR UPDATE OF invitation"
    if (invitation := await db.row(InvitationRow, lock, link_hash)) is None:
        return None
    # A separate statement, to see whether another request used the link while this one waited.
    spend = """
        DELETE FROM invitation_links WHERE invitation_id = (
            SELECT invitation_id FROM invitation_links WHERE secret_hash = $1) RETURNING true
    """
    return invitation if await db.value(spend, link_hash) else None


async def invitations_of(
    db: Connection, email: str, wanted_id: int | None, limit: int
) -> list[InvitationTarget]:
    """Returns one valid invitation for each workspace, preferring a membership to a share.

    That of workspace `wanted_id` comes first, and then the latest.
    """
    select = f"""
        SELECT best.*, workspace.name FROM (
            SELECT DISTINCT ON (invitation.workspace_id) invitation.*, share.kind, share.item_id
            {VALID_INVITATIONS} AND account.email = $1
            ORDER BY invitation.workspace_id, share.id DESC NULLS FIRST
        ) best JOIN workspaces workspace ON workspace.id = best.workspace_id
        ORDER BY best.workspace_id = $2 DESC, best.created_at DESC LIMIT $3
    """
    return await db.rows(InvitationTarget, select, email, wanted_id, limit)


async def recent_requests(db: Connection, address_mark: bytes, seconds: int) -> tuple[int, int]:
    """Returns the numbers of recent requests: (for this address, in all).

    It takes a lock, so other requests wait to count until this transaction ends.
    """
    await db.run("SELECT pg_advisory_xact_lock($1)", _REQUESTS_LOCK)
    forget = "DELETE FROM link_requests WHERE created_at < now() - $1 * interval '1 second'"
    await db.run(forget, seconds)
    count = "SELECT count(*) FILTER (WHERE address_mark = $1), count(*) FROM link_requests"
    [(for_address, in_all)] = await db.tuples(count, address_mark)
    return for_address, in_all


async def insert_request(db: Connection, address_mark: bytes) -> None:
    await db.insert(LinkRequestRow, id=secrets.token_hex(16), address_mark=address_mark)
