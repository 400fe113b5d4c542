"""The queries for changing and deleting an account, apart from those in `addresses/`."""

from asyncpg import UniqueViolationError

from annotate_ws.core.auth.repository import ADDRESS_HASH
from annotate_ws.resources.lifecycle.addresses import repository as addresses
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.declaration import table_name


async def workspaces_holding(db: Connection, rewrite: Rewrite) -> list[int]:
    """Returns the workspaces with the address in a row. Events give no access, so do not count."""
    rows = await db.tuples(addresses.workspaces_holding(rewrite), *addresses.arguments(rewrite))
    return [row[0] for row in rows]


async def workspaces_to_lock(db: Connection, rewrite: Rewrite) -> list[int]:
    """Returns the workspaces that a change of address may write to, in order of id.

    These are the ones with the address in a row or event, the masters of the mirrors that the
    account (`$3`) owns, and the mirrors of all of those.
    """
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
    """Returns False if another account has the address. The transaction is then aborted."""
    try:
        await db.run("UPDATE accounts SET email = $2 WHERE id = $1", account_id, email)
    except UniqueViolationError:
        return False
    return True


async def replace_in_contacts(db: Connection, rewrite: Rewrite, tenant_id: int | None) -> None:
    """Replace the address in one tenant's contact lists or, with no `tenant_id`, in everybody's."""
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
    """Delete the sign-in links and page sessions whose signer is the account itself."""
    await db.run("DELETE FROM tokens WHERE signer_id = $1 AND kind <> 'bearer'", account_id)


async def redirect_invitations(db: Connection, account_id: int) -> None:
    """Move the account's invitations to its new address, and end their links and sessions."""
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
    """Mark the account's rows as having a deleted owner or author, and return them."""
    table = table_name(row_type)
    who = "author" if table == "notes" else "owner"
    update = f"""
        UPDATE {table} SET {who}_deleted = true, version = version + 1
        WHERE workspace_id = $1 AND {who}_id = $2 RETURNING *
    """
    return await db.rows(row_type, update, workspace_id, account_id)
