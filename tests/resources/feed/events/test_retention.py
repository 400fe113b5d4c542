"""Old events go, and no reader misses one without being told."""

import asyncio
from dataclasses import replace

import pytest

from annotate_ws.resources.feed.events import retention
from annotate_ws.resources.identity.tokens import admin as token_admin
from tests.resources.feed.events.following import feed, stream
from tests.support.typed import body, member_with, refusal, workspace_of


@pytest.fixture
async def server(make_server):
    return await make_server(feed_retention_days=7)


async def age(server, ws, up_to=2**62):
    """Cursors hold their event's time, so take them afterwards."""
    for table, time, key in (
        ("events", "occurred_at", "workspace_id"),
        ("workspaces", "revised_at", "id"),
    ):
        earlier = f"UPDATE {table} SET {time} = {time} - interval '8 days'"
        await server.sql(f"{earlier} WHERE {key} = $1 AND revision <= $2", int(ws), up_to)


async def prune(server):
    await retention.prune_feeds(server.app.state.runtime)


async def test_a_cursor_is_outdated_only_if_it_would_miss_an_event(server, owner, ws, monkeypatch):
    monkeypatch.setattr(retention, "_BATCH", 2)
    place = workspace_of(owner, ws)
    for name in "abcdef":
        await (place / "folders").create(name=name)
    await age(server, ws, up_to=5)
    events = await feed(place)
    assert (await (place / "events").read())["pruned_revision"] == 0
    await asyncio.gather(prune(server), prune(server))

    assert await feed(place) == await feed(place, events[4]["cursor"]) == events[5:]
    assert (await (place / "events").read())["pruned_revision"] == 5
    for path in ("events", "events/stream"):
        reply = await owner.api.get(f"{place.path}/{path}", params={"cursor": events[3]["cursor"]})
        assert refusal(reply) == (409, "cursor_outdated")
        assert "older than the server keeps" in reply.json()["detail"]


async def test_a_reader_who_had_caught_up_outlasts_every_event(server, owner, ws):
    place = workspace_of(owner, ws)
    await age(server, ws)
    cursor = (await (place / "tree").read())["cursor"]
    await prune(server)
    assert await feed(place) == []
    folder = await (place / "folders").create(name="New")
    assert [event["folder"] for event in await feed(place, cursor)] == [folder]
    async with stream(place, params={"cursor": cursor}) as events:
        assert (await anext(events))["folder"] == folder


async def test_pruning_a_restriction_shows_nothing_that_it_hid(server, owner, ws):
    place = workspace_of(owner, ws)
    reader = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    folder = await (place / "folders").create(name="Open")
    await (place / "folders" / folder["id"]).update(restricted=True)
    await age(server, ws)
    await (place / "folders").create(name="Secret", parent_id=folder["id"])
    await prune(server)
    assert [event["folder"]["name"] for event in await feed(place)] == ["Secret"]
    assert await feed(reader) == []


async def test_erasing_reaches_a_workspace_whose_feed_has_forgotten_the_person(server, owner, ws):
    place, tenant = workspace_of(owner, ws), await server.user()
    person = await server.managed_user(tenant)
    person = replace(
        person, api=server.api(await token_admin.create_token(server.db, person.email, 60))
    )
    member = await (place / "members").create(email=person.email, role_id=0)
    folder = await (place / "folders").create(name="Shared")
    await (workspace_of(person, ws) / "shares").create(
        folder_id=folder["id"], email="guest@example.com", role_id=1
    )
    await (place / "members" / member["id"]).remove()
    [(account_id,)] = await server.sql(
        "UPDATE accounts SET created_at = now() - interval '9 days' WHERE email = $1 RETURNING id",
        person.email,
    )
    await age(server, ws)
    await prune(server)
    assert person.email in str(await (place / "shares").read())
    body(await tenant.api.post(f"/accounts/{account_id}/erase"), 204)
    assert person.email not in str(await server.snapshot())


async def test_by_default_everything_is_kept(make_server):
    server = await make_server()
    owner = await server.user()
    ws = body(await owner.api.post("/workspaces", json={"name": "Old"}), 201)["id"]
    await age(server, ws)
    await prune(server)
    assert [event["revision"] for event in await feed(workspace_of(owner, ws))] == [1]
