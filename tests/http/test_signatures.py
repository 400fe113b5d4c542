import asyncio
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import pytest

from annotate_ws.resources.identity.accounts import admin
from tests.support.signatures import signed
from tests.support.typed import body, refusal

INVALID = (401, "invalid_signature")
NEW = {"name": "Plans"}
GUIDE = (Path(__file__).parents[2] / "docs/typed-api.md").read_text(encoding="utf-8")


@pytest.fixture
def send(server):
    return server.api().send


def altered(request, **changes):
    parts = {"method": request.method, "url": request.url, "content": request.content} | changes
    return httpx.Request(headers=request.headers, **parts)


async def test_the_example_in_the_guide_works(server, owner):
    [example] = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    example = example.replace("http://127.0.0.1:8000", server.url)
    example = example.replace("admin@example.com", owner.email).replace("YOUR-KEY", owner.key)
    await asyncio.to_thread(exec, example, {})
    assert [each["name"] for each in body(await owner.api.get("/workspaces"))["items"]] == [
        "Research"
    ]


@pytest.mark.parametrize("covered", [["@method", "@path", "@query"], ["@method", "@target-uri"]])
async def test_a_read_needs_no_nonce_and_may_be_repeated(send, owner, covered):
    signing = {"nonce": None, "covered_component_ids": covered}
    request = signed(owner, "GET", "/accounts", signing, params={"email": owner.email})
    for _ in range(2):
        assert body(await send(request))["items"][0]["email"] == owner.email


async def test_an_altered_request_is_refused_and_leaves_the_nonce_unspent(server, send, owner):
    jill = await server.managed_user(owner)
    request = signed(owner, "POST", "/workspaces", json=NEW, headers={"Annotate-User": jill.email})
    as_another, as_signer = altered(request), altered(request)
    as_another.headers["Annotate-User"] = owner.email
    del as_signer.headers["Annotate-User"]
    async with server.unchanged():
        for forgery in (
            altered(request, content=request.content.replace(b"Plans", b"Plots")),
            altered(request, url=request.url.copy_with(query=b"a=1")),
            altered(request, url=request.url.copy_with(path="/api/v1/tokens")),
            altered(request, method="GET"),
            as_another,
            as_signer,
        ):
            assert refusal(await send(forgery)) == INVALID
    assert body(await send(request), 201)["owner"] == jill.email


@pytest.mark.parametrize(
    "left_out", ["@method", "@path", "@query", "annotate-user", "content-digest"]
)
async def test_each_part_must_be_covered(send, owner, left_out):
    covered = sorted({"@method", "@path", "@query", "annotate-user"} - {left_out})
    signing = {"covered_component_ids": covered}
    if left_out == "content-digest":
        signing["body"] = None
    headers = {"Annotate-User": owner.email}
    reply = await send(signed(owner, "POST", "/workspaces?a=1", signing, json=NEW, headers=headers))
    assert refusal(reply) == INVALID
    assert reply.json()["detail"] == f"the signature must cover {left_out}"


async def test_a_write_needs_a_nonce(send, owner, ws):
    reply = await send(signed(owner, "DELETE", f"/workspaces/{ws}", {"nonce": None}))
    assert refusal(reply) == INVALID
    assert "nonce" in reply.json()["detail"]


async def test_of_racing_replays_one_is_carried_out(send, owner):
    request = signed(owner, "POST", "/workspaces", json=NEW)
    replies = await asyncio.gather(*(send(altered(request)) for _ in range(4)))
    refused = [refusal(reply) for reply in replies if reply.status_code != 201]
    assert refused == [(401, "replayed_request")] * 3


async def test_a_write_with_no_body_cannot_be_replayed(send, owner):
    request = signed(owner, "PUT", "/me/private-workspace")
    body(await send(request))
    assert refusal(await send(request)) == (401, "replayed_request")


@pytest.mark.parametrize(("field", "hours"), [("created", -1), ("created", 2), ("expires", -1)])
async def test_old_and_future_signatures_are_refused(send, owner, field, hours):
    signing = {field: datetime.now(UTC) + timedelta(hours=hours)}
    assert refusal(await send(signed(owner, "GET", "/me", signing))) == (401, "expired_signature")


async def test_a_wrong_key_looks_like_an_unknown_signer(send, owner, outsider):
    wrong_key = await send(signed(replace(owner, key=outsider.key), "GET", "/me"))
    unknown = await send(signed(replace(owner, email="nobody@example.com"), "GET", "/me"))
    assert refusal(wrong_key) == INVALID
    assert wrong_key.content == unknown.content


async def test_keys_rotate_without_a_gap(server, send, owner):
    rotated = await server.give_key(owner.email)
    for user in (owner, rotated):
        assert body(await send(signed(user, "GET", "/me")))["signer"] == owner.email
    await admin.revoke_key(server.db, owner.key_id)
    assert refusal(await send(signed(owner, "GET", "/me"))) == INVALID
    body(await send(signed(rotated, "GET", "/me")))


@pytest.mark.parametrize("header", ["Signature", "Signature-Input", "Content-Digest"])
async def test_broken_headers_are_refused(send, owner, header):
    for value in (b"", b"(", b"pyhms", b"pyhms=1", b"pyhms=(1 2)", b"a=:AA==:, a=:AA==:", b"\xff"):
        request = signed(owner, "POST", "/workspaces", json=NEW)
        kept = [pair for pair in request.headers.raw if pair[0].decode().lower() != header.lower()]
        request.headers = httpx.Headers([*kept, (header.encode(), value)])
        assert refusal(await send(request)) == INVALID, value


async def test_an_upload_is_kept_only_if_it_matches_its_digest(server, send, owner, ws):
    files = {"file": ("big.bin", b"x" * 2_000_000 + b"the end")}
    request = signed(owner, "POST", f"/workspaces/{ws}/documents", files=files)
    forgery = altered(request, content=request.content.replace(b"the end", b"THE END"))
    async with server.unchanged():
        assert refusal(await send(forgery)) == INVALID
    assert body(await send(request), 201)["size"] == 2_000_007
    async with server.unchanged():
        assert refusal(await send(request)) == (401, "replayed_request")
