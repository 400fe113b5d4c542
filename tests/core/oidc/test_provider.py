"""Which tokens the provider vouches for, as its keys change and while it is down."""

import asyncio
import base64
import hmac
import json
from dataclasses import dataclass

import pytest
from pydantic import ValidationError
from starlette.responses import Response

from annotate_ws.config import Settings
from annotate_ws.core.oidc.provider import REFRESH_SECONDS, RETRY_SECONDS, Provider
from annotate_ws.kit.errors import Unauthenticated, Unavailable
from tests.support.provider import AUDIENCE, mock_provider, new_key

JILL = "jill@example.com"
FAR_AHEAD = 2**33


@dataclass
class Checker:
    issuer: str
    now: float = 0

    def __post_init__(self):
        self.provider = Provider(self.issuer, lambda: self.now)

    async def accepts(self, token):
        return (await self.provider.verified_claims(token, AUDIENCE))["email"] == JILL

    async def refusal(self, token, kind=Unauthenticated):
        with pytest.raises(kind) as refused:
            await self.accepts(token)
        return refused.value.message


@pytest.fixture(scope="module")
async def running():
    async with mock_provider() as mock:
        yield mock


@pytest.fixture
def mock(running):
    running.__init__(running.issuer)
    return running


@pytest.fixture
def checker(mock):
    return Checker(mock.issuer)


def encoded(part):
    raw = part if isinstance(part, bytes) else json.dumps(part).encode()
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


async def test_each_family_of_keys_works_beside_keys_that_are_of_no_use(mock, checker):
    rsa, edwards = new_key("RSA", 2048), new_key("OKP", "Ed25519")
    keys = {"ES256": mock.keys[0], "RS256": rsa, "PS384": rsa, "Ed25519": edwards}
    mock.keys += [rsa, edwards]
    for_encryption = new_key()
    mock.odd_keys = [None, "key", {"kty": "new"}, {"kty": "RSA"}]
    mock.odd_keys.append(for_encryption.as_dict(private=False, use="enc"))
    for alg, key in keys.items():
        assert await checker.accepts(mock.token(JILL, key, alg, aud=["other", AUDIENCE]))
    assert "not signed" in await checker.refusal(mock.token(JILL, for_encryption))
    assert mock.discoveries == 1


async def test_each_claim_is_checked(mock, checker):
    for changes, cause in [
        ({"iss": f"{mock.issuer}/"}, "another issuer"),
        ({"iss": None}, "another issuer"),
        *(({"aud": aud}, "another audience") for aud in (None, [], f"{AUDIENCE}/2", ["page"])),
        ({"exp": 1}, "has expired"),
        *(({"exp": exp}, "number") for exp in (None, str(FAR_AHEAD), True)),
        ({"nbf": FAR_AHEAD}, "not valid yet"),
        *(({"sub": sub}, "subject") for sub in (None, "", 7, "a\0b", "a" * 256)),
        ({"events": {}}, "reports an event"),
    ]:
        assert cause in await checker.refusal(mock.token(JILL, **changes)), changes


async def test_only_the_providers_private_key_signs(mock, checker):
    [key], claims = mock.keys, encoded(mock.claims(JILL))
    assert "asymmetric" in await checker.refusal(f"{encoded({'alg': 'none'})}.{claims}.")
    signed = f"{encoded({'alg': 'HS256', 'kid': key.kid})}.{claims}"
    digest = hmac.digest(key.as_pem(private=False), signed.encode(), "sha256")
    assert "asymmetric" in await checker.refusal(f"{signed}.{encoded(digest)}")
    header, _, signature = mock.token("jack@example.com").split(".")
    assert "not signed" in await checker.refusal(f"{header}.{claims}.{signature}")
    other_family = encoded({"alg": "RS256", "kid": key.kid})
    assert "not signed" in await checker.refusal(f"{other_family}.{claims}.{signature}")


async def test_a_malformed_token_is_refused_without_asking_the_provider(mock, checker):
    headers = [[], ["alg"], "alg", 1, {}, {"alg": []}, {"alg": "ES256", "kid": {}}, b"\xff"]
    headers += [{"alg": "ES256", "crit": crit} for crit in (1, ["new"], [[]])]
    for token in [".", "..", "é.é.é", "a.b.c.d.e", *(f"{encoded(h)}.e30.e30" for h in headers)]:
        assert "well-formed" in await checker.refusal(token), token
    assert mock.discoveries == 0


async def test_a_new_key_is_fetched_and_unknown_ones_cost_one_fetch(mock, checker):
    assert await checker.accepts(mock.token(JILL))
    mock.keys.append(new_key())
    checker.now += RETRY_SECONDS
    assert await checker.accepts(mock.token(JILL))
    checker.now += RETRY_SECONDS
    await asyncio.gather(*(checker.refusal(mock.token(JILL, new_key())) for _ in range(10)))
    assert mock.discoveries == 3


async def test_a_withdrawn_key_stops_working(mock, checker):
    token = mock.token(JILL)
    assert await checker.accepts(token)
    mock.keys = [new_key()]
    checker.now += REFRESH_SECONDS
    assert "not signed" in await checker.refusal(token)


async def test_known_keys_outlast_an_outage_and_new_ones_wait_for_its_end(mock, checker):
    old = mock.token(JILL)
    assert await checker.accepts(old)
    mock.keys.append(new_key())
    mock.fault = Response(status_code=502)
    checker.now += REFRESH_SECONDS
    assert await checker.accepts(old)
    assert "status 502" in await checker.refusal(mock.token(JILL), Unavailable)
    assert mock.discoveries == 2
    mock.fault = None
    checker.now += RETRY_SECONDS
    assert await checker.accepts(mock.token(JILL))


async def test_a_provider_that_has_stopped_is_named_as_the_cause():
    async with mock_provider() as stopped:
        pass
    refusal = await Checker(stopped.issuer).refusal(stopped.token(JILL), Unavailable)
    assert refusal == "the sign-in provider cannot be reached"


async def test_a_wrong_discovery_document_is_not_used(mock, checker):
    for mock.metadata, mock.fault, cause in [  # noqa: B020
        ({"issuer": f"{mock.issuer}/other"}, None, "ANNOTATE_OIDC_ISSUER"),
        ({"jwks_uri": None}, None, "jwks_uri"),
        ({"token_endpoint": "ftp://127.0.0.1/token"}, None, "token_endpoint"),
        ({}, Response("<html>"), "JSON object"),
        ({}, Response(" " * 2**21), "too large"),
    ]:
        checker.now += RETRY_SECONDS
        assert cause in await checker.refusal(mock.token(JILL), Unavailable)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"oidc_issuer": "http://id.example.com"}, "loopback only"),
        ({"oidc_issuer": "http://127.0.0.1.example.com"}, "loopback only"),
        ({"oidc_issuer": "https://id.example.com?realm=1"}, "must be like"),
        ({"oidc_audience": AUDIENCE}, "needs ANNOTATE_OIDC_ISSUER"),
    ],
)
def test_a_bad_setting_is_named(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        Settings(_env_file=None, **settings)
