import pytest

from annotate_ws.client import SignatureAuth
from tests.support.typed import Resource, refusal


@pytest.mark.parametrize("by_id", [False, True])
async def test_any_token_revokes_itself_and_no_other(server, owner, ws, by_id):
    tokens, jill = Resource(owner.api, "/tokens"), await server.managed_user(owner)
    kept = await tokens.create()
    for bounds in ({}, {"read_only": True}, {"workspace_id": int(ws)}, {"user": jill.email}):
        token = await tokens.create(**bounds)
        api = server.api(token["token"])
        await Resource(api, f"/tokens/{token['id'] if by_id else 'current'}").remove()
        assert refusal(await api.get("/me")) == (401, "invalid_token")
    assert kept["id"] in await tokens.ids()


async def test_a_signed_request_has_no_token_to_revoke(server, owner):
    api = server.api(auth=SignatureAuth(owner.email, owner.key))
    assert refusal(await api.delete("/tokens/current")) == (409, "not_a_token")
