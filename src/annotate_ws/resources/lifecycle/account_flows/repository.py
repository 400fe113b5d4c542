"""The queries of changing and deleting an account, beside those in `addresses/`."""

from asyncpg import UniqueViolationError

from annotate_ws.core.auth.repository import ADDRESS_HASH
from annotate_ws.resources.lifecycle.addresses import repository as addresses
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.declaration import table_name


async def workspaces_holding(db: Connection, rewrite: Rewrite) -> list[int]:
    """Those that have the address in their rows. An address in a past event gives no access."""
    rows = await db.tuples(addresses.workspaces_holding(rewrite), *addresses.arguments(rewrite))
    return [row[0] for row in rows]


async def workspaces_to_lock(db: Connection, rewrite: Rewrite) -> list[int]:
    """Those with the address in rows or events, their mirrors, and the masters of the account's."""
    select = f"""
        WITH naming AS (
            {addresses.workspaces_holding(rewrite)}
            UNION SELECT workspace_id FROM events t, {addresses.WHO}
                  WHERE {addresses.event_matches(rewrite)}
            UNION SELECT master_id FROM workspaces WHERE owner_id = $3 AND master_id IS NOT NULL
        )
        SELECT id FROM naming
        UNION SELECT id FROM workspaces WHERE master_id IN (SELECT id FROM naming)
        ORDER BY id
    """
    return await db.column(select, *addresses.arguments(rewrite))


async def try_set_address(db: Connection, account_id: int, email: str) -> bool:
    """False if another account has the address, and then the transaction is spoilt."""
    try:
        await db.run("UPDATE accounts SET email = $2 WHERE id = $1", account_id, email)
    except UniqueViolationError:
        return False
    return True


async def replace_in_contacts(db: Connection, rewrite: Rewrite, tenant_id: int | None) -> None:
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
    await db.run(replace, rewrite.old, rewrite.new, tenant_id)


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


async def mark_owner_deleted(
    db: Connection,
    row_type: type[Row],
    workspace_id: int,
    account_id: int,
) -> list[Row]:
    table = table_name(row_type)
    who = "author" if table == "notes" else "owner"
    update = f"""
        UPDATE {table} SET {who}_deleted = true, version = version + 1
        WHERE workspace_id = $1 AND {who}_id = $2 RETURNING *
    """
    return await db.rows(row_type, update, workspace_id, account_id)
