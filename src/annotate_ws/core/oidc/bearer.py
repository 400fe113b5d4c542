"""The provider's JWTs as bearer tokens. Each acts as one account, never with admin powers."""

from annotate_ws.core.auth.caller import Credential
from annotate_ws.core.auth.repository import Claim
from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import jwts, linking, repository
from annotate_ws.kit.errors import Unauthenticated


def is_for_provider(runtime: Runtime, secret: str) -> bool:
    """Whether to treat a bearer token as a JWT. This service's own tokens contain no dot."""
    return runtime.settings.oidc_audience is not None and "." in secret


async def claim_of(runtime: Runtime, jwt: str) -> Claim:
    """Verify a JWT and return its claim, linking its subject to an account on first use."""
    claims = await _verified(runtime, jwt)
    if claim := await _linked(runtime, jwt, claims):
        return claim
    await linking.account_id_for(runtime, claims)
    return _require_linked(await _linked(runtime, jwt, claims))


async def recheck_claim(runtime: Runtime, jwt: str, account_id: int) -> Claim:
    """Verify a JWT again. This makes no link, so a long request ends if its link is removed."""
    claim = await _linked(runtime, jwt, await _verified(runtime, jwt))
    return _require_linked(claim if claim and claim.signer.id == account_id else None)


def keys_in_force(runtime: Runtime) -> object:
    """Return an opaque value for the provider's current keys, for `subject_if_still_valid`."""
    return runtime.provider and runtime.provider.keys_in_force()


def subject_if_still_valid(
    runtime: Runtime, jwt: str, verified_with: object
) -> tuple[str, str] | None:
    """Return the issuer and subject of a JWT that was verified before, skipping its signature.

    Returns None if it needs verifying again: its claims no longer pass, or the provider's keys have
    been refreshed since `verified_with` or are due to be.
    """
    provider, audience = runtime.provider, runtime.settings.oidc_audience
    if not (provider and audience and verified_with and verified_with is keys_in_force(runtime)):
        return None
    claims = jwts.unverified_claims(jwt)
    try:
        jwts.check(claims, provider.issuer, audience)
    except Unauthenticated:
        return None
    return claims["iss"], claims["sub"]


async def _verified(runtime: Runtime, jwt: str) -> jwts.Claims:
    provider, audience = runtime.provider, runtime.settings.oidc_audience
    assert provider
    assert audience
    claims = await provider.verified_claims(jwt, audience)
    # Such a token's holder must also prove possession of a key (RFC 7800), which is not done here.
    if "cnf" in claims:
        raise jwts.refused("is bound to a key, and is no bearer token")
    return claims


async def _linked(runtime: Runtime, jwt: str, claims: jwts.Claims) -> Claim | None:
    async with runtime.database.connection() as db:
        identity = await repository.linked_identity(db, claims["iss"], claims["sub"])
    if identity is None:
        return None
    person = identity.without_admin_powers()
    return Claim(Credential(jwt, from_provider=True), person, person, person.id)


def _require_linked(claim: Claim | None) -> Claim:
    if claim is None:
        raise jwts.refused("is no longer linked to this account")
    return claim
