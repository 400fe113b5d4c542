import asyncio
import secrets
from functools import partial

import pytest

from annotate_ws.core.idempotency import service
from annotate_ws.resources.lifecycle.replay_access import service as replay_access
from tests.http.operations import NEED_A_HOST, OPERATIONS, call, declares, name_of
from tests.support.typed import (
    Resource,
    body,
    invalid_fields,
    member_with,
    one_of_everything,
    refusal,
    workspace_of,
)
from tests.support.users import unique_email

CREATING = [route for route in OPERATIONS if route.status_code == 201]
VIEWING = {"accessws": True, "viewall": True}
BY_ADDRESS = ("members_add", "accounts_create", "shares_create")


def with_key(server, user, key=None):
    return server.api(user.token, headers={"Idempotency-Key": key or secrets.token_hex()})


@pytest.mark.parametrize("route", [r for r in CREATING if r.name not in NEED_A_HOST], ids=name_of)
async def test_racing_and_later_repeats_get_the_first_answer(server, tenant, route):
    owner, ids = tenant
    assert declares(route, "Idempotency-Key")
    api = with_key(server, owner)
    same = {"email": unique_email()} if route.name in BY_ADDRESS else {}
    raced = await asyncio.gather(*(call(api, route, ids, **same) for _ in range(3)))
    async with server.unchanged():
        replies = [*raced, await call(api, route, ids, **same)]
    assert len({(r.status_code, r.content, r.headers.get("etag")) for r in replies}) == 1
    assert replies[0].status_code == 201
    assert [r.headers.get("idempotency-replayed") for r in replies].count("true") == 3


async def test_the_answer_is_the_same_on_a_new_node(server, make_server, owner, ws):
    path = f"/workspaces/{ws}/folders"
    first = await Resource(with_key(server, owner, "k"), path).create(name="Once")
    await (workspace_of(owner, ws) / "folders" / first["id"]).update(name="Renamed")
    node = await make_server(database_url=server.database_url, data_dir=server.settings.data_dir)
    assert await Resource(with_key(node, owner, "k"), path).create(name="Once") == first
    assert await Resource(owner.api, path).ids() == [first["id"]]


async def test_a_different_request_with_the_key_is_refused(server, owner, ws):
    place = Resource(with_key(server, owner), f"/workspaces/{ws}")
    body(await (place / "documents").upload(b"one"), 201)
    async with server.unchanged():
        for reply in (
            await (place / "documents").upload(b"two"),
            await (place / "documents").upload(b"one", name="other.pdf"),
            await (place / "folders").post(name="Other"),
        ):
            assert refusal(reply) == (422, "idempotency_key_reused")


async def test_the_order_of_fields_does_not_make_another_request(server, owner):
    workspaces = Resource(with_key(server, owner), "/workspaces")
    first = await workspaces.create(name="a", about="b")
    assert await workspaces.create(about="b", name="a") == first


async def test_a_refused_call_leaves_its_key_free(server, owner, ws):
    members = Resource(with_key(server, owner), f"/workspaces/{ws}/members")
    assert refusal(await members.post(email=unique_email(), role_id=9)) == (404, "role_not_found")
    await members.create(email=unique_email(), role_id=1)


async def test_a_key_is_its_callers_own(server, owner, outsider):
    for user in (owner, outsider):
        made = await Resource(with_key(server, user, "shared"), "/workspaces").create(name="Mine")
        assert made["owner"] == user.email


async def test_a_kept_answer_holds_no_secret(server, owner):
    minted = await Resource(with_key(server, owner), "/tokens").create()
    kept = b"".join(row["body"] for row in await server.sql("SELECT body FROM answers"))
    assert minted["id"].encode() in kept
    assert minted["token"].encode() not in kept


async def test_an_overlong_key_is_refused(server, owner):
    reply = await Resource(with_key(server, owner, "k" * 256), "/workspaces").post(name="A")
    assert invalid_fields(reply) == ["Idempotency-Key"]


async def test_a_key_is_forgotten_when_its_time_is_up(make_server):
    server = await make_server()
    workspaces = Resource(with_key(server, await server.user()), "/workspaces")
    first = await workspaces.create(name="A")
    await service.forget_expired(server.app.state.runtime)
    assert await workspaces.create(name="A") == first
    await server.sql("UPDATE answers SET expires_at = now()")
    await service.forget_expired(server.app.state.runtime)
    assert (await workspaces.create(name="A"))["id"] != first["id"]


IN_WORKSPACE = [r for r in CREATING if "{workspace_id}" in r.path and r.name not in NEED_A_HOST]


def test_access_to_a_replay_is_checked_for_all_that_has_a_read():
    unchecked = {
        route.name for route in CREATING if route.response_model not in replay_access.KINDS
    }
    assert unchecked == {"keys_create", "tokens_create", "tokens_create_sign_in_link"}


@pytest.mark.parametrize("route", IN_WORKSPACE, ids=name_of)
async def test_a_retry_is_answered_for_as_long_as_the_caller_is_let_in(server, owner, route):
    ids = await one_of_everything(owner)
    place = workspace_of(owner, ids["workspace_id"])
    admin = await server.user()
    member = (
        place / "members" / (await (place / "members").create(email=admin.email, role_id=0))["id"]
    )
    same = {"email": unique_email()} if route.name in BY_ADDRESS else {}
    retry = partial(call, with_key(server, admin), route, ids, **same)
    first = body(await retry(), 201)

    await place.update(archived=True)
    assert body(await retry(), 201) == first
    await place.update(archived=False)
    viewing = await (place / "roles").create(
        name="Views", flags=VIEWING | {"sharews": route.name == "shares_create"}
    )
    await member.update(role_id=viewing["id"])
    async with server.unchanged():
        assert body(await retry(), 201) == first
    await member.remove()
    assert refusal(await retry()) == (404, "workspace_not_found")


@pytest.mark.parametrize("kind", ["folder", "document"])
async def test_a_retry_is_refused_while_the_thing_is_hidden_but_not_once_it_is_gone(
    server, owner, ws, kind
):
    place = workspace_of(owner, ws)
    author = await member_with(server, owner, ws, "upload", "viewall")
    things = Resource(with_key(server, author), f"{place.path}/{kind}s")
    retry = things.upload if kind == "document" else partial(things.post, name="Mine")
    first = body(await retry(), 201)
    role = place / "roles" / max(await (place / "roles").ids())
    await role.update(flags={"viewall": False})
    assert refusal(await retry()) == refusal(await (things / first["id"]).get())
    await (place / f"{kind}s" / first["id"]).remove()
    assert body(await retry(), 201) == first
