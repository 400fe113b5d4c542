"""`HEAD` answers as `GET` would, and changes nothing."""

import pytest

from annotate_ws.client import SignatureAuth
from annotate_ws.legacy.calls import CALLS
from annotate_ws.legacy.endpoint import READS
from tests.http.operations import OPERATIONS, call, name_of, path_of
from tests.web.visitor import sign_in, sign_in_link


def head_of(reply):
    varying = ("date", "x-request-id", "transfer-encoding")
    return reply.status_code, {k: v for k, v in reply.headers.items() if k not in varying}


@pytest.mark.parametrize("route", [r for r in OPERATIONS if r.methods == {"GET"}], ids=name_of)
async def test_every_typed_read(server, tenant, route):
    owner, ids = tenant
    url, expected = f"/api/v1{path_of(route, ids)}", head_of(await call(owner.api, route, ids))
    assert expected[0] == 200
    assert head_of(await server.http.head(url, headers=owner.api.headers)) == expected
    # The connection is free again, even after a stream.
    signed = await server.http.head(url, auth=SignatureAuth(owner.email, owner.key))
    assert signed.status_code == 200
    assert (await server.http.head(url)).status_code == 401


async def test_probes_and_pages(server, tenant):
    owner, ids = tenant
    browser = (await sign_in(server, owner)).http
    document = "/web/workspaces/{workspace_id}/documents/{document_id}".format(**ids)
    for url in ("/healthz", "/readyz", "/docs", "/openapi.json", document, f"{document}/file"):
        head = await browser.head(url)
        assert head.status_code == 200
        assert head_of(head) == head_of(await browser.get(url))


async def test_a_sign_in_link_is_not_used_up(server, owner):
    link = await sign_in_link(owner)
    async with server.unchanged():
        head = await server.browser().head(link)
    get = await server.browser().get(link)
    assert (head.status_code, head.headers["location"]) == (302, get.headers["location"])
    assert ("set-cookie" in head.headers, "set-cookie" in get.headers) == (False, True)


async def test_legacy_reads_are_made_and_no_other_call(server, owner, ws):
    legacy = owner.legacy
    params = {"ws": ws, "f": await legacy.create_folder(ws), "sig": "new", "delete": "1"}
    params |= await legacy.upload(ws)
    assert set(CALLS) > READS
    async with server.unchanged():
        for script in CALLS:
            head = await legacy.request("HEAD", script, params)
            like = await legacy.request("GET" if script in READS else "PUT", script, params)
            assert head_of(head) == head_of(like), script
            assert "set-cookie" not in head.headers
