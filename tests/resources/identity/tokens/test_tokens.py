import hashlib
from datetime import UTC, datetime

from annotate_ws.resources.identity.accounts import admin
from tests.support.signatures import signed
from tests.support.typed import Resource, body, invalid_fields, refusal

ENDED = (401, "invalid_token")
NOT_YOURS = (403, "cannot_act_for")


def tokens(api):
    return Resource(api, "/tokens")


async def test_a_token_is_shown_once_and_stored_as_a_hash(server, owner):
    minted = await tokens(owner.api).create(name="browser")
    secret = minted.pop("token")
    assert body(await server.api(secret).get("/me"))["account"]["email"] == owner.email
    assert minted in (await tokens(owner.api).read())["items"]
    [row] = await server.sql("SELECT * FROM tokens WHERE id = $1", minted["id"])
    assert row["secret_hash"] == hashlib.sha256(secret.encode()).digest()
    assert secret not in str(await server.snapshot())


async def test_an_expired_token_is_refused_and_unlisted(server, owner):
    minted = await tokens(owner.api).create()
    await server.sql("UPDATE tokens SET expires_at = now() WHERE id = $1", minted["id"])
    assert refusal(await server.api(minted["token"]).get("/me")) == ENDED
    assert minted["id"] not in await tokens(owner.api).ids()


async def test_lifetimes_are_bounded(server, owner):
    parent = await tokens(owner.api).create(expires_in=600)
    child = await tokens(server.api(parent["token"])).create(expires_in=6000)
    assert child["expires_at"] == parent["expires_at"]
    for seconds in (0, server.settings.token_max_lifetime_seconds + 1):
        assert invalid_fields(await tokens(owner.api).post(expires_in=seconds)) == ["expires_in"]


async def test_a_default_lifetime_shrinks_to_a_low_limit(make_server):
    owner = await (await make_server(token_max_lifetime_seconds=100)).user()
    for path in ("/tokens", "/sign-in-links"):
        minted = await Resource(owner.api, path).create()
        left = datetime.fromisoformat(minted["expires_at"]) - datetime.now(UTC)
        assert 0 < left.total_seconds() <= 100


async def test_revoking_a_token_ends_those_it_minted(server, owner):
    parent = await tokens(owner.api).create()
    child = await tokens(server.api(parent["token"])).create()
    await (tokens(owner.api) / parent["id"]).remove()
    for minted in (parent, child):
        assert refusal(await server.api(minted["token"]).get("/me")) == ENDED
    assert refusal(await (tokens(owner.api) / parent["id"]).delete()) == (404, "token_not_found")


async def test_tokens_end_with_their_key(server, owner):
    parent = body(await server.api().send(signed(owner, "POST", "/tokens", json={})), 201)
    child = await tokens(server.api(parent["token"])).create()
    await admin.revoke_key(server.db, owner.key_id)
    for minted in (parent, child):
        assert refusal(await server.api(minted["token"]).get("/me")) == ENDED


async def test_none_is_minted_for_an_account_out_of_reach(owner, outsider, server_admin):
    for email in (outsider.email, server_admin.email, "nobody@example.com"):
        assert refusal(await tokens(owner.api).post(user=email)) == NOT_YOURS


async def test_a_token_for_another_has_none_of_the_minters_rights(server, owner, ws):
    jill = await server.managed_user(owner)
    minted = await tokens(owner.api).create(user=jill.email)
    api = server.api(minted["token"])
    assert refusal(await api.get(f"/workspaces/{ws}")) == (404, "workspace_not_found")
    assert refusal(await api.get("/me", headers={"Annotate-User": owner.email})) == NOT_YOURS
    assert refusal(await tokens(api).post(user=owner.email)) == NOT_YOURS
    assert await tokens(api).ids() == [minted["id"]]


async def test_a_token_stays_within_the_minters_tenant(server, owner, ws, outsider):
    jill = await server.managed_user(outsider)
    await owner.legacy.add_member(ws, jill.email)
    parent = await tokens(outsider.api).create(user=jill.email)
    child = await tokens(server.api(parent["token"])).create()
    for minted in (parent, child):
        reply = await server.api(minted["token"]).get(f"/workspaces/{ws}")
        assert refusal(reply) == (404, "workspace_not_found")
