import asyncio
import io
import os
import random

import boto3
import pytest
from moto.server import ThreadedMotoServer
from pydantic import ValidationError

from annotate_ws.config import Settings
from annotate_ws.operations.backup import archive
from annotate_ws.operations.backup import service as backup
from annotate_ws.storage.files.store import FileStore
from tests.support.typed import body, refusal, workspace_of


@pytest.fixture
def s3(monkeypatch):
    """An empty bucket named `papers`, on a server that the AWS_* variables point to."""
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_ENDPOINT_URL", "http://{}:{}".format(*moto.get_host_and_port()))
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "testing")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "testing")
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")
    moto.bucket = boto3.Session().resource("s3").create_bucket(Bucket="papers")
    yield moto
    moto.stop()


async def keys(s3):
    return await asyncio.to_thread(lambda: [item.key for item in s3.bucket.objects.all()])


async def test_files_live_and_end_in_the_bucket(s3, make_server):
    server = await make_server(storage_url="s3://papers/prefix")
    owner = await server.user()
    place = workspace_of(owner, await owner.legacy.create_workspace())
    folder = (await (place / "folders").create(name="Folder"))["id"]
    documents = []
    for size, fields in [(0, {}), (11 * 2**20, {"folder_id": folder}), (10, {})]:
        content = random.Random(size).randbytes(size)
        made = body(await (place / "documents").upload(content, **fields), 201)
        documents.append(place / "documents" / made["id"])
        assert (await (documents[-1] / "file").get()).content == content
    assert [key.partition("/")[0] for key in await keys(s3)] == ["prefix"] * 3
    assert server.stored_files() == set()

    for left, holder in [(2, documents[0]), (1, place / "folders" / folder), (0, place)]:
        await holder.remove()
        assert len(await keys(s3)) == left


async def test_a_bucket_that_fails_gives_503_and_no_document(s3, make_server):
    owner = await (await make_server(storage_url="s3://no-such-bucket")).user()
    documents = workspace_of(owner, await owner.legacy.create_workspace()) / "documents"
    assert refusal(await documents.upload()) == (503, "unavailable")
    assert await documents.ids() == []


async def test_backups_move_files_into_a_bucket_and_out(s3, make_server, postgres, tmp_path):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    document = await owner.legacy.upload(ws, content=b"travelling")
    path = f"/workspaces/{ws}/documents/{document['d']}_{document['c']}/file"
    async with postgres.database() as first, postgres.database() as second:
        for name, url, bucket in [("in", first, "s3://papers"), ("out", second, None)]:
            await backup.back_up(server.settings, server.database_url, tmp_path / name)
            server = await make_server(database_url=url, storage_url=bucket)
            with archive.reading(tmp_path / name) as source:
                await backup.restore(server.settings, url, source)
            assert (await server.api(owner.token).get(path)).content == b"travelling"
            assert len(server.stored_files()) == (0 if bucket else 1)


def test_another_kind_of_url_is_refused():
    with pytest.raises(ValidationError, match="s3://bucket"):
        Settings(_env_file=None, storage_url="/var/files")


@pytest.mark.parametrize("url", [None, "s3://papers"])
async def test_a_span_of_a_file_is_read(s3, tmp_path, url):
    store = FileStore(Settings(_env_file=None, data_dir=tmp_path, storage_url=url))
    content = random.Random(0).randbytes(600_000)
    await store.put("a/b", io.BytesIO(content))
    for span in (range(1), range(100, 500_000), range(599_999, 600_000)):
        chunks = [chunk async for chunk in await store.open("a/b", span)]
        assert b"".join(chunks) == content[span.start : span.stop]
