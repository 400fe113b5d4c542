from annotate_ws.core.auth.caller import Identity
from annotate_ws.core.auth.repository import identity_columns
from annotate_ws.kit.placeholders import refuse_placeholder
from annotate_ws.storage.db.connection import Connection

_LINKED = f"""
    SELECT {identity_columns("a")} FROM provider_links link
    JOIN accounts a ON a.id = link.account_id WHERE link.issuer = $1 AND link.subject = $2
"""


async def linked_identity(db: Connection, issuer: str, subject: str) -> Identity | None:
    row = await db.first(_LINKED, issuer, subject)
    return None if row is None else Identity(*row)


async def lock_account(db: Connection, email: str) -> int | None:
    """Return the account's id, and block its deletion or change until the transaction ends."""
    row = await db.first("SELECT id FROM accounts WHERE email = $1 FOR SHARE", email)
    return row[0] if row else None


async def add_account(db: Connection, email: str, tenant_email: str) -> None:
    """Adds nothing if the address is taken, or if `tenant_email` heads no tenant."""
    refuse_placeholder(email)
    insert = """
        INSERT INTO accounts (email, sig, created_by_id)
        SELECT $1::text, split_part($1, '@', 1), id FROM accounts head
        WHERE email = $2 AND NOT suspended
          AND (is_server_admin OR EXISTS (SELECT FROM api_keys WHERE account_id = head.id))
        FOR KEY SHARE
        ON CONFLICT (email) DO NOTHING
    """
    await db.run(insert, email, tenant_email)


async def link_unless_taken(db: Connection, issuer: str, subject: str, account_id: int) -> None:
    insert = """
        INSERT INTO provider_links (issuer, subject, account_id) VALUES ($1, $2, $3)
        ON CONFLICT DO NOTHING
    """
    await db.run(insert, issuer, subject, account_id)


async def unlink(db: Connection, account_id: int) -> bool:
    delete = "DELETE FROM provider_links WHERE account_id = $1 RETURNING true"
    return bool(await db.value(delete, account_id))
