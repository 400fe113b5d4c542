import mimetypes
import tempfile
from pathlib import Path

import pytest

from annotate_ws.storage.files.media_types import media_type
from tests.support.typed import body, refusal, workspace_of

DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
UNKNOWN = "application/octet-stream"


@pytest.mark.parametrize(
    ("name", "declared", "expected"),
    [
        ("plan.DOCX", UNKNOWN, DOCX),
        ("plan.docx", "binary/octet-stream", DOCX),
        ("plan.docx", "Text/Plain; charset=utf-8", "text/plain"),
        ("a.odt", "", "application/vnd.oasis.opendocument.text"),
        ("a.tar.gz", "", "application/gzip"),
        ("a.webp", "no type", "image/webp"),
        ("a.md", "", "text/markdown"),
        ("pdf", "", UNKNOWN),
        ("a.local", "", UNKNOWN),
    ],
)
def test_the_type_is_the_same_on_every_machine(name, declared, expected, monkeypatch):
    monkeypatch.setitem(mimetypes.types_map, ".local", "text/x-local")
    assert media_type(name, declared) == expected


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("size", [10, 1_000_000])
async def test_no_room_for_an_upload_gives_503(owner, ws, size, monkeypatch):
    documents = workspace_of(owner, ws) / "documents"
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "TemporaryFile", lambda **_: Path("/dev/full").open("w+b"))  # noqa: SIM115
        assert refusal(await documents.upload(bytes(size))) == (503, "unavailable")
    assert await documents.ids() == []
    assert body(await documents.upload(bytes(size)), 201)["size"] == size
