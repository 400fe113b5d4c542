import asyncio

import httpx

from annotate_ws.client import SignatureAuth
from annotate_ws.resources.identity.tokens import admin as token_admin
from tests.support.legacy import Legacy
from tests.support.typed import Resource, body, refusal, workspace_of
from tests.support.users import unique_email
from tests.web.visitor import sign_in


async def keys_path(user):
    return f"/accounts/{body(await user.api.get('/me'))['account']['id']}/keys"


def signing(server, email, secret, **options):
    return server.api(auth=SignatureAuth(email, secret), **options)


async def minted(server, api, **fields):
    return server.api((await Resource(api, "/tokens").create(**fields))["token"])


async def test_a_customer_is_set_up_and_changes_its_key_over_http_alone(server, server_admin):
    operator, email = signing(server, server_admin.email, server_admin.key), unique_email()
    account = await Resource(operator, "/accounts").create(email=email)
    path = f"/accounts/{account['id']}/keys"
    first = await Resource(operator, path).create()
    ws = await Legacy(server.http, email, first["secret"], email).create_workspace()

    old = signing(server, email, first["secret"])
    token = await minted(server, old)
    second = await Resource(old, path).create()
    keys = Resource(signing(server, email, second["secret"]), path)
    listed = [{"id": key["id"], "created_at": key["created_at"]} for key in (first, second)]
    assert (await keys.read())["items"] == listed
    await (keys / first["id"]).remove()
    assert refusal(await old.get("/me")) == (401, "invalid_signature")
    assert refusal(await token.get("/me")) == (401, "invalid_token")
    assert await Resource(keys.api, "/workspaces").ids() == [int(ws)]


async def test_no_bounded_or_borrowed_credential_makes_or_revokes_a_key(
    server, server_admin, owner, ws
):
    path, other_admin = await keys_path(owner), await server.user(server_admin=True)
    read_only = await minted(server, owner.api, read_only=True)
    lent = await minted(server, server_admin.api, user=owner.email)
    as_owner = server.acting_as(server_admin, owner.email).api
    signed = SignatureAuth(server_admin.email, server_admin.key, acting=owner.email)
    cookie = next(iter((await sign_in(server, owner)).http.cookies.values()))
    refused = [
        (read_only, "read_only_token"),
        (await minted(server, owner.api, workspace_id=int(ws)), "workspace_token"),
        (await minted(server, server_admin.api, workspace_id=int(ws)), "workspace_token"),
        (lent, "borrowed_credential"),
        (await minted(server, lent), "borrowed_credential"),
        (as_owner, "borrowed_credential"),
        (await minted(server, as_owner), "borrowed_credential"),
        (server.api(auth=signed), "borrowed_credential"),
        (server.acting_as(server_admin, other_admin.email).api, "borrowed_credential"),
        (server.api(cookie), "invalid_token"),
    ]
    spare = await Resource(await minted(server, owner.api), path).create()
    for api, code in refused:
        assert refusal(await Resource(api, path).post())[1] == code
        assert refusal(await api.delete(f"{path}/{spare['id']}"))[1] == code
    assert await Resource(read_only, path).ids() == [owner.key_id, spare["id"]]


async def test_only_a_server_admin_gives_a_first_key(server, owner, outsider):
    jill = await server.managed_user(owner)
    path, own_path = await keys_path(jill), await keys_path(owner)
    herself = server.api(await token_admin.create_token(server.db, jill.email, 600))
    async with server.unchanged():
        for api in (owner.api, herself):
            assert refusal(await Resource(api, path).post()) == (403, "admin_only")
        assert refusal(await Resource(outsider.api, path).post()) == (404, "account_not_found")
        reply = await owner.api.delete(f"{own_path}/{outsider.key_id}")
        assert refusal(reply) == (404, "key_not_found")


async def test_a_first_key_that_strands_others_needs_force(server, server_admin, owner):
    jill, jack = await server.managed_user(owner), await server.managed_user(owner)
    ws = await jill.legacy.create_workspace()
    await owner.legacy.add_member(ws, jack.email, noemail=1)
    keys = Resource(server_admin.api, await keys_path(jill))
    async with server.unchanged():
        reply = await keys.post()
    assert refusal(reply) == (409, "strands_members")
    assert f"workspace {ws}: {', '.join(sorted([jack.email, owner.email]))}" in reply.text
    await keys.create(force=True)
    assert refusal(await workspace_of(jack, ws).get()) == (404, "workspace_not_found")
    assert refusal(await jill.api.get("/me")) == (403, "cannot_act_for")


async def test_a_retry_alone_gets_the_secret_again(server, owner, capfd, caplog):
    path, headers = await keys_path(owner), {"Idempotency-Key": "once"}
    keys = Resource(server.api(owner.token, headers=headers), path)
    reply = await keys.post()
    key = body(reply, 201)
    assert reply.headers["cache-control"] == "no-store"
    assert await keys.create() == key
    kept = b"".join(row["body"] for row in await server.sql("SELECT body FROM answers"))
    assert key["created_at"].encode() in kept
    assert key["secret"] not in kept.decode() + "".join(capfd.readouterr()) + caplog.text

    another = Resource(signing(server, owner.email, owner.key, headers=headers), path)
    assert refusal(await another.post()) == (422, "idempotency_key_reused")
    await (keys / key["id"]).remove()
    assert refusal(await keys.post()) == (404, "key_not_found")
    assert await keys.ids() == [owner.key_id]


async def test_racing_revocations_leave_the_server_admins_one_key(make_server):
    server = await make_server()
    *admins, suspended = [await server.user(server_admin=True) for _ in range(5)]
    await server.sql("UPDATE accounts SET suspended = true WHERE email = $1", suspended.email)
    paths = [f"{await keys_path(each)}/{each.key_id}" for each in admins]
    replies = await asyncio.gather(*(admins[0].api.delete(path) for path in paths))
    [refused] = [reply for reply in replies if reply.status_code != httpx.codes.NO_CONTENT]
    assert refusal(refused) == (409, "last_admin_key")
