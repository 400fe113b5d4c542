import secrets
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

from annotate_ws.core.auth.service import hash_secret
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.mail.sign_in_links import BUTTON_PATH
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.resources.identity.signin import repository as links
from annotate_ws.resources.identity.signin.schemas import (
    SIGN_IN_PATH,
    Session,
    SignInLink,
    SignInLinkCreate,
)
from annotate_ws.resources.identity.tokens import repository
from annotate_ws.resources.identity.tokens import service as tokens
from annotate_ws.resources.identity.tokens.schemas import Token, TokenCreate
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import WRITE

_SESSION_SECONDS = 12 * 3600
_REMEMBERED_SECONDS = 30 * 24 * 3600


async def open_session(ctx: Context, user: str, *, remember: bool) -> Session:
    seconds = _within_limit(ctx.runtime, _REMEMBERED_SECONDS if remember else _SESSION_SECONDS)
    token = await tokens.create(ctx, TokenCreate(user=user, expires_in=seconds), "cookie")
    return Session(tokens.reveal(ctx, token).token, seconds if remember else None)


async def close(ctx: Context) -> None:
    await tokens.revoke(ctx, ctx.caller.credential.token_id or "")


async def create_link(ctx: Context, new: SignInLinkCreate) -> Token:
    seconds = _within_limit(ctx.runtime, new.expires_in)
    wanted = TokenCreate(user=new.user or ctx.caller.actor.email, expires_in=seconds)
    return await tokens.create(ctx, wanted, "link")


def reveal_link(
    ctx: Context, token: Token, workspace_id: int | None, *, button: bool = False
) -> SignInLink:
    query = {"code": tokens.reveal(ctx, token).token} | (
        {"ws": str(workspace_id)} if workspace_id else {}
    )
    path = BUTTON_PATH if button else SIGN_IN_PATH
    url = f"{ctx.runtime.settings.base_url}{path}?{urlencode(query)}"
    return SignInLink(url=url, user=token.user, expires_at=token.expires_at)


async def redeem(runtime: Runtime, code: str) -> Session:
    """Turn a link into a cookie with the same bounds, so that the link works only once."""
    secret, seconds = secrets.token_urlsafe(), _within_limit(runtime, _SESSION_SECONDS)
    async with runtime.database.connection() as db:
        if not await repository.link_to_cookie(db, hash_secret(code), hash_secret(secret), seconds):
            raise Unauthenticated("this sign-in link is used or expired", "invalid_token")
    return Session(secret, None)


async def email_for_link(runtime: Runtime, code: str) -> str | None:
    """Returns the address of the account that a link would sign in, without using the link up."""
    async with runtime.database.connection() as db:
        email = await links.user_of_link(db, hash_secret(code))
        if email is None and runtime.settings.invitation_sign_in:
            return await links.invited_by_link(db, hash_secret(code))
    return email


async def redeem_by_button(runtime: Runtime, code: str) -> Session:
    session = runtime.settings.invitation_sign_in and await _redeem_invitation(runtime, code)
    return session or await redeem(runtime, code)


async def _redeem_invitation(runtime: Runtime, code: str) -> Session | None:
    async with runtime.database.transaction(WRITE) as db:
        if (invitation := await links.spend_link(db, hash_secret(code))) is None:
            return None
        bounds: dict[str, int | str] = {
            "workspace_id": invitation["workspace_id"],
            "invitation_id": invitation["id"],
        }
        return await open_own_session(runtime, db, invitation["account_id"], "invitation", **bounds)


async def open_own_session(
    runtime: Runtime, db: Connection, account_id: int, name: str, **bounds: int | str
) -> Session:
    """Open a session for someone who has proved who they are, but has no key or token.

    `bounds` are further columns of the session's token, which limit it.
    """
    secret, seconds = secrets.token_urlsafe(), _within_limit(runtime, _SESSION_SECONDS)
    await repository.insert(
        db,
        id=secrets.token_hex(12),
        secret_hash=hash_secret(secret),
        kind="cookie",
        name=name,
        signer_id=account_id,
        actor_id=account_id,
        expires_at=datetime.now(UTC) + timedelta(seconds=seconds),
        **bounds,
    )
    return Session(secret, None)


def _within_limit(runtime: Runtime, seconds: int) -> int:
    return min(seconds, runtime.settings.token_max_lifetime_seconds)
