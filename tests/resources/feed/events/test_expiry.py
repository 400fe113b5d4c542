"""A share expires with no write, so the revision stays. All that is kept must still notice."""

import asyncio
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from annotate_ws.legacy.values import legacy_id
from tests.resources.feed.events.following import feed, stream
from tests.support.typed import body, member_with, refusal, workspace_of
from tests.support.waiting import DEADLINE_SECONDS, eventually


@pytest.fixture(params=["guest", "member"])
async def kind(request):
    return request.param


@pytest.fixture
async def lent(server, owner, ws, kind):
    """A reader holds Outer for a time, and Outer > Lent > Kept for good."""
    place = workspace_of(owner, ws)
    user = await (server.user() if kind == "guest" else member_with(server, owner, ws))
    role = await (place / "roles").create(name="Editor", flags={"viewall": True, "upload": True})
    ids, parent_id = {}, None
    for name in ("outer", "lent", "kept"):
        folder = await (place / "folders").create(name=name, parent_id=parent_id)
        ids[name] = parent_id = folder["id"]
    for name in ("outer", "kept"):
        await (place / "shares").create(
            folder_id=ids[name], email=user.email, role_id=role["id"], send_invitation=False
        )

    async def expire(share_id=1):
        update = "UPDATE shares SET expires_at = now() WHERE workspace_id = $1 AND id = $2"
        await server.sql(update, int(ws), share_id)

    return SimpleNamespace(user=user, own=workspace_of(user, ws), expire=expire, **ids)


async def test_kept_replies_and_their_etags_notice(ws, lent):
    own, api = lent.own, lent.user.api
    paths = [(own / step).path for step in ("tree", "folders", f"folders/{lent.kept}")]

    async def again(reply):
        return await api.get(reply.url, headers={"If-None-Match": reply.headers["ETag"]})

    before = [await api.get(path) for path in paths]
    for reply in before:
        assert lent.lent in reply.text
        assert (await again(reply)).status_code == 304
    assert legacy_id(lent.lent) in await lent.user.legacy.folders(ws)
    await lent.expire()
    for reply in before:
        assert lent.lent not in str(body(await again(reply)))
    assert [*await lent.user.legacy.folders(ws)] == [legacy_id(lent.kept)]
    await lent.expire(2)
    assert lent.kept not in (await api.get(paths[0])).text
    assert "kept" not in await lent.user.legacy.get("listFolders.php", ws=ws)
    assert refusal(await again(before[2]))[0] == 404


async def test_a_retry_is_answered_until_the_share_expires(lent):
    async def create():
        new, headers = {"name": "New", "parent_id": lent.lent}, {"Idempotency-Key": "once"}
        return await lent.user.api.post((lent.own / "folders").path, json=new, headers=headers)

    assert body(await create(), 201) == body(await create(), 201)
    await lent.expire()
    assert refusal(await create()) == (404, "folder_not_found")


async def test_an_open_stream_ends_and_sends_nothing_later(owner, ws, lent):
    folders = workspace_of(owner, ws) / "folders"
    async with asyncio.timeout(DEADLINE_SECONDS), stream(lent.own) as events:
        await folders.create(name="Before", parent_id=lent.lent)
        cursor = (await anext(events))["cursor"]
        await lent.expire()
        await folders.create(name="After", parent_id=lent.lent)
        assert [event async for event in events] == []
    assert refusal(await (lent.own / "events").get(cursor=cursor)) == (409, "cursor_outdated")
    assert lent.lent not in str(await feed(lent.own))


@pytest.mark.parametrize("kind", ["guest"])
async def test_time_alone_ends_an_idle_stream_and_a_kept_reply(owner, ws, lent):
    share, tree = workspace_of(owner, ws) / "shares" / 1, lent.own / "tree"

    async def set_expiry():  # A slow machine may take longer to get there than it is ahead.
        soon = datetime.now(UTC) + timedelta(seconds=0.5)
        return (await share.patch(expires_at=soon.isoformat())).is_success

    async with asyncio.timeout(DEADLINE_SECONDS), stream(lent.own) as events:
        await eventually(set_expiry)
        before = await tree.read()
        assert [event async for event in events] == []
    after = await tree.read()
    assert [folder["name"] for folder in after["folders"]] == ["kept"]
    assert after["revision"] == before["revision"]
