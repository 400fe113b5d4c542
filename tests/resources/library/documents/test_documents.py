import hashlib

import pytest

from tests.support.typed import MISSING_CONTENT_ID, body, invalid_fields, refusal, workspace_of


@pytest.fixture
def documents(owner, ws):
    return workspace_of(owner, ws) / "documents"


@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 9000], ids=["empty", "large"])
async def test_a_file_comes_back_as_sent_and_goes_with_its_document(server, documents, content):
    files = server.stored_files()
    made = body(await documents.upload(content, name="é.html", tags=["a", "b"]), 201)
    assert (made["name"], made["tags"], made["size"]) == ("é.html", ["a", "b"], len(content))
    assert made["sha256"] == hashlib.sha256(content).hexdigest()
    download = await (documents / made["id"] / "file").get()
    assert download.content == content
    assert download.headers["content-type"] == "application/octet-stream"
    assert download.headers["content-disposition"].endswith("filename*=UTF-8''%C3%A9.html")
    await (documents / made["id"]).remove()
    assert refusal(await (documents / made["id"]).get()) == (404, "document_not_found")
    assert server.stored_files() <= files


async def test_a_folder_left_out_stays_and_null_is_the_top_level(owner, ws, documents):
    folder = await (workspace_of(owner, ws) / "folders").create(name="Drafts", tags=["typo"])
    made = body(await documents.upload(), 201)
    document = documents / made["id"]
    assert body(await (document / "move").post(folder_id=folder["id"]))["note_tags"] == ["typo"]
    assert (await document.update(description="Second try"))["folder_id"] == folder["id"]
    assert await documents.ids(folder_id="top") == []
    assert (await document.update(folder_id=None))["folder_id"] is None
    assert await documents.ids(folder_id="top") == [made["id"]]


async def test_the_date_filters_include_their_day(documents):
    made = body(await documents.upload(), 201)
    day = made["created_at"][:10]
    assert await documents.ids(created_from=day, created_to=day) == [made["id"]]
    assert await documents.ids(created_from="0001-01-01", created_to="9999-12-31") == [made["id"]]
    assert await documents.ids(created_to="2000-01-01") == []


async def test_a_refused_upload_leaves_nothing(server, owner, documents):
    broken = {"content": b"--b\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=b"}}
    async with server.unchanged():
        assert refusal(await documents.post(name="a")) == (415, "unsupported_media_type")
        assert refusal(await owner.api.post(documents.path, **broken)) == (400, "invalid_multipart")
        no_file = await owner.api.post(documents.path, files={"name": (None, "a")})
        assert invalid_fields(no_file) == ["file"]
        assert invalid_fields(await documents.upload(name=" ")) == ["name"]
        no_folder = await documents.upload(folder_id=MISSING_CONTENT_ID)
        assert refusal(no_folder) == (404, "parent_folder_not_found")


async def test_size_is_limited(make_server):
    owner = await (await make_server(max_upload_bytes=4)).user()
    documents = workspace_of(owner, await owner.legacy.create_workspace()) / "documents"
    body(await documents.upload(b"1234"), 201)
    assert refusal(await documents.upload(b"12345")) == (413, "upload_too_large")
