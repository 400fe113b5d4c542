"""Everyday calls take a small, fixed number of queries, whatever the size."""

from functools import partial

import pytest

from annotate_ws.kit.limits import current_limits
from annotate_ws.storage.db.connection import Connection
from tests.support.typed import workspace_of
from tests.support.users import unique_email


async def grow(workspace, size):
    parent_id = None
    for number in range(size):
        name = f"{size}-{number}"
        folder = await (workspace / "folders").create(name=name, parent_id=parent_id, tags=[name])
        parent_id = folder["id"]
        await (workspace / "documents").upload(folder_id=parent_id)
        member = await (workspace / "members").create(email=unique_email(), role_id=1)
        await (workspace / "groups").create(name=name, member_ids=[member["id"]])
        for kind in ("roles", "doctypes", "doctags"):
            await (workspace / kind).create(name=name)


@pytest.fixture
def queries(monkeypatch):
    queries = []

    def recording(send):
        def record(db, query, *arguments):
            if current_limits.get(None):  # Set in a request, and not in background work.
                queries.append(query)
            return send(db, query, *arguments)

        return record

    for name in ("run", "tuples", "first", "value"):
        monkeypatch.setattr(Connection, name, recording(getattr(Connection, name)))
    return queries


async def count(queries, read):
    # The fewest of three, because a read may have to fill the cache or open a connection.
    counts = []
    for _ in range(3):
        queries.clear()
        await read()
        counts.append(len(queries))
    return min(counts)


async def test_an_unchanged_workspace_is_read_in_one_query(owner, ws, queries):
    workspace = workspace_of(owner, ws)
    for read in [
        *((workspace / name).read for name in ("folders", "documents", "tree", "details")),
        lambda: owner.legacy.folders(ws),
        lambda: owner.legacy.details(ws),
    ]:
        assert await count(queries, read) == 1


async def test_reads_take_as_many_queries_in_a_larger_workspace(make_server, queries):
    owner = await (await make_server(reply_cache_bytes=0)).user()
    workspace = workspace_of(owner, ws := await owner.legacy.create_workspace())
    reads = {
        "folders": (workspace / "folders").read,
        "tree": (workspace / "tree").read,
        "documents": (workspace / "documents").read,
        "details": lambda: (workspace / "details").read(all_members=True),
        "legacy folders": lambda: owner.legacy.folders(ws),
        "legacy details": lambda: owner.legacy.details(ws, listall=1),
    }

    await grow(workspace, 1)
    small = {name: await count(queries, read) for name, read in reads.items()}
    await grow(workspace, 12)
    assert {name: await count(queries, read) for name, read in reads.items()} == small
    assert min(small.values()) > 1


async def test_everyday_work_takes_two_to_four_round_trips(make_server, queries):
    owner = await (await make_server(reply_cache_bytes=0)).user()
    workspace = workspace_of(owner, ws := await owner.legacy.create_workspace())
    folders, documents = workspace / "folders", workspace / "documents"
    folder = folders / (parent_id := (await folders.create(name="Plans"))["id"])
    document = documents / (await documents.upload()).json()["id"]

    for read in (folders, folder, documents, document, workspace / "tree"):
        assert await count(queries, read.read) == 2
    assert await count(queries, lambda: folder.update(name=unique_email())) == 3
    assert await count(queries, lambda: document.update(name=unique_email())) == 3
    assert await count(queries, lambda: folders.create(name="In", parent_id=parent_id)) == 3
    named = {"f": parent_id.replace("_", "/")}
    create = partial(owner.legacy.ok, "apiCreateFolder.php", ws=ws, n="In", p=named["f"])
    assert await count(queries, create) == 3
    assert await count(queries, lambda: owner.legacy.get("apiGetFolderTags.php", **named)) == 3
    rename = partial(owner.legacy.ok, "apiRenameFolder.php", **named)
    assert await count(queries, lambda: rename(n=unique_email())) == 4
