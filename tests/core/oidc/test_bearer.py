"""The provider's JWTs on the typed API: whose account they open, and how far they reach."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import pytest
from starlette.responses import Response

from annotate_ws.core.auth import service as auth
from annotate_ws.kit.errors import Unauthenticated
from tests.cli.shell import Shell
from tests.resources.feed.events.following import stream
from tests.support.provider import AUDIENCE, mock_provider
from tests.support.typed import body, one_of_everything, refusal, workspace_of
from tests.support.users import unique_email


def signed_in(server, provider, user, **claims):
    return replace(user, api=server.api(provider.token(user.email, **claims)))


async def account_of(server, token):
    return body(await server.api(token).get("/me"))["account"]


async def test_an_address_links_once_and_the_subject_decides_from_then_on(
    server, provider, owner, outsider
):
    tokens = [provider.token(owner.email.upper(), sub=owner.email)] * 4
    accounts = await asyncio.gather(*(account_of(server, token) for token in tokens))
    for email in (outsider.email, None):
        accounts.append(await account_of(server, provider.token(email, sub=owner.email)))
    assert {account["email"] for account in accounts} == {owner.email}
    async with server.unchanged():
        reply = await server.api(provider.token(owner.email)).get("/me")
    assert refusal(reply) == (403, "linked_to_another")


async def test_of_two_subjects_that_race_for_an_account_one_wins(server, provider, owner):
    apis = [server.api(provider.token(owner.email)) for _ in range(4)]
    replies = await asyncio.gather(*(api.get("/me") for api in apis))
    assert sorted(reply.status_code for reply in replies) == [200, 403, 403, 403]


async def test_a_refused_first_sign_in_links_nothing(server, provider):
    email = (await server.user(unique_email("kim"))).email
    async with server.unchanged():
        for claims, expected in [
            ({"email_verified": None}, (403, "address_not_verified")),
            ({"email_verified": False}, (403, "address_not_verified")),
            ({"email_verified": "false"}, (403, "address_not_verified")),
            ({"email": [email]}, (403, "address_not_verified")),
            ({"email": unique_email()}, (403, "no_account")),
            ({"email": "kim"}, (403, "no_account")),
            ({"email": email.replace("k", "\N{KELVIN SIGN}")}, (403, "no_account")),
            ({"aud": "page", "nonce": "of an ID token"}, (401, "invalid_token")),
            ({"cnf": {"jkt": "thumbprint"}}, (401, "invalid_token")),
            ({"exp": 1}, (401, "invalid_token")),
        ]:
            reply = await server.api(provider.token(email, **claims)).get("/me")
            assert refusal(reply) == expected, claims


async def test_a_suspended_account_is_refused_linked_or_not(server, provider, owner, outsider):
    linked, new = (signed_in(server, provider, user) for user in (owner, outsider))
    body(await linked.api.get("/me"))
    emails = [owner.email, outsider.email]
    await server.sql("UPDATE accounts SET suspended = true WHERE email = ANY($1)", emails)
    async with server.unchanged():
        for user in (linked, new):
            assert refusal(await user.api.get("/me"))[1] == "account_suspended"


async def test_an_admin_is_only_a_person(server, provider, owner, server_admin):
    managed = await server.managed_user(owner)
    ws = await managed.legacy.create_workspace()
    account_id = body(await managed.api.get("/me"))["account"]["id"]
    for admin in (owner, server_admin):
        minted = body(await admin.api.post("/tokens", json={"user": managed.email}), 201)
        creation = {"json": {"email": unique_email()}, "headers": {"Idempotency-Key": "one"}}
        body(await admin.api.post("/accounts", **creation), 201)
        api = signed_in(server, provider, admin).api
        assert [each["email"] for each in body(await api.get("/accounts"))["items"]] == [
            admin.email
        ]
        own = f"/accounts/{body(await api.get('/me'))['account']['id']}"
        theirs = body(await api.post("/workspaces", json={"name": "Theirs"}), 201)["id"]
        hook = {"url": "https://hooks.invalid/"}
        async with server.unchanged():
            keying = await api.post(f"{own}/keys", json={})
            assert refusal(keying) == (403, "borrowed_credential")
            for path in (f"/workspaces/{ws}", f"/accounts/{account_id}"):
                body(await admin.api.get(path))
                assert (await api.get(path)).status_code == 404
            assert refusal(await api.post("/accounts", **creation)) == (403, "admin_only")
            acting = await api.get("/me", headers={"Annotate-User": managed.email})
            assert refusal(acting) == (403, "cannot_act_for")
            for reply in (
                await api.post("/tokens", json={}),
                await api.post("/sign-in-links", json={}),
                await api.get("/tokens"),
                await api.post(f"/workspaces/{theirs}/webhooks", json=hook),
                await api.delete(own),
                await api.post(f"{own}/erase"),
                await api.delete(f"/tokens/{minted['id']}"),
            ):
                assert refusal(reply) == (403, "provider_token")


async def test_a_retry_with_a_fresh_token_is_still_a_retry(server, provider, owner, ws):
    request = {"json": {"name": "Once"}, "headers": {"Idempotency-Key": "one"}}
    apis = [signed_in(server, provider, owner, sub=owner.email, jti=n).api for n in "12"]
    first, again = [await api.post(f"/workspaces/{ws}/folders", **request) for api in apis]
    assert body(first, 201) == body(again, 201)
    assert len(await (workspace_of(owner, ws) / "folders").ids()) == 1


async def test_a_zip_is_served_and_a_stream_ends_with_the_link(server, provider, owner, tmp_path):
    ids = await one_of_everything(owner)
    place = workspace_of(signed_in(server, provider, owner), ids["workspace_id"])
    assert (await (place / "folders" / ids["folder_id"] / "zip").get()).content.startswith(b"PK")
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": server.database_url})
    folders = workspace_of(owner, ids["workspace_id"]) / "folders"
    cursor = (await (place / "events").read(limit=100))["resume_cursor"]
    async with stream(place, params={"cursor": cursor}) as events:
        seen = await folders.create(name="Seen")
        assert (await anext(events))["resource_id"] == seen["id"]
        await asyncio.to_thread(shell.output, "accounts", "unlink", owner.email)
        await folders.create(name="Unseen")
        assert [event async for event in events] == []
    assert (await account_of(server, provider.token(owner.email)))["email"] == owner.email


async def test_a_request_that_lasts_ends_when_its_token_expires(
    server, provider, owner, monkeypatch
):
    runtime = server.app.state.runtime
    caller = await auth.by_token(runtime, provider.token(owner.email))
    assert await auth.recheck(runtime, caller) == caller
    monkeypatch.setattr("annotate_ws.core.oidc.jwts.time", SimpleNamespace(time=lambda: 2**33))
    with pytest.raises(Unauthenticated, match="has expired"):
        await auth.recheck(runtime, caller)


async def test_a_jwt_is_no_cookie_and_needs_the_audience_to_be_set(
    server, provider, owner, monkeypatch
):
    token = provider.token(owner.email)
    with pytest.raises(Unauthenticated, match="token is unknown"):
        await auth.by_token(server.app.state.runtime, token, kind="cookie")
    monkeypatch.setattr(server.settings, "oidc_audience", None)
    assert refusal(await server.api(token).get("/me")) == (401, "invalid_token")


async def test_accounts_are_made_only_under_the_admin_that_is_named(
    server, provider, owner, monkeypatch
):
    email = unique_email()
    for no_admin in (unique_email(), (await server.managed_user(owner)).email):
        monkeypatch.setattr(server.settings, "oidc_new_accounts_under", no_admin)
        async with server.unchanged():
            reply = await server.api(provider.token(email)).get("/me")
        assert refusal(reply) == (403, "no_account")
    monkeypatch.setattr(server.settings, "oidc_new_accounts_under", owner.email)
    account = await account_of(server, provider.token(email))
    assert (account["email"], account["sig"]) == (email, email.partition("@")[0])
    assert body(await owner.api.get(f"/accounts/{account['id']}")) == account


async def test_an_outage_is_a_503_and_calls_are_counted(make_server):
    async with mock_provider() as mock:
        settings = {"oidc_issuer": mock.issuer, "oidc_audience": AUDIENCE}
        server = await make_server(rate_limit_per_minute=1, **settings)
        user = await server.user()
        api = signed_in(server, mock, user).api
        mock.fault = Response(status_code=500)
        reply = await api.get("/me")
        assert refusal(reply) == (503, "provider_unavailable")
        assert reply.headers["retry-after"] == "5"
        mock.fault, server.app.state.runtime.provider.clock = None, lambda: 2**33
        assert [(await api.get("/me")).status_code for _ in range(2)] == [200, 429]
