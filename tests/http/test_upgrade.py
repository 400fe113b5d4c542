"""An offer to upgrade the connection is declined, and costs the request nothing."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest

from tests.support.typed import body, workspace_of

H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAA"}
OFFERS = [
    H2C,
    {"Connection": "keep-alive, Upgrade", "Upgrade": "websocket"},
    {"Connection": "Upgrade", "Upgrade": "TLS/1.2"},
]


@asynccontextmanager
async def connected(server):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    try:
        async with asyncio.timeout(60):
            yield reader, writer
    finally:
        writer.close()


def creating(owner, name, headers, chunked=False):
    """The head and the body of a request."""
    content = json.dumps({"name": name}).encode()
    headers = headers | {"Host": "localhost", "Content-Type": "application/json"}
    headers["Authorization"] = f"Bearer {owner.token}"
    if chunked:
        headers.setdefault("Transfer-Encoding", "chunked")
        content = b"%x\r\n%s\r\n0\r\n\r\n" % (len(content), content)
    else:
        headers["Content-Length"] = len(content)
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"POST /api/v1/workspaces HTTP/1.1\r\n{lines}\r\n".encode(), content


async def reply(reader):
    head = await reader.readuntil(b"\r\n\r\n")
    length = int(head.partition(b"content-length:")[2].split()[0])
    return int(head.split()[1]), await reader.readexactly(length)


async def created_name(reader):
    status, content = await reply(reader)
    assert status == 201, content
    return json.loads(content)["name"]


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("offer", OFFERS, ids=lambda offer: offer["Upgrade"])
async def test_the_body_and_the_next_requests_arrive(server, owner, offer, chunked):
    wanted = {"first": offer, "second": offer, "plain": {}}
    wanted["last"] = offer | {"Connection": "Upgrade, close"}
    requests = [b"".join(creating(owner, *each, chunked)) for each in wanted.items()]
    async with connected(server) as (reader, writer):
        writer.write(b"".join(requests))
        assert [await created_name(reader) for _ in wanted] == list(wanted)


@pytest.mark.parametrize("chunked", [False, True])
async def test_a_request_may_come_in_any_pieces(server, owner, chunked):
    request = b"".join(creating(owner, "Slow", H2C, chunked))
    async with connected(server) as (reader, writer):
        for size in (1, 7):
            for start in range(0, len(request), size):
                writer.write(request[start : start + size])
                await asyncio.sleep(0)
            assert await created_name(reader) == "Slow"


async def test_a_client_that_waits_is_told_to_continue(server, owner):
    head, content = creating(owner, "Patient", H2C | {"Expect": "100-continue"})
    async with connected(server) as (reader, writer):
        writer.write(head)
        assert await reader.readuntil(b"\r\n\r\n") == b"HTTP/1.1 100 Continue\r\n\r\n"
        writer.write(content)
        assert await created_name(reader) == "Patient"


async def test_a_large_file_and_a_legacy_form_arrive(server, owner, ws):
    content = bytes(range(256)) * 4096
    files = {"file": ("big.bin", content)}
    sent = await owner.api.post(f"/workspaces/{ws}/documents", files=files, headers=H2C)
    file = workspace_of(owner, ws) / "documents" / body(sent, 201)["id"] / "file"
    assert (await file.get()).content == content
    await owner.legacy.request("POST", "updateAccount.php", {}, data={"sig": "h2c"}, headers=H2C)
    assert await server.sql("SELECT 1 FROM accounts WHERE email = $1 AND sig = 'h2c'", owner.email)


@pytest.mark.parametrize("coding", ["gzip, chunked", "gzip", "chunked, gzip"])
async def test_a_transfer_coding_other_than_chunked_is_named(server, owner, coding):
    async with server.unchanged(), connected(server) as (reader, writer):
        writer.write(b"".join(creating(owner, "No", {"Transfer-Encoding": coding}, chunked=True)))
        status, content = await reply(reader)
    assert status == (415 if coding == "gzip, chunked" else 400)
    assert b"Transfer-Encoding" in content
