"""`Range` and `If-Range`, on the typed API and on the page."""

import email
import random
from functools import partial

import pytest

from annotate_ws.http.transport.ranges import MAX_SPANS
from tests.support.typed import body, refusal, workspace_of
from tests.web.visitor import sign_in

SIZE = 300_000
CONTENT = random.Random(1).randbytes(SIZE)


@pytest.fixture(scope="module", params=["typed", "page"])
async def get(request, server):
    owner = await server.user()
    documents = workspace_of(owner, await owner.legacy.create_workspace()) / "documents"
    path = (documents / body(await documents.upload(CONTENT), 201)["id"] / "file").path
    if request.param == "typed":
        return partial(owner.api.get, path)
    return partial((await sign_in(server, owner)).http.get, f"/web{path}")


@pytest.mark.parametrize(
    ("asked", "first", "last"),
    [
        ("bytes=0-0", 0, 0),
        ("bytes=100000-", 100_000, SIZE - 1),
        ("bytes=-10", SIZE - 10, SIZE - 1),
        ("bytes=-999999", 0, SIZE - 1),
        (f"Bytes=5-{10**30}", 5, SIZE - 1),
        ("bytes=5-20, 0-9,,21-21", 0, 21),
        (f"bytes={SIZE}-, 1-2", 1, 2),
    ],
)
async def test_one_range(get, asked, first, last):
    reply = await get(headers={"Range": asked})
    assert (reply.status_code, reply.content) == (206, CONTENT[first : last + 1])
    assert reply.headers["content-range"] == f"bytes {first}-{last}/{SIZE}"


async def test_several_ranges_come_as_parts_in_their_order(get):
    reply = await get(headers={"Range": "bytes=-5, 0-9"})
    head = f"Content-Type: {reply.headers['content-type']}\r\n\r\n".encode()
    parts = email.message_from_bytes(head + reply.content).get_payload()
    assert reply.status_code == 206
    assert [(part["Content-Range"], part.get_payload(decode=True)) for part in parts] == [
        (f"bytes {SIZE - 5}-{SIZE - 1}/{SIZE}", CONTENT[-5:]),
        (f"bytes 0-9/{SIZE}", CONTENT[:10]),
    ]


@pytest.mark.parametrize("asked", [f"bytes={SIZE}-", "bytes=-0", f"bytes={SIZE}-{SIZE},-0"])
async def test_a_range_outside_the_file(get, asked):
    reply = await get(headers={"Range": asked})
    assert (reply.status_code, reply.headers["content-range"]) == (416, f"bytes */{SIZE}")


async def test_a_range_that_is_not_served_gets_the_whole_file(get):
    too_many = "bytes=" + ",".join(f"{n}-{n}" for n in range(MAX_SPANS + 1))
    for asked in ("", "bytes=", "bytes=9-1", "bytes=a-b", "pages=1-2", too_many):
        reply = await get(headers={"Range": asked})
        assert (reply.status_code, reply.content) == (200, CONTENT), asked
        assert reply.headers["accept-ranges"] == "bytes"


async def test_preconditions_come_before_the_range(get):
    tag = (await get()).headers["etag"]
    for name, value, status in [
        ("If-Range", tag, 206),
        ("If-Range", f"W/{tag}", 200),
        ("If-Range", '"99"', 200),
        ("If-Range", "Wed, 21 Oct 2015 07:28:00 GMT", 200),
        ("If-Match", tag, 206),
        ("If-Match", '"99"', 412),
        ("If-None-Match", tag, 304),
    ]:
        reply = await get(headers={"Range": "bytes=1-2", name: value})
        assert reply.status_code == status, (name, value)


async def test_an_empty_file(owner, ws):
    documents = workspace_of(owner, ws) / "documents"
    path = (documents / body(await documents.upload(b""), 201)["id"] / "file").path
    from_start = await owner.api.get(path, headers={"Range": "bytes=0-"})
    assert refusal(from_start) == (416, "range_not_satisfiable")
    assert (await owner.api.get(path, headers={"Range": "bytes=-5"})).status_code == 200
