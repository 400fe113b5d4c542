import subprocess
import sys

import httpx
import pytest

from annotate_ws.client import LegacyAuth, SignatureAuth
from tests.support.typed import body, refusal
from tests.support.users import unique_email


async def test_signature_auth_signs_queries_bodies_and_files(server, owner):
    api = server.api(auth=SignatureAuth(owner.email, owner.key))
    path = f"/workspaces/{body(await api.post('/workspaces', json={'name': 'é'}), 201)['id']}"
    document = body(await api.post(f"{path}/documents", files={"file": ("a é.pdf", b"%")}), 201)
    assert body(await api.get(f"{path}/documents", params={"name": "a é"}))["items"] == [document]
    body(await api.delete(path), 204)
    wrong = server.api(auth=SignatureAuth(owner.email, "wrong"))
    assert refusal(await wrong.get("/me")) == (401, "invalid_signature")


async def test_a_request_sent_again_is_signed_again(server, owner):
    api = server.api(auth=SignatureAuth(owner.email, owner.key))
    request = api.build_request(
        "POST", "/workspaces", json={"name": "Once"}, headers={"Idempotency-Key": "a"}
    )
    assert body(await api.send(request), 201) == body(await api.send(request), 201)


async def test_both_act_for_an_address_that_needs_escaping(server):
    signer = await server.user(unique_email("zoë+%41"))
    acting = (await server.managed_user(signer, unique_email("plain"))).email
    odd = body(await signer.api.post("/accounts", json={"email": unique_email("é+%41")}), 201)
    for email in (acting, odd["email"]):
        me = body(await server.api(auth=SignatureAuth(signer.email, signer.key, email)).get("/me"))
        assert (me["account"]["email"], me["signer"]) == (email, signer.email)
        auth = LegacyAuth(signer.email, signer.key, email)
        made = await server.http.post("/php/apiCreateWorkspace.php", data={"name": "A"}, auth=auth)
        query = {"ws": made.text.removeprefix("OK ")}
        details = await server.http.get("/php/apiGetWorkspaceDetails.php", params=query, auth=auth)
        assert details.json()["info"]["owner"] == email


async def test_an_empty_acting_address_never_means_the_signer(server, owner):
    api = server.api(auth=SignatureAuth(owner.email, owner.key, ""))
    assert refusal(await api.get("/me")) == (403, "cannot_act_for")
    with pytest.raises(ValueError, match="acting"):
        LegacyAuth(owner.email, owner.key, "")


def test_both_work_in_a_blocking_client():
    def echo(request):
        return httpx.Response(200, json=[*request.headers, *request.url.params])

    client = httpx.Client(transport=httpx.MockTransport(echo), base_url="http://localhost")
    assert "content-digest" in client.post("/", json={}, auth=SignatureAuth("a@b", "k")).json()
    assert "api-auth" in client.get("/listUsers.php", auth=LegacyAuth("a@b", "k")).json()


def test_importing_it_loads_nothing_of_the_server():
    program = "import sys, annotate_ws.client; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "httpx" in loaded
    assert not {"fastapi", "asyncpg", "sqlalchemy", "uvicorn", "annotate_ws.config"} & set(loaded)
