"""Requests to the OpenID provider: exchanging a code for tokens, and fetching user info."""

import re
from typing import Any
from urllib.parse import quote_plus

import httpx

from annotate_ws.config import Settings
from annotate_ws.core.oidc.provider import Provider, ProviderUnavailable
from annotate_ws.kit.errors import Unauthenticated

Json = dict[str, Any]


async def tokens(provider: Provider, settings: Settings, grant: dict[str, str]) -> Json:
    client_id, secret = settings.oidc_client_id or "", settings.oidc_client_secret
    methods = (await provider.metadata()).get("token_endpoint_auth_methods_supported")
    form, auth = grant | {"client_id": client_id}, None
    if secret and (not methods or "client_secret_basic" in methods):
        # RFC 6749, 2.3.1: both are form-encoded first.
        form, auth = grant, (quote_plus(client_id), quote_plus(secret.get_secret_value()))
    elif secret:
        form["client_secret"] = secret.get_secret_value()
    return await _ask(provider, "POST", "token_endpoint", data=form, auth=auth)


async def userinfo(provider: Provider, access_token: str) -> Json:
    headers = {"Authorization": f"Bearer {access_token}"}
    return await _ask(provider, "GET", "userinfo_endpoint", headers=headers)


async def endpoint(provider: Provider, name: str) -> str:
    if not (url := (await provider.metadata()).get(name)):
        raise ProviderUnavailable(f"has no {name}")
    return str(url)


def refused(error: object) -> Unauthenticated:
    # Show only what looks like an error code, so that a response cannot put its own text on our
    # page.
    code = f" ({error})" if re.fullmatch("[a-z_]{1,40}", str(error)) else ""
    return Unauthenticated(f"the sign-in provider refused{code}", "sign_in_refused")


async def _ask(provider: Provider, method: str, name: str, **request: Any) -> Json:
    url = await endpoint(provider, name)
    try:
        async with provider.client() as client:
            reply = await client.request(method, url, **request)
        answer = reply.json()
    except (httpx.HTTPError, httpx.InvalidURL) as fault:
        raise ProviderUnavailable("cannot be reached") from fault
    except ValueError:
        answer = None
    if isinstance(answer, dict) and reply.is_success:
        return answer
    if isinstance(answer, dict) and reply.status_code in (400, 401, 403):
        raise refused(answer.get("error"))
    raise ProviderUnavailable(f"gave no usable answer at its {name}")
