"""Linking a provider's subject to an account.

The first sign-in finds the account by its verified email address, and stores a link. Later ones
follow the link and ignore the address.
"""

from annotate_ws.core.auth.caller import Identity
from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import repository
from annotate_ws.core.oidc.jwts import Claims
from annotate_ws.kit.errors import Forbidden
from annotate_ws.kit.text import clean_email
from annotate_ws.storage.db.connection import Connection


async def account_id_for(runtime: Runtime, claims: Claims) -> int:
    """Return the id of the subject's account, linking it first if need be.

    The claims must come from `Provider.verified_claims`.
    """
    if (account_id := await linked_account_id(runtime, claims)) is not None:
        return account_id
    email = _verified_address(claims)
    async with runtime.database.transaction() as db:
        account_id = await _account_id_at(db, email, runtime.settings.oidc_new_accounts_under)
        await repository.link_unless_taken(db, claims["iss"], claims["sub"], account_id)
        linked = await repository.linked_identity(db, claims["iss"], claims["sub"])
        if linked is None or linked.id != account_id:
            cause = "the account with this address is linked to someone else at the provider"
            raise Forbidden(cause, "linked_to_another")
        return _unless_suspended(linked)


async def linked_account_id(runtime: Runtime, claims: Claims) -> int | None:
    async with runtime.database.connection() as db:
        linked = await repository.linked_identity(db, claims["iss"], claims["sub"])
    return None if linked is None else _unless_suspended(linked)


def _verified_address(claims: Claims) -> str:
    email = claims.get("email")
    if claims.get("email_verified") is not True or not isinstance(email, str):
        cause = "a first sign-in needs an address that the provider has verified"
        raise Forbidden(cause, "address_not_verified")
    try:
        address = clean_email(email)
    except ValueError:
        raise _no_account() from None
    # The Kelvin sign becomes a plain k in lower case, which makes it someone else's address.
    if any(not letter.isascii() and letter.lower().isascii() for letter in email):
        raise _no_account()
    return address


async def _account_id_at(db: Connection, email: str, tenant_email: str | None) -> int:
    """Lock the account with this address and return its id. With a tenant, create it if missing."""
    account_id = await repository.lock_account(db, email)
    if account_id is None and tenant_email:
        await repository.add_account(db, email, tenant_email)
        account_id = await repository.lock_account(db, email)
        if account_id is None:
            cause = "no account can be made: ANNOTATE_OIDC_NEW_ACCOUNTS_UNDER names no active admin"
            raise Forbidden(cause, "no_account")
    if account_id is None:
        raise _no_account()
    return account_id


def _unless_suspended(account: Identity) -> int:
    if account.suspended:
        raise Forbidden("this account is suspended", "account_suspended")
    return account.id


def _no_account() -> Forbidden:
    return Forbidden("no account has this address: ask to be invited", "no_account")
