"""A waiting stream's JWT is not verified again at each check, and must end all the same."""

import asyncio
from types import SimpleNamespace

import pytest

from annotate_ws.core.oidc.provider import REFRESH_SECONDS
from annotate_ws.resources.feed.events import fan_out
from tests.resources.feed.events.following import all_waiting, stream
from tests.support.provider import new_key
from tests.support.typed import Resource, workspace_of
from tests.support.waiting import DEADLINE_SECONDS


@pytest.mark.parametrize("loss", ["expiry", "link", "key"])
async def test_waiting_streams_end_with_their_jwt(
    make_server, server, provider, owner, ws, monkeypatch, loss
):
    monkeypatch.setattr(fan_out, "_CHECK_SECONDS", 0.2)
    shared = ("data_dir", "oidc_issuer", "oidc_client_id", "oidc_audience")
    settings = {name: getattr(server.settings, name) for name in shared}
    node = await make_server(database_url=server.database_url, **settings)
    place = Resource(node.api(provider.token(owner.email)), f"/workspaces/{ws}")
    folders = workspace_of(owner, ws) / "folders"
    async with asyncio.timeout(DEADLINE_SECONDS), stream(place) as one, stream(place) as other:
        await all_waiting(node, ws, 2)
        await folders.create(name="Before")
        assert await anext(one) == await anext(other)
        await all_waiting(node, ws, 2)
        if loss == "expiry":
            later = SimpleNamespace(time=lambda: 2**33)
            monkeypatch.setattr("annotate_ws.core.oidc.jwts.time", later)
        elif loss == "link":
            unlink = (
                "DELETE FROM provider_links USING accounts WHERE id = account_id AND email = $1"
            )
            await server.sql(unlink, owner.email)
        else:
            monkeypatch.setattr(provider, "keys", [new_key()])
            kept = node.app.state.runtime.provider
            due = kept.clock() + REFRESH_SECONDS
            kept.clock = lambda: due
            await kept.metadata()
        await folders.create(name="After")
        assert [event for events in (one, other) async for event in events] == []
