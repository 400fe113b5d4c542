"""Authentication: turning a signature or a token into a `Caller`, for every API."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from annotate_ws.config import Settings
from annotate_ws.core.auth import repository
from annotate_ws.core.auth.caller import Caller, TokenKind
from annotate_ws.core.auth.repository import Claim
from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import bearer
from annotate_ws.kit.errors import Forbidden, Unauthenticated
from annotate_ws.kit.text import clean_email
from annotate_ws.storage.db.connection import Connection

# No time in seconds is this large, and none in milliseconds since 1973 is smaller.
_SMALLEST_TIME_IN_MILLISECONDS = 10**11
# A nonce is kept this much longer than its signature is valid, in case a node's clock is behind the
# database's.
_CLOCK_MARGIN_SECONDS = 300
_SUSPENDED = "the account is suspended"


def hash_secret(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


async def by_signature(
    runtime: Runtime,
    *,
    signer: str,
    acting: str | None,
    signed_at: int | None,
    signed_with: Callable[[str], bool],
    workspace_id: int | None = None,
) -> Caller:
    """Return the caller, if `signed_with` accepts the secret of any of the signer's keys."""
    claims = await repository.keys_of(
        runtime.database.batch_loader, _address(signer), _address(acting or signer), workspace_id
    )
    # Check a signature even if there is no such signer, so that timing does not reveal accounts.
    if not claims:
        signed_with("no key")
    claim = next((claim for claim in claims if signed_with(claim.credential.secret)), None)
    if claim is None:
        raise Unauthenticated("signature not valid", "invalid_signature")
    _check_time(runtime.settings, signed_at)
    return _rate_limited_caller(runtime, claim)


async def by_token(
    runtime: Runtime,
    secret: str,
    acting: str | None = None,
    *,
    kind: TokenKind = "bearer",
    workspace_id: int | None = None,
) -> Caller:
    if kind == "bearer" and bearer.is_for_provider(runtime, secret):
        if acting:
            raise cannot_act_for()
        return _rate_limited_caller(runtime, await bearer.claim_of(runtime, secret))
    return _rate_limited_caller(runtime, await _token(runtime, secret, acting, kind, workspace_id))


async def recheck(runtime: Runtime, caller: Caller, kind: TokenKind = "bearer") -> Caller:
    """Authenticate the caller again, during a long request such as a stream."""
    return await acting_for(runtime, caller, caller.actor.email, kind)


async def acting_for(
    runtime: Runtime, caller: Caller, email: str, kind: TokenKind = "bearer"
) -> Caller:
    """Return a caller with the same signer and credential who acts for `email`, if allowed."""
    credential = caller.credential
    if credential.from_provider:
        if email != caller.actor.email:
            raise cannot_act_for()
        return _caller(await bearer.recheck_claim(runtime, credential.secret, caller.actor.id))
    if credential.key_id is None:
        return _caller(await _token(runtime, credential.secret, email, kind))
    for claim in await repository.keys_of(
        runtime.database.batch_loader, caller.signer.email, email
    ):
        if claim.credential == credential:
            return _caller(claim)
    raise Unauthenticated("the key was revoked", "invalid_signature")


async def by_account_ids(runtime: Runtime, signer_id: int, actor_id: int) -> Caller:
    """Return a read-only caller with these accounts' current rights, as for their webhook."""
    async with runtime.database.connection() as db:
        claim = await repository.by_account_ids(db, signer_id, actor_id)
    if claim is None:
        raise cannot_act_for()
    return _caller(claim)


async def spend_nonce(runtime: Runtime, caller: Caller, nonce: str, signed_at: int) -> None:
    lifetime = runtime.settings.signature_max_age_seconds + _CLOCK_MARGIN_SECONDS
    expires_at = datetime.fromtimestamp(signed_at + lifetime, UTC)
    async with runtime.database.connection() as db:
        if not await repository.spend_nonce(db, caller.signer.id, hash_secret(nonce), expires_at):
            raise Unauthenticated("this nonce was already used: sign again", "replayed_request")


async def forget_expired(runtime: Runtime) -> None:
    runtime.rate_limit.forget_idle()
    async with runtime.database.connection() as db:
        await repository.forget_expired(db)


def cannot_act_for() -> Forbidden:
    # One error for both cases, so that a tenant cannot probe for another's accounts.
    return Forbidden("account not found, or not one you may act for", "cannot_act_for")


async def _token(
    runtime: Runtime,
    secret: str,
    acting: str | None,
    kind: TokenKind,
    workspace_id: int | None = None,
) -> Claim:
    actor, database = _address(acting) if acting else None, runtime.database
    claim = await repository.token(
        database.batch_loader, secret, hash_secret(secret), actor, kind, workspace_id
    )
    if claim and claim.credential.invitation_id:
        async with database.connection() as db:
            is_on = runtime.settings.invitation_sign_in
            claim = await _narrowed_to_invitation(db, claim) if is_on else None
    if claim is None:
        raise Unauthenticated("token is unknown, expired or revoked", "invalid_token")
    return claim


async def _narrowed_to_invitation(db: Connection, claim: Claim) -> Claim | None:
    """Return the claim without admin powers, or None if its invitation is no longer valid."""
    if not await repository.is_invitation_valid(db, claim.credential.invitation_id):
        return None
    actor = claim.actor and claim.actor.without_admin_powers()
    return replace(claim, signer=claim.signer.without_admin_powers(), actor=actor)


def _address(text: str) -> str:
    """Normalise an email address. An invalid one becomes "", which matches no account."""
    try:
        return clean_email(text)
    except ValueError:
        return ""


def _check_time(settings: Settings, signed_at: int | None) -> None:
    if signed_at is None:
        raise Unauthenticated("api-requesttime must be a Unix time in seconds", "invalid_time")
    if signed_at >= _SMALLEST_TIME_IN_MILLISECONDS:
        raise Unauthenticated("request time is in milliseconds: send seconds", "invalid_time")
    now = int(time.time())
    age = now - signed_at
    if not -settings.signature_max_ahead_seconds <= age <= settings.signature_max_age_seconds:
        raise Unauthenticated(
            "authorization expired - check clock settings on server "
            f"(request date: {signed_at}, server time: {now})",
            "expired_signature",
        )


def _rate_limited_caller(runtime: Runtime, claim: Claim) -> Caller:
    """Authorise the claim and only then count the call, so that nobody spends another's limit."""
    caller = _caller(claim)
    runtime.rate_limit.spend((caller.signer.id, caller.actor.id))
    return caller


def _caller(claim: Claim) -> Caller:
    """Check that the signer may act for the actor, and that neither is suspended."""
    signer, actor = claim.signer, claim.actor
    if signer.suspended:
        raise Unauthenticated(_SUSPENDED, "account_suspended")
    if (
        actor is None
        or claim.bound_actor_id not in (None, actor.id)
        or not signer.administers(actor.id, actor.created_by_id)
        or (actor.is_server_admin and not signer.is_server_admin)
    ):
        raise cannot_act_for()
    if actor.suspended:
        # A token bound to the suspended account is now useless (401). A credential that only asked
        # to act for it is still valid (403).
        refusal = Unauthenticated if claim.bound_actor_id else Forbidden
        raise refusal(_SUSPENDED, "account_suspended")
    return Caller(signer, actor, claim.credential, claim.snapshot)
