import asyncio
import re
from pathlib import Path

import pytest

import annotate_ws
from annotate_ws.resources.feed.webhooks.event_types import KNOWN
from annotate_ws.resources.feed.webhooks.service import MOST_PER_WORKSPACE
from tests.resources.feed.webhooks.hooks import hook_up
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


async def test_the_secret_is_shown_once(server, owner, place, receiver):
    hooks = Resource(server.api(owner.token, headers={"Idempotency-Key": "k"}), place.path)
    hooks /= "webhooks"
    made = await hooks.create(url=receiver.url, paused=True)
    assert await hooks.create(url=receiver.url, paused=True) == made
    secret = made.pop("secret")
    assert re.fullmatch(r"whsec_[A-Za-z0-9+/]{43}=", secret)
    assert (await hooks.read())["items"] == [made] == [await (hooks / made["id"]).read()]
    assert {table for table, row in await server.snapshot() if secret in row} == {"webhooks"}
    [(kept,)] = await server.sql("SELECT body FROM answers")
    assert secret.encode() not in kept

    body(await (hooks / made["id"] / "rotate-secret").post())
    assert refusal(await hooks.post(url=receiver.url, paused=True)) == (409, "conflict")


async def test_members_know_only_their_own(server, owner, ws, place, receiver):
    member = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    theirs, own = await hook_up(place, receiver), await hook_up(member, receiver)
    assert await (member / "webhooks").ids() == [(await own.read())["id"]]
    assert len(await (place / "webhooks").ids(limit=1)) == 2
    hidden, cursor = Resource(member.api, theirs.path), (await own.read())["cursor"]
    for reply in (
        await hidden.get(),
        await hidden.patch(paused=True),
        await hidden.delete(),
        await (hidden / "results").get(),
        await (hidden / "test").post(),
        await (hidden / "rotate-secret").post(),
        await (hidden / "replay").post(cursor=cursor),
    ):
        assert refusal(reply) == (404, "webhook_not_found")


async def test_an_admin_can_stop_anothers_but_not_steer_it(server, owner, ws, place, receiver):
    admin = await member_with(server, owner, ws, "adminws")
    hook = Resource(admin.api, (await hook_up(place, receiver)).path)
    found = await hook.update(paused=True)
    assert (found["paused"], found["creator"]) == (True, owner.email)
    for reply in (
        await hook.patch(url=f"{receiver.url}/mine"),
        await hook.patch(types=["note.created"]),
        await hook.patch(paused=False),
        await (hook / "results").get(),
        await (hook / "test").post(),
        await (hook / "rotate-secret").post(),
        await (hook / "replay").post(cursor=found["cursor"]),
    ):
        assert refusal(reply) == (403, "creator_only")
    assert await hook.read() == found
    await hook.remove()


async def test_a_guest_has_none(owner, outsider, ws, place, receiver):
    folder = await (place / "folders").create(name="Shared")
    await (place / "shares").create(folder_id=folder["id"], email=outsider.email, role_id=2)
    reply = await (workspace_of(outsider, ws) / "webhooks").post(url=receiver.url)
    assert refusal(reply) == (403, "members_only")


async def test_racing_creations_stop_at_the_cap(place, receiver):
    posts = [(place / "webhooks").post(url=receiver.url) for _ in range(MOST_PER_WORKSPACE + 2)]
    refused = [refusal(reply) for reply in await asyncio.gather(*posts) if reply.is_error]
    assert refused == [(409, "too_many_webhooks")] * 2


@pytest.mark.parametrize(
    "url",
    [
        "",
        "{host}/hook",
        "ftp://{host}/",
        "http://user:word@{host}/",
        "http://{host}@hooks.invalid/",
        "http://{host}/a\r\nb",
        "http://{host}x/",
        "http://xn--/",
        "http://{host}/" + "a" * 2000,
    ],
    ids=lambda url: url[:30],
)
async def test_an_odd_url_is_refused(place, receiver, url):
    reply = await (place / "webhooks").post(url=url.format(host=receiver.host))
    assert invalid_fields(reply) == ["url"]


async def test_an_unknown_type_is_refused_by_name(place, receiver):
    reply = await (place / "webhooks").post(url=receiver.url, types=["note.created", "note.eaten"])
    assert invalid_fields(reply) == ["types.1"]
    assert "note.eaten is not" in reply.json()["detail"]


async def test_every_exact_type_can_be_chosen(server, owner):
    await one_of_everything(owner)
    recorded = await server.sql("SELECT exact_type FROM events WHERE exact_type IS NOT NULL")
    source = "".join(map(Path.read_text, Path(annotate_ws.__file__).parent.rglob("*.py")))
    written = set(re.findall(r'exact_type"?(?:=|: | = )"([a-z_.]+)"', source))
    assert recorded
    assert "document.hidden" in written
    assert written | {name for (name,) in recorded} <= KNOWN


async def test_a_cursor_must_be_of_this_feed(owner, place, receiver):
    other = workspace_of(owner, await owner.legacy.create_workspace())
    hook = await hook_up(place, receiver)
    for cursor in ("nonsense", (await (other / "tree").read())["cursor"]):
        assert refusal(await (hook / "replay").post(cursor=cursor)) == (422, "invalid_cursor")
        reply = await (place / "webhooks").post(url=receiver.url, cursor=cursor)
        assert refusal(reply) == (422, "invalid_cursor")


async def test_only_so_many_secrets_overlap(place, receiver):
    rotate = await hook_up(place, receiver) / "rotate-secret"
    assert len({body(await rotate.post())["secret"] for _ in range(5)}) == 5
    assert refusal(await rotate.post()) == (409, "too_many_secrets")
    body(await rotate.post(overlap_seconds=0))
    body(await rotate.post())


@pytest.mark.parametrize("erased", [False, True])
async def test_it_goes_with_its_creator_and_is_not_cloned(
    server, owner, ws, place, receiver, erased
):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email, 1)
    body(await (await hook_up(workspace_of(jill, ws), receiver) / "test").post())
    clone = await (place / "clone").create(name="Copy", with_members=True)
    assert await (workspace_of(owner, clone["id"]) / "webhooks").ids() == []
    account = Resource(owner.api, "/accounts") / body(await jill.api.get("/me"))["account"]["id"]
    assert "whsec_" not in (await (account / "export").get()).text
    reply = await ((account / "erase").post() if erased else account.delete())
    assert reply.is_success, reply.text
    assert await server.sql("SELECT FROM webhooks UNION ALL SELECT FROM webhook_results") == []


async def test_the_stored_reply_follows_its_creators_address(server, owner, place, receiver):
    jill, new = await server.managed_user(owner), unique_email()
    await (place / "members").create(email=jill.email, role_id=1, send_invitation=False)
    retried = {"json": {"url": receiver.url, "paused": True}, "headers": {"Idempotency-Key": "k"}}
    assert body(await jill.api.post(f"{place.path}/webhooks", **retried), 201)
    [found] = (await Resource(owner.api, "/accounts").read(email=jill.email))["items"]
    account = Resource(owner.api, f"/accounts/{found['id']}")

    async def stored_with(address):
        select = "SELECT FROM answers WHERE position($1::bytea IN body) > 0"
        return len(await server.sql(select, f'"creator":"{address}"'.encode()))

    await account.update(email=new)
    assert (await stored_with(jill.email), await stored_with(new)) == (0, 1)
    assert (await (account / "erase").post()).status_code == 204
    assert await stored_with(new) == 0
