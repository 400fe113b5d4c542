import base64
import hmac
import secrets
from datetime import UTC, datetime, timedelta

from annotate_ws.core.access import service as access
from annotate_ws.core.auth.caller import TokenKind
from annotate_ws.core.auth.service import cannot_act_for, hash_secret
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound
from annotate_ws.kit.paging import PageQuery, decode_cursor
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.tokens import repository
from annotate_ws.resources.identity.tokens.schemas import MintedToken, Token, TokenCreate, TokenPage
from annotate_ws.storage.db.connection import Connection

_PREFIX = "anw_"
_ID_BYTES = 12


async def page(ctx: Context, query: PageQuery) -> TokenPage:
    ctx.caller.require_local_credential()
    after = decode_cursor(query.cursor, str)[0] if query.cursor else ""
    async with ctx.transaction(read_only=True) as db:
        return TokenPage.of(await repository.page(db, ctx.caller, after, query.rows), query)


async def create(ctx: Context, new: TokenCreate, kind: TokenKind = "bearer") -> Token:
    """Mint a token, no stronger and no longer-lived than the caller's own credential."""
    ctx.caller.require_local_credential()
    caller, credential = ctx.caller, ctx.caller.credential
    if credential.invitation_id:
        raise Forbidden("a session from an invitation cannot make tokens or links")
    limit = ctx.runtime.settings.token_max_lifetime_seconds
    if new.expires_in > limit and "expires_in" in new.model_fields_set:
        raise invalid_field("expires_in", f"must be at most {limit} seconds")
    expires_at = datetime.now(UTC) + timedelta(seconds=min(new.expires_in, limit))
    token_id = secrets.token_hex(_ID_BYTES)
    async with ctx.transaction() as db:
        user = await accounts.hold_by_email(db, new.user or caller.actor.email)
        if user is None or not caller.administers(user["id"], user["created_by_id"]):
            raise cannot_act_for()
        if new.workspace_id is not None:
            await access.rights(ctx, new.workspace_id)  # Refuses one that the minter cannot enter.
        row = await repository.insert(
            db,
            id=token_id,
            workspace_id=new.workspace_id or credential.workspace_id,
            read_only=new.read_only,
            secret_hash=hash_secret(_secret(credential.secret, token_id)),
            name=new.name,
            kind=kind,
            # A server admin acting for a key holder passes on that holder's bounds, not its own.
            signer_id=caller.signer.id if user["id"] == caller.actor.id else caller.actor.id,
            actor_id=user["id"],
            key_id=credential.key_id,
            parent_id=credential.token_id,
            expires_at=min(expires_at, credential.expires_at or expires_at),
        )
    return Token(**row, user=user["email"])


def reveal(ctx: Context, token: Token) -> MintedToken:
    """Add the secret, which only the credential that minted the token can work out."""
    return MintedToken(**token.model_dump(), token=_secret(ctx.caller.credential.secret, token.id))


async def revoke_current(ctx: Context) -> None:
    if (token_id := ctx.caller.credential.token_id) is None:
        raise Conflict("this request carries no token that was minted here", "not_a_token")
    # Bypasses `ctx.transaction`, which refuses a read-only token: even that may revoke itself.
    async with ctx.runtime.database.connection() as db:
        await repository.delete_by_id(db, token_id)


async def revoke(ctx: Context, token_id: str) -> None:
    ctx.caller.require_local_credential()
    if token_id == ctx.caller.credential.token_id:
        await revoke_current(ctx)
        return
    async with ctx.transaction() as db:
        if not await repository.delete(db, ctx.caller, token_id):
            raise NotFound("token")


async def issue_for_operator(db: Connection, account_id: int, expires_at: datetime) -> str:
    secret = _PREFIX + secrets.token_urlsafe()
    await repository.insert(
        db,
        id=secrets.token_hex(_ID_BYTES),
        secret_hash=hash_secret(secret),
        name="command line",
        signer_id=account_id,
        actor_id=account_id,
        expires_at=expires_at,
    )
    return secret


def _secret(minting_secret: str, token_id: str) -> str:
    # Derived, so that a retried call can be given the same secret though none is stored.
    digest = hmac.digest(minting_secret.encode(), f"token {token_id}".encode(), "sha256")
    return _PREFIX + base64.urlsafe_b64encode(digest).decode().rstrip("=")
