"""Stores that are slow, busy, limited or wrongly named."""

import asyncio
import io
import os
from datetime import timedelta

import pytest
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.config import Settings
from annotate_ws.kit.errors import StartupError, Unavailable
from annotate_ws.storage.files import backends
from annotate_ws.storage.files.store import FileStore
from tests.cli.shell import Shell
from tests.support.server import serving


def error(status, code):
    return Response(f"<Error><Code>{code}</Code><Token>secret</Token></Error>", status)


class Store:
    """It cannot delete in bulk, and gives its `refusals` before any other answer."""

    def __init__(self):
        self.files, self.refusals, self.delay = {}, [], 0

    async def __call__(self, scope, receive, send):
        if scope["type"] == "http":
            await (await self._answer(Request(scope, receive)))(scope, receive, send)

    async def _answer(self, request):
        content, path = await request.body(), request.url.path
        await asyncio.sleep(self.delay)
        if self.refusals:
            return self.refusals.pop()
        if request.method == "PUT":
            self.files[path] = content
            return Response(headers={"ETag": '"1"'})
        if request.method == "POST":
            return error(501, "NotImplemented")
        if request.method == "DELETE" and self.files.pop(path, None):
            return Response(status_code=204)
        return error(404, "NoSuchKey")


@pytest.fixture
async def remote(monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    async with serving(store := Store()) as port:
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{port}")
        monkeypatch.setenv("AWS_ACCESS_KEY_ID", "testing")
        monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "testing")
        monkeypatch.setattr(backends, "_FIRST_BACKOFF", timedelta(milliseconds=5))
        yield store


@pytest.fixture
def settings(remote, tmp_path):
    return Settings(_env_file=None, data_dir=tmp_path, storage_url="s3://papers")


async def test_an_upload_outlasts_a_busy_store_and_a_long_silence(remote, settings, monkeypatch):
    monkeypatch.setattr(backends, "_READ_TIMEOUT", timedelta(milliseconds=10))
    remote.refusals, remote.delay = [error(503, "SlowDown")] * 4, 0.05
    await FileStore(settings).put("a", io.BytesIO(b"content"))
    assert remote.files == {"/papers/a": b"content"}


async def test_files_are_removed_without_bulk_delete(remote, settings):
    remote.files = {f"/papers/{number}": b"x" for number in range(40)}
    await FileStore(settings).remove(["never-stored", *map(str, range(39))])
    assert list(remote.files) == ["/papers/39"]


async def test_a_bucket_that_has_gone_is_no_missing_file(remote, settings):
    store, remote.refusals = FileStore(settings), [error(404, "NoSuchBucket")] * 2
    with pytest.raises(Unavailable):
        await store.open("a")
    with pytest.raises(Unavailable):
        await store.remove(["a"])


async def test_the_check_names_the_fault_and_no_secret(remote, settings):
    store = FileStore(settings)
    for remote.refusals in ([], [error(403, "AccessDenied")]):
        await store.check()
    for answers, cause in [
        ([error(403, "SignatureDoesNotMatch")], "answered SignatureDoesNotMatch"),
        ([Response("<p>secret</p>", 502)] * 7, "502 Bad Gateway"),
    ]:
        remote.refusals = answers
        with pytest.raises(StartupError, match=cause) as refused:
            await store.check()
        assert "secret" not in str(refused.value)


async def test_a_mistyped_bucket_stops_the_start(remote, tmp_path):
    remote.refusals = [error(404, "NoSuchBucket")]
    shell = Shell(tmp_path, {"ANNOTATE_STORAGE_URL": "s3://paprs"})
    said = await asyncio.to_thread(shell.refusal, "serve", "--port", "0")
    assert "s3://paprs: the store answered NoSuchBucket" in said


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("AWS_ENDPOINT_URL", "127.0.0.1:9000"),
        ("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:9000 "),
        ("AWS_ACCESS_KEY_ID", "testing\n"),
    ],
)
async def test_a_malformed_variable_is_named(settings, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(StartupError, match=f"^{name} must be"):
        FileStore(settings)
