from typing import Any

from annotate_ws.kit.placeholders import refuse_placeholder
from annotate_ws.resources.identity.accounts.schemas import (
    Account,
    AccountCreate,
    AccountQuery,
    Key,
    default_sig,
)
from annotate_ws.storage.db.connection import (
    Conditions,
    Connection,
    parse,
)
from annotate_ws.storage.db.rows.accounts import AccountRow, KeyRow

_ACCOUNT_LIST_LOCK = int.from_bytes(b"accounts")


# The ids of the accounts in the tenant that account `$1` heads.
TENANT_ACCOUNT_IDS = "($1::int || ARRAY(SELECT id FROM accounts WHERE created_by_id = $1))"


async def find(db: Connection, account_id: int) -> AccountRow | None:
    return await db.find(AccountRow, id=account_id)


async def find_by_email(db: Connection, email: str) -> AccountRow | None:
    return await db.find(AccountRow, email=email)


async def hold_by_email(db: Connection, email: str) -> AccountRow | None:
    """Find an account and keep it from being deleted until the transaction ends."""
    return await db.row(AccountRow, "SELECT * FROM accounts WHERE email = $1 FOR KEY SHARE", email)


async def lock(db: Connection, account_id: int) -> AccountRow | None:
    return await db.row(
        AccountRow, "SELECT * FROM accounts WHERE id = $1 FOR NO KEY UPDATE", account_id
    )


async def try_lock_exclusively(db: Connection, account_id: int) -> AccountRow | None:
    """Lock the account's row without waiting. Returns None if it is locked or missing."""
    return await db.row(
        AccountRow, "SELECT * FROM accounts WHERE id = $1 FOR UPDATE SKIP LOCKED", account_id
    )


async def lock_account_list(db: Connection) -> None:
    """Take the lock that serialises changes which depend on what other accounts exist."""
    await db.run("SELECT pg_advisory_xact_lock($1)", _ACCOUNT_LIST_LOCK)


async def is_last_server_admin(db: Connection, account_id: int) -> bool:
    """Whether this is the only active server admin. A suspended one cannot restore access."""
    select = "SELECT bool_and(id = $1) FROM accounts WHERE is_server_admin AND NOT suspended"
    return bool(await db.value(select, account_id))


async def workspaces_joined(db: Connection, account_id: int) -> list[int]:
    select = """
        SELECT workspace_id FROM members WHERE account_id = $1
        UNION SELECT workspace_id FROM shares WHERE account_id = $1
    """
    return await db.column(select, account_id)


async def private_workspace_id(db: Connection, owner_id: int) -> int | None:
    row = await db.first("SELECT id FROM workspaces WHERE owner_id = $1 AND private", owner_id)
    return row[0] if row else None


async def is_account_admin(db: Connection, creator_id: int) -> bool:
    """Whether this creator of accounts is limited to its own tenant: it is not a server admin."""
    return bool(
        await db.value("SELECT NOT is_server_admin FROM accounts WHERE id = $1", creator_id)
    )


async def locked_out_by_leaving(
    db: Connection, account_id: int, tenant_id: int
) -> dict[int, list[str]]:
    """Returns who would lose access if the account left its tenant: addresses by workspace id."""
    select = """
        SELECT w.id AS workspace_id, array_agg(a.email ORDER BY a.email) AS emails
        FROM members own
        JOIN workspaces w ON w.id = own.workspace_id AND w.owner_id = $1 AND NOT w.private
        JOIN accounts a ON a.id <> $1 AND $2 IN (a.id, a.created_by_id)
        LEFT JOIN members m ON m.workspace_id = w.id AND m.account_id = a.id
        -- The tenant's admin keeps a workspace only as a member, and its accounts not even so.
        WHERE own.account_id = $1 AND (a.id = $2) = (m.id IS NULL)
        GROUP BY w.id ORDER BY w.id
    """
    return {row[0]: row[1] for row in await db.tuples(select, account_id, tenant_id)}


async def any_admin_key(db: Connection) -> bool:
    select = "SELECT true FROM api_keys JOIN accounts a ON a.id = account_id WHERE is_server_admin"
    return bool(await db.value(select))


async def page(
    db: Connection, query: AccountQuery, tenant_id: int | None, *, created: bool
) -> list[Account]:
    """Returns a page of all accounts or, with a `tenant_id`, of that account alone.

    With `created`, the accounts that it created are included too.
    """
    where = Conditions(query.rows)
    where.add("id > {}", query.after_id())
    if tenant_id is not None:
        where.add("(id = {0} OR created_by_id = {0})" if created else "id = {}", tenant_id)
    if query.email:
        where.add("email = {}", query.email)
    select = f"SELECT * FROM accounts WHERE {where} ORDER BY id LIMIT $1"
    return await db.models(Account, select, *where.arguments)


async def insert_unless_taken(
    db: Connection, new: AccountCreate, created_by_id: int | None
) -> AccountRow | None:
    refuse_placeholder(new.email)
    insert = """
        INSERT INTO accounts (email, first_name, last_name, sig, licensed, created_by_id)
        VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (email) DO NOTHING RETURNING *
    """
    sig = new.sig or default_sig(new.email)
    return await db.row(
        AccountRow,
        insert,
        new.email,
        new.first_name,
        new.last_name,
        sig,
        new.licensed,
        created_by_id,
    )


async def hold_or_insert(
    db: Connection, new: AccountCreate, created_by_id: int | None
) -> AccountRow:
    # An insert that loses a race waits for the winner, whose account the next iteration finds.
    while True:
        if account := (
            await hold_by_email(db, new.email) or await insert_unless_taken(db, new, created_by_id)
        ):
            return account


async def update(db: Connection, account_id: int, changes: dict[str, Any]) -> Account:
    return parse(Account, await db.update(AccountRow, changes, id=account_id))


async def delete(db: Connection, account_id: int) -> None:
    await db.delete(AccountRow, id=account_id)


async def workspaces_touched(db: Connection, account_id: int) -> list[int]:
    """Returns the workspaces that the account is in or has content in, and the latter's mirrors."""
    # This reads the three tables whole: an index for so rare a call would slow every write.
    select = """
        WITH with_content AS (
            SELECT workspace_id AS id FROM folders WHERE owner_id = $1
            UNION SELECT workspace_id FROM documents WHERE owner_id = $1
            UNION SELECT workspace_id FROM notes WHERE author_id = $1
        )
        SELECT id FROM with_content
        UNION SELECT id FROM workspaces WHERE master_id IN (SELECT id FROM with_content)
        UNION SELECT workspace_id FROM members WHERE account_id = $1
        UNION SELECT workspace_id FROM shares WHERE account_id = $1
        ORDER BY id
    """
    return await db.column(select, account_id)


async def insert_key(db: Connection, account_id: int, secret: str) -> Key:
    return parse(Key, await db.insert(KeyRow, account_id=account_id, secret=secret))


async def keys(db: Connection, account_id: int) -> list[Key]:
    select = "SELECT * FROM api_keys WHERE account_id = $1 ORDER BY id"
    return await db.models(Key, select, account_id)


async def delete_key(db: Connection, key_id: int) -> bool:
    return await db.delete(KeyRow, id=key_id)
