import io
import zipfile

import httpx
import pytest

from annotate_ws.resources.queries.zips import archive, names, walk
from annotate_ws.storage.files.store import FileStore
from tests.support.typed import body, member_with, refusal, workspace_of


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def root(place):
    return await folder(place, "Plans")


async def folder(place, name, parent_id=None, **fields):
    return (await (place / "folders").create(name=name, parent_id=parent_id, **fields))["id"]


async def upload(place, folder_id, name, content=b"text"):
    reply = await (place / "documents").upload(content, name=name, folder_id=folder_id)
    return body(reply, 201)["id"]


async def unzipped(place, folder_id):
    reply = await (place / "folders" / folder_id / "zip").get()
    assert reply.status_code == 200, reply.text
    with zipfile.ZipFile(io.BytesIO(reply.content)) as opened:
        assert len(set(opened.namelist())) == len(opened.namelist())
        return {name: opened.read(name) for name in opened.namelist()}


@pytest.mark.parametrize("zip64_from", [0, archive._ZIP64_BYTES])
async def test_a_zip_holds_the_tree_under_distinct_names(place, root, monkeypatch, zip64_from):
    monkeypatch.setattr(archive, "_ZIP64_BYTES", zip64_from)
    monkeypatch.setattr(walk, "_BATCH_ROWS", 2)
    await folder(place, "a.txt", root)
    await upload(place, await folder(place, "..", root), "計画.txt", b"x" * 300_000)
    for name in ("a (2).txt", "A.txt", "a.txt"):
        await upload(place, root, name, name.encode())
    body(await place.api.post(f"{place.path}/documents/{await upload(place, root, 'Gone')}/trash"))
    assert await unzipped(place, root) == {
        "Plans/": b"",
        "Plans/a.txt/": b"",
        "Plans/_/": b"",
        "Plans/_/計画.txt": b"x" * 300_000,
        "Plans/a (2).txt": b"a (2).txt",
        "Plans/A (3).txt": b"A.txt",
        "Plans/a (4).txt": b"a.txt",
    }


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        (".", "_"),
        ("../../x", ".._.._x"),
        ("C:\\x", "C__x"),
        ("nul.tar.gz", "_nul.tar.gz"),
        ("COM1. ", "_COM1"),
        ("console", "console"),
        ("é" * 200 + ".pdf", "é" * 118 + ".pdf"),
    ],
)
def test_unsafe_names(name, safe):
    assert names.safe(name) == safe


async def test_the_seen_is_noted_and_the_unseen_is_not(server, owner, ws, place, root):
    await upload(place, root, "seen.txt")
    await upload(place, hidden := await folder(place, "Hidden", root, restricted=True), "no.txt")
    viewer = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    assert await unzipped(viewer, root) == {
        "Plans/": b"",
        "Not included.txt": b"Plans/seen.txt: permission denied: your role lacks downloaddocs\n",
    }
    assert refusal(await (viewer / "folders" / hidden / "zip").get()) == (404, "folder_not_found")


@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("x")])
async def test_a_damaged_file_breaks_the_download(server, place, root, damage):
    document = await upload(place, root, "a.txt")
    [(key,)] = await server.sql("SELECT file_key FROM documents WHERE id = $1", document)
    damage(server.settings.data_dir / "files" / key)
    with pytest.raises(httpx.RemoteProtocolError):
        await unzipped(place, root)
    await (place / "documents" / document).remove()


async def test_losing_access_midway_breaks_it(server, owner, ws, place, root, monkeypatch):
    reader = workspace_of(await member_with(server, owner, ws, "viewall", "downloaddocs"), ws)
    for name in "ab":
        await upload(place, root, name)
    opened, open_file = [], FileStore.open

    async def restrict_and_open(store, key):
        opened.append(key)
        await (place / "folders" / root).update(restricted=True)
        return await open_file(store, key)

    monkeypatch.setattr(walk, "_BATCH_BYTES", 1)
    monkeypatch.setattr(FileStore, "open", restrict_and_open)
    with pytest.raises(httpx.RemoteProtocolError):
        await unzipped(reader, root)
    assert len(opened) == 1
