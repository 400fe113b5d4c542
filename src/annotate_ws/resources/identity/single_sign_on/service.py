"""OpenID Connect's code flow, with PKCE."""

from collections.abc import Mapping
from urllib.parse import urlencode

from annotate_ws.core.context import Runtime
from annotate_ws.core.oidc import linking
from annotate_ws.core.oidc.provider import Provider
from annotate_ws.kit.errors import Malformed, NotFound, Unauthenticated
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.signin import service as signin
from annotate_ws.resources.identity.signin.schemas import Session
from annotate_ws.resources.identity.single_sign_on import exchange
from annotate_ws.resources.identity.single_sign_on.exchange import Json
from annotate_ws.resources.identity.single_sign_on.schemas import CALLBACK_PATH, Attempt

_ADDRESS_CLAIMS = ("email", "email_verified")


def is_offered(runtime: Runtime) -> bool:
    return runtime.provider is not None and bool(runtime.settings.oidc_client_id)


async def authorization_url(runtime: Runtime, attempt: Attempt) -> str:
    url = await exchange.endpoint(_provider(runtime), "authorization_endpoint")
    query = {
        "response_type": "code",
        "scope": "openid email",
        "client_id": runtime.settings.oidc_client_id,
        "redirect_uri": _callback(runtime),
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": attempt.challenge,
        "code_challenge_method": "S256",
    }
    return f"{url}{'&' if '?' in url else '?'}{urlencode(query)}"


async def finish(runtime: Runtime, attempt: Attempt | None, answer: Mapping[str, str]) -> Session:
    """Complete a sign-in. `answer` is the query with which the provider sent the browser back."""
    if attempt is None or not attempt.has_state(answer.get("state", "")):
        raise Malformed("this sign-in is out of date, or began in another browser", "stale_sign_in")
    provider = _provider(runtime)
    if answer.get("iss", provider.issuer) != provider.issuer:
        raise _invalid_token("the answer is from another provider")
    if "error" in answer or not answer.get("code"):
        raise exchange.refused(answer.get("error"))
    grant = {
        "grant_type": "authorization_code",
        "code": answer["code"],
        "redirect_uri": _callback(runtime),
        "code_verifier": attempt.verifier,
    }
    tokens = await exchange.tokens(provider, runtime.settings, grant)
    claims = await _id_claims(runtime, attempt, tokens)
    if (account_id := await linking.linked_account_id(runtime, claims)) is None:
        claims = await _with_address(provider, claims, tokens)
        account_id = await linking.account_id_for(runtime, claims)
    return await _open_session(runtime, account_id)


async def _id_claims(runtime: Runtime, attempt: Attempt, tokens: Json) -> Json:
    client_id = runtime.settings.oidc_client_id or ""
    if not isinstance(id_token := tokens.get("id_token"), str):
        raise _invalid_token("the sign-in provider sent no ID token")
    claims = await _provider(runtime).verified_claims(id_token, client_id)
    if claims.get("nonce") != attempt.nonce or claims.get("azp", client_id) != client_id:
        raise _invalid_token("the ID token is for another sign-in")
    return claims


async def _with_address(provider: Provider, claims: Json, tokens: Json) -> Json:
    """Returns the claims, with the email claims from the userinfo endpoint if they are missing."""
    has_address = all(name in claims for name in _ADDRESS_CLAIMS)
    if has_address or "userinfo_endpoint" not in await provider.metadata():
        return claims
    person = await exchange.userinfo(provider, str(tokens.get("access_token")))
    if person.get("sub") != claims["sub"]:
        raise _invalid_token("the sign-in provider described someone else")
    # Take both claims from one source, or one address's verification could count for another.
    return claims | {name: person.get(name) for name in _ADDRESS_CLAIMS}


async def _open_session(runtime: Runtime, account_id: int) -> Session:
    async with runtime.database.transaction() as db:
        if await accounts.lock(db, account_id) is None:
            raise NotFound("account")
        return await signin.open_own_session(runtime, db, account_id, "single sign-on")


def _provider(runtime: Runtime) -> Provider:
    if runtime.provider is None:
        raise NotFound("provider")
    return runtime.provider


def _callback(runtime: Runtime) -> str:
    return runtime.settings.base_url + CALLBACK_PATH


def _invalid_token(cause: str) -> Unauthenticated:
    return Unauthenticated(cause, "invalid_token")
