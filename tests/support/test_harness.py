"""The harness's own checks must be able to fail, or the tests that lean on them prove nothing."""

import httpx
import pytest

from annotate_ws.core.auth import service as auth


@pytest.mark.parametrize(
    ("path", "response", "fault"),
    [
        ("/workspaces", httpx.Response(418, json={}), "not declared"),
        ("/workspaces", httpx.Response(200, text="OK"), "as text/plain"),
        ("/workspaces", httpx.Response(200, json={"items": [{}]}), "outside its schema"),
        ("/nowhere", httpx.Response(200, json={}), "route is not declared"),
    ],
)
async def test_a_reply_outside_the_contract_is_caught(server, path, response, fault):
    response.request = httpx.Request("GET", f"{server.url}/api/v1{path}")
    with pytest.raises(AssertionError, match=fault):
        await server.contract.check(response)


async def test_the_typed_client_acts_as_another_user(server, owner):
    managed = await server.managed_user(owner)
    response = await managed.api.post("/workspaces", json={"name": "Theirs"})
    assert response.json()["owner"] == managed.email


async def test_a_changed_row_is_noticed(server, owner, ws):
    with pytest.raises(AssertionError, match="Renamed"):
        async with server.unchanged():
            await owner.legacy.update_setting(ws, "info", {"title": "Renamed"})


async def test_a_lost_file_is_noticed(server, owner, ws):
    before = server.stored_files()
    await owner.legacy.upload(ws)
    [file] = server.stored_files() - before
    with pytest.raises(AssertionError, match=file.name):
        async with server.unchanged():
            file.unlink()


async def test_unchanged_overlooks_the_clearing_of_expired_rows_alone(server, owner):
    live, expired = [(await owner.api.post("/tokens", json={})).json()["id"] for _ in range(2)]
    await server.sql("UPDATE tokens SET expires_at = now() WHERE id = $1", expired)
    async with server.unchanged():
        await auth.forget_expired(server.app.state.runtime)
    with pytest.raises(AssertionError, match=live):
        async with server.unchanged():
            await server.sql("DELETE FROM tokens WHERE id = $1", live)
