"""Signed requests as real clients send them and proxies pass them on."""

import base64
import hmac
import time

import pytest

from annotate_ws.client import SignatureAuth
from tests.support.signatures import signed


def sign_by_hand(user, path, query):
    parameters = f'("@method" "@path" "@query");created={int(time.time())};keyid="{user.email}"'
    base = f'"@method": GET\n"@path": {path}\n"@query": ?{query}\n"@signature-params": {parameters}'
    digest = base64.b64encode(hmac.digest(user.key.encode(), base.encode(), "sha256")).decode()
    return {"Signature-Input": f"sig={parameters}", "Signature": f"sig=:{digest}:"}


def add_signature(request, key_id, first, label="proxy"):
    added = {
        "Signature-Input": f'{label}=("@method" "@path");created=1;keyid="{key_id}";nonce="n"',
        "Signature": f"{label}=:YWJj:",
    }
    for name, value in added.items():
        values = [value, request.headers.get(name)]
        request.headers[name] = ", ".join(filter(None, values if first else values[::-1]))


@pytest.mark.parametrize("query", ["name=[a]", "name=a|b", "name={a}^", "name=100%"])
async def test_a_query_is_signed_as_it_is_sent(server, owner, ws, query):
    path = f"/api/v1/workspaces/{ws}/folders"
    request = server.http.build_request("GET", f"{path}?{query}")
    headers = sign_by_hand(owner, path, request.url.query.decode())
    assert (await server.http.get(request.url, headers=headers)).status_code == 200
    assert (await server.http.get(f"{request.url}x", headers=headers)).status_code == 401
    auth = SignatureAuth(owner.email, owner.key)
    assert (await server.http.get(request.url, auth=auth)).status_code == 200


async def test_the_host_header_is_no_part_of_the_path(server, owner, ws):
    path = f"/api/v1/workspaces/{ws}/folders"
    headers = sign_by_hand(owner, path, "") | {"Host": f"localhost{path}#"}
    assert (await server.http.get("/api/v1/workspaces", headers=headers)).status_code == 401


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("key_id", ["edge-1", "proxy@example.com"])
async def test_a_proxy_may_add_its_signature(server, owner, key_id, first):
    request = signed(owner, "POST", "/workspaces", json={"name": "Plans"})
    add_signature(request, key_id, first)
    assert (await server.http.send(request)).status_code == 201
    assert (await server.http.send(request)).json()["code"] == "replayed_request"

    moved = signed(owner, "GET", "/workspaces")
    moved.url = moved.url.copy_with(path="/api/v1/tokens")
    add_signature(moved, key_id, first)
    assert (await server.http.send(moved)).json()["code"] == "invalid_signature"


async def test_a_token_works_beside_a_proxys_signature(owner):
    request = owner.api.build_request("GET", "/workspaces")
    add_signature(request, "edge-1", first=True)
    assert (await owner.api.send(request)).status_code == 200
    del request.headers["Authorization"]
    assert (await owner.api.send(request)).status_code == 401


async def test_only_a_few_signatures_are_tried(server, owner):
    request = signed(owner, "GET", "/workspaces")
    for number in range(4):
        add_signature(request, "proxy@example.com", first=False, label=f"proxy{number}")
    assert "at most 4" in (await server.http.send(request)).json()["detail"]
