"""A body over its limit is refused while its sender is still sending. None here ever ends."""

import asyncio
import json
from urllib.parse import urlencode

import pytest

from annotate_ws.kit.limits import KIB, MIB
from tests.support.typed import invalid_fields, one_of_everything, refusal, workspace_of

UPLOAD_LIMIT = 3 * MIB
JSON = "application/json", b'{"name": "'
FORM = "application/x-www-form-urlencoded", b"n="


def multipart(disposition: str) -> tuple[str, bytes]:
    head = f"--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n"
    return "multipart/form-data; boundary=edge", head.encode()


async def answer_to(server, path, token, content_type, start, size: int | None) -> str:
    """Send `size` bytes in chunks or, with no size, only a header that promises a terabyte."""
    framing = "Transfer-Encoding: chunked" if size else f"Content-Length: {2**40}"
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(
        f"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n"
        f"Content-Type: {content_type}\r\n{framing}\r\n\r\n".encode()
    )
    for chunk in [start, *[b"x" * 64 * KIB] * (size // (64 * KIB))] if size else []:
        writer.write(b"%x\r\n%b\r\n" % (len(chunk), chunk))
    async with asyncio.timeout(60):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        text = await reader.readexactly(int(head.split("content-length: ")[1].split()[0]))
    writer.transport.abort()
    return text.decode()


@pytest.fixture
async def server(make_server):
    return await make_server(max_upload_bytes=UPLOAD_LIMIT)


@pytest.mark.parametrize("chunked", [False, True])
async def test_an_endless_body(server, owner, ws, chunked):
    typed, token = f"/api/v1/workspaces/{ws}", owner.token
    file, legacy_file = multipart('name="file"; filename="a"'), multipart('name="Filedata"')
    upload = "/php/uploadDocument.php"
    signed = f"{upload}?{urlencode(owner.legacy.credentials('uploadDocument.php'))}"
    stranger = "before a large file" if chunked else str(UPLOAD_LIMIT)
    async with server.unchanged():
        for path, bearer, content, allowed, cause in [
            (f"{typed}/folders", token, JSON, MIB, str(MIB)),
            (f"{typed}/documents", token, file, UPLOAD_LIMIT, str(UPLOAD_LIMIT)),
            (f"{typed}/documents", token, multipart('name="name"'), MIB, "must be at most"),
            (signed, "", legacy_file, UPLOAD_LIMIT, str(UPLOAD_LIMIT)),
            # With no credentials, no more is read than an ordinary body, which may hold them.
            (f"{typed}/folders", "", JSON, 0, "invalid_token"),
            (f"{typed}/documents", "", file, 0, "invalid_token"),
            (f"/web/workspaces/{ws}/documents", "", file, 0, "sign"),
            ("/php/apiCreateFolder.php", "", FORM, MIB, str(MIB)),
            ("/php/apiCreateFolder.php", "", legacy_file, MIB, str(MIB)),
            (upload, "", legacy_file, MIB, stranger),
        ]:
            size = allowed + 64 * KIB if chunked else None
            assert cause in await answer_to(server, path, bearer, *content, size), path


@pytest.mark.parametrize(
    "start",
    [
        b"GET /",
        b"GET /healthz HTTP/1.1\r\nX-Long: ",
        b"POST /php/listUsers.php HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nX-Trailer: ",
    ],
)
async def test_an_endless_head(server, start):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(start)
    async with asyncio.timeout(60):
        reply = asyncio.ensure_future(reader.read(1000))
        for _ in range(64):
            writer.write(b"x" * 16 * KIB)
            if (await asyncio.wait([reply], timeout=0.02))[0]:
                break
        assert b"headers must be at most" in await reply
    writer.transport.abort()


async def test_each_limit_on_the_typed_api(server, owner):
    ids = await one_of_everything(owner)
    workspace = workspace_of(owner, ids["workspace_id"])
    notes = workspace / "documents" / ids["document_id"] / "notes"
    nested = json.loads("[" * 31 + "]" * 31)
    async with server.unchanged():
        for send, field, value, limit in [
            (workspace.patch, "name", "x" * 256, 255),
            (workspace.patch, "about", "x" * (64 * KIB + 1), 64 * KIB),
            (notes.post, "text", "é" * (32 * KIB + 1), 64 * KIB),
            ((workspace / "remove-members").post, "member_ids", list(range(50_001)), 50_000),
            ((workspace / "folders" / ids["folder_id"]).patch, "tags", ["x" * 256], 255),
            (
                (workspace / "folders" / ids["folder_id"]).patch,
                "tags",
                [*map(str, range(1001))],
                1000,
            ),
        ]:
            reply = await send(**{field: value})
            assert invalid_fields(reply) == [field]
            assert f" {limit} " in reply.json()["detail"]
        reply = await (workspace / "settings").patch(extra={"deep": nested})
        assert (refusal(reply), " 32 " in reply.text) == ((400, "invalid_json"), True)
