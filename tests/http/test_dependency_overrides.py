"""`app.dependency_overrides` replaces authentication, as in any FastAPI application."""

from typing import Annotated

import pytest
from fastapi import Header, Request

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.http.typed.dependencies import authenticate
from annotate_ws.kit.errors import Unauthenticated
from tests.support.typed import body, refusal, workspace_of


@pytest.fixture
def opened_with(server, monkeypatch):
    """From here on the token is in `X-Token`. Returns the tokens that the override has seen."""
    seen = []

    async def by_own_header(request: Request, x_token: Annotated[str, Header()] = ""):
        if not x_token:
            raise Unauthenticated("send X-Token")
        seen.append(x_token)
        runtime = request.app.state.runtime
        yield Context(runtime, await auth.by_token(runtime, x_token), "typed")

    monkeypatch.setitem(server.app.dependency_overrides, authenticate, by_own_header)
    return seen


async def test_an_override_authenticates_each_call_once(server, owner, ws, opened_with):
    api, path = server.api(headers={"X-Token": owner.token}), f"/workspaces/{ws}"
    folder = body(await api.post(f"{path}/folders", json={"name": "Mine"}), 201)
    assert folder["owner"] == owner.email
    assert body(await api.get(f"{path}/folders"))["items"] == [folder]
    # The framework itself binds the arguments of this one, and of an invalid call.
    assert body(await api.get(f"{path}/details", params={"all_members": True}))["member_count"] == 1
    assert (await api.post(f"{path}/folders", json={})).status_code == 422
    assert opened_with == [owner.token] * 4


async def test_the_usual_credential_no_longer_counts(owner, ws, opened_with):
    assert refusal(await workspace_of(owner, ws).get())[0] == 401
