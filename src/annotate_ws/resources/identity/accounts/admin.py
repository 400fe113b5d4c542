"""The operator's commands for accounts and keys. Access to the database is the only credential."""

import secrets
from collections.abc import Callable

from annotate_ws.kit.errors import Conflict, Invalid, NotFound
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.kit.text import clean_email
from annotate_ws.resources.identity.accounts import repository
from annotate_ws.resources.identity.accounts.schemas import Account, AccountCreate, Key
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.engine import Database
from annotate_ws.storage.db.rows.accounts import AccountRow

_KEY_BYTES = 24
_SERVER_ADMIN = {"is_server_admin": True, "created_by_id": None}

# Called with the addresses of those about to lose access, by workspace id. It may raise to refuse.
OnLockout = Callable[[dict[int, list[str]]], None]


async def ensure_first_admin(database: Database, email: str, key: str | None) -> str | None:
    """Make the first server admin, unless one has a key. Returns the key if it was generated."""
    async with database.transaction() as db:
        await repository.lock_account_list(db)
        # Once the account is an admin its key is never set again, so a revoked one stays revoked.
        existing = await repository.find_by_email(db, email)
        if (existing and existing["is_server_admin"]) or await repository.any_admin_key(db):
            return None
        await repository.insert_unless_taken(db, AccountCreate(email=email), None)
        account = await account_named(db, email)
        await repository.update(db, account["id"], _SERVER_ADMIN)
        created = await repository.insert_key(db, account["id"], key or _new_secret())
    return None if key else created.secret


async def add_account(
    database: Database,
    new: AccountCreate,
    *,
    server_admin: bool = False,
    on_lockout: OnLockout | None = None,
) -> Account:
    """Add an account. With `server_admin`, one that exists is promoted."""
    async with database.transaction() as db:
        row = await repository.insert_unless_taken(db, new, None)
        if server_admin:
            account = await account_named(db, new.email)
            await _check_lockout(db, account, on_lockout)
            return await repository.update(db, account["id"], _SERVER_ADMIN)
    if row is None:
        raise Conflict("an account with this address exists", "account_exists")
    return parse(Account, row)


async def create_key(
    database: Database,
    email: str,
    secret: str | None = None,
    *,
    on_lockout: OnLockout | None = None,
) -> Key:
    async with database.transaction() as db:
        account = await account_named(db, email)
        return await give_key(db, account, secret, on_lockout=on_lockout)


async def give_key(
    db: Connection,
    account: AccountRow,
    secret: str | None = None,
    *,
    on_lockout: OnLockout | None,
) -> Key:
    """Create a key for the account. The typed API calls this too, after authorising its caller."""
    # A key holder heads its own tenant. Otherwise whoever first created an account at this address
    # would be admin over it.
    if account["created_by_id"] is not None:
        await _check_lockout(db, account, on_lockout)
        await repository.update(db, account["id"], {"created_by_id": None})
    return await repository.insert_key(db, account["id"], secret or _new_secret())


async def list_keys(database: Database, email: str) -> list[Key]:
    async with database.connection() as db:
        return await repository.keys(db, (await account_named(db, email))["id"])


async def revoke_key(database: Database, key_id: int) -> None:
    async with database.connection() as db:
        if not (0 <= key_id <= MAX_ID and await repository.delete_key(db, key_id)):
            raise NotFound("key")


async def _check_lockout(db: Connection, account: AccountRow, on_lockout: OnLockout | None) -> None:
    """Call `on_lockout` if the account's leaving its tenant would lock others out of workspaces.

    The workspaces that the account owns leave the tenant with it.
    """
    tenant_id = account["created_by_id"]
    if not (on_lockout and tenant_id and await repository.is_account_admin(db, tenant_id)):
        return
    if locked_out := await repository.locked_out_by_leaving(db, account["id"], tenant_id):
        on_lockout(locked_out)


async def account_named(db: Connection, email: str) -> AccountRow:
    try:
        account = await repository.find_by_email(db, clean_email(email))
    except ValueError as error:
        raise Invalid(f"email: {error}") from None
    if account is None:
        raise NotFound("account")
    return account


def _new_secret() -> str:
    # Hex never starts with a dash, and needs no quoting in a shell, a URL or a .env file.
    return secrets.token_hex(_KEY_BYTES)
