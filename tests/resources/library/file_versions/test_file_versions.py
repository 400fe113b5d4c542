import asyncio
import hashlib

import pytest

from tests.resources.feed.events.following import feed
from tests.resources.library.file_versions.history import held, replace, with_history
from tests.support.typed import Resource, body, member_with, refusal, workspace_of


def restore(document, version_id, **headers):
    return document.api.post(f"{document.path}/file-versions/{version_id}/restore", headers=headers)


def as_seen_by(user, document):
    return Resource(user.api, document.path)


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def document(place):
    return await with_history(place, b"first", b"second")


async def test_both_apis_keep_the_file_that_they_replace(owner, document):
    name = (await document.read())["id"].replace("_", "/", 1)
    await owner.legacy.upload(None, "third.pdf", b"third", replace=name)
    assert await held(document) == [b"third", b"second", b"first"]
    latest, oldest = (await (document / "file-versions").read())["items"]
    assert (latest["id"], latest["name"], latest["content_type"]) == (2, "next.txt", "text/plain")
    assert (oldest["name"], oldest["size"]) == ("report.pdf", 5)
    assert oldest["replaced_by"] == owner.email


async def test_the_last_ten_are_kept_when_replacements_race(server, place):
    before = server.stored_files()
    document = await with_history(place, b"first")
    await asyncio.gather(*(replace(document, b"%d" % number) for number in range(12)))
    assert await (document / "file-versions").ids(limit=3) == list(range(12, 2, -1))
    assert len(set(await held(document))) == len(server.stored_files() - before) == 11
    assert refusal(await restore(document, 2)) == (404, "file_version_not_found")
    await document.remove()
    assert server.stored_files() - before == set()


@pytest.mark.parametrize("kept", [0, 1])
async def test_a_lower_limit_holds_from_the_next_replacement(server, place, monkeypatch, kept):
    before = server.stored_files()
    document = await with_history(place, b"a", b"b", b"c")
    monkeypatch.setattr(server.settings, "file_versions_kept", kept)
    body(await restore(document, 1))
    assert await held(document) == [b"a", b"c", b"b"]
    await replace(document, b"d")
    assert await held(document) == [b"d", b"a"][: kept + 1]
    assert len(server.stored_files() - before) == kept + 1


async def test_an_earlier_file_has_ranges_and_a_tag_that_names_its_bytes(server, owner, document):
    path = f"{document.path}/file-versions/1/file"
    tag = f'"{hashlib.sha256(b"first").hexdigest()}"'
    head = (await server.http.head(f"/api/v1{path}", headers=owner.api.headers)).headers
    assert (head["etag"], head["content-length"]) == (tag, "5")
    assert 'filename="report.pdf"' in head["content-disposition"]
    await replace(document, b"third")
    part = await owner.api.get(path, headers={"Range": "bytes=1-3", "If-Range": tag})
    assert (part.status_code, part.content) == (206, b"irs")
    assert (await owner.api.get(path, headers={"If-None-Match": tag})).status_code == 304


async def test_a_restore_swaps_the_files_and_is_announced(server, place, document):
    await (document / "notes").create(text="Kept")
    cursor = (await (place / "tree").read())["cursor"]
    async with server.unchanged():
        assert refusal(await restore(document, 1, **{"If-Match": '"1"'}))[0] == 412
    reply = await restore(document, 1, **{"If-Match": '"2"'})
    restored = body(reply)
    assert (restored["name"], restored["content_type"]) == ("report.pdf", "application/pdf")
    assert (restored, reply.headers["etag"]) == (await document.read(), '"3"')
    assert await held(document) == [b"first", b"second"]
    assert await (document / "notes").ids() == [1]
    [event] = await feed(place, cursor)
    assert (event["type"], event["exact_type"]) == ("document.updated", "document.file_restored")
    assert event["document"] == restored
    async with server.unchanged():  # A retry does not swap them back.
        assert refusal(await restore(document, 1)) == (404, "file_version_not_found")


async def test_deleting_an_earlier_file_removes_it_from_the_store(server, place, document):
    before, cursor = server.stored_files(), (await (place / "tree").read())["cursor"]
    await (document / "file-versions" / 1).remove()
    assert (await held(document), len(before - server.stored_files())) == ([b"second"], 1)
    [event] = await feed(place, cursor)
    assert event["exact_type"] == "document.file_version_deleted"
    await replace(document, b"third")
    assert await (document / "file-versions").ids() == [2]


async def test_each_call_takes_its_own_flag(server, owner, ws, document):
    reader = as_seen_by(await member_with(server, owner, ws, "viewall"), document)
    assert await (reader / "file-versions").ids() == [1]
    version = reader / "file-versions" / 1
    for flag, reply in {
        "downloaddocs": await (version / "file").get(),
        "editfiles": await restore(reader, 1),
        "purge": await version.delete(),
    }.items():
        assert refusal(reply) == (403, "missing_flag")
        assert flag in reply.text


async def test_a_doctypes_ban_covers_earlier_files(server, owner, ws, place, document):
    user = await member_with(server, owner, ws, "viewall", "downloaddocs")
    reader = as_seen_by(user, document)
    assert await held(reader) == [b"second", b"first"]
    banned = await (place / "doctypes").create(name="Secret", download=False)
    await document.update(doctype_id=banned["id"])
    refused = refusal(await (reader / "file-versions" / 1 / "file").get())
    assert refused == refusal(await (reader / "file").get())
    assert refused[0] == 403


async def test_a_guest_reaches_only_those_of_what_is_shared(server, place, document):
    guest, other = await server.user(), await with_history(place, b"a", b"b")
    shared = (await document.read())["id"]
    await (place / "shares").create(document_id=shared, email=guest.email, role_id=1)
    assert await held(as_seen_by(guest, document)) == [b"second", b"first"]
    versions = as_seen_by(guest, other) / "file-versions"
    for reply in (
        await versions.get(),
        await (versions / 1 / "file").get(),
        await (versions / 1).delete(),
        await restore(as_seen_by(guest, other), 1),
    ):
        assert refusal(reply) == (404, "document_not_found")


async def test_a_mirror_and_an_archive_serve_them_and_change_none(
    server, owner, ws, place, document
):
    mirror = await Resource(owner.api, "/workspaces").create(name="Mirror", master_id=int(ws))
    mirrored = workspace_of(owner, mirror["id"]) / "documents" / (await document.read())["id"]
    assert (await (mirrored / "file-versions").read())["items"][0]["replaced_by"] is None
    for frozen in (mirrored, document):
        assert await held(frozen) == [b"second", b"first"]
        async with server.unchanged():
            refused = refusal(await frozen.patch(name="Other"))
            assert refusal(await restore(frozen, 1)) == refused
            assert refusal(await (frozen / "file-versions" / 1).delete()) == refused
        await place.update(archived=True)


async def test_they_go_to_the_trash_with_the_document_and_come_back(place, document):
    item = body(await place.api.post(f"{document.path}/trash"))
    versions = document / "file-versions"
    for reply in (
        await versions.get(),
        await (versions / 1 / "file").get(),
        await restore(document, 1),
    ):
        assert refusal(reply) == (404, "document_not_found")
    body(await (place / "trash" / item["id"] / "restore").post())
    assert await held(document) == [b"second", b"first"]
