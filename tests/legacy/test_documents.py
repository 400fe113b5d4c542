"""Uploading, listing, moving and deleting documents, and the files behind them."""

import random
import re
from dataclasses import replace

import pytest

from tests.legacy.vocabulary import CODE, DATE, MISSING_FOLDER, TODAY
from tests.support.legacy import reply_text

UPLOAD = "uploadDocument.php"


async def codes(legacy, ws, **params):
    return {document["code"] for document in await legacy.documents(ws, **params)}


async def test_upload_stores_the_file_and_lists_it(server, owner, legacy, ws):
    content = random.Random(0).randbytes(3_000_000) + b"\r\n--\r\n"
    files_before = server.stored_files()

    reply = await legacy.post(UPLOAD, ws=ws, Filedata=("Résumé.pdf", content))

    assert re.fullmatch(f"OK {DATE} {CODE}", reply)
    [file] = server.stored_files() - files_before
    assert file.read_bytes() == content
    assert await legacy.json("listDocuments.php", ws=ws) == [
        [
            {
                "date": TODAY,
                "code": reply.split()[2],
                "name": "Résumé.pdf",
                "owner": owner.email,
                "type": "pdf",
                "parentid": "",
            }
        ]
    ]


async def test_an_empty_listing_keeps_its_inner_array(legacy, ws):
    assert await legacy.get("listDocuments.php", ws=ws) == "[[]]"


@pytest.mark.parametrize("path", ["C:\\Users\\jill\\plan.pdf", "../../plan.pdf", "/tmp/plan.pdf"])
async def test_only_the_last_part_of_a_file_path_is_the_name(legacy, ws, path):
    await legacy.upload(ws, path)
    assert [document["name"] for document in await legacy.documents(ws)] == ["plan.pdf"]


async def test_parameters_and_credentials_may_follow_the_file(server, legacy, ws):
    fields = legacy.credentials(UPLOAD) | {"ws": ws}
    parts = {"Filedata": ("late.pdf", b"late")} | {k: (None, v) for k, v in fields.items()}
    reply = reply_text(await server.http.post(f"/php/{UPLOAD}", files=parts))
    assert await codes(legacy, ws) == {reply.split()[2]}


async def test_a_large_file_is_received_only_after_its_credentials(server, legacy, ws):
    fields = {name: (None, value) for name, value in legacy.credentials(UPLOAD).items()}
    file = {"ws": (None, ws), "Filedata": ("large.pdf", b"x" * 2_000_000)}
    async with server.unchanged():
        reply = reply_text(await server.http.post(f"/php/{UPLOAD}", files=file | fields))
    assert reply == "ERR - send the api- parameters before a large file, or in the URL"

    reply = reply_text(await server.http.post(f"/php/{UPLOAD}", files=fields | file))
    assert await codes(legacy, ws) == {reply.split()[2]}


async def test_a_refused_upload_leaves_no_file(server, legacy, ws):
    upload = {"ws": ws, "Filedata": ("new.pdf", b"new")}
    async with server.unchanged():
        assert await legacy.err(UPLOAD, **upload, p=MISSING_FOLDER) == "parent folder not found"
        assert "signature" in await replace(legacy, key="wrong").err(UPLOAD, **upload)
        assert "Filedata" in await legacy.err(UPLOAD, ws=ws)


async def test_list_one_folder_or_the_top(legacy, ws):
    folder = await legacy.create_folder(ws)
    top, inside = (await legacy.upload(ws))["c"], (await legacy.upload(ws, p=folder))["c"]
    assert await codes(legacy, ws) == await codes(legacy, ws, p="") == {top, inside}
    assert await codes(legacy, ws, p="top") == {top}
    assert await codes(legacy, ws, p=folder) == {inside}


async def test_list_a_range_of_months(legacy, ws):
    document = await legacy.upload(ws)
    month = document["d"][:7].replace("-", "_")
    assert await codes(legacy, ws, **{"from": month, "to": month}) == {document["c"]}
    assert await codes(legacy, ws, **{"from": "2001_01", "to": "9999_12"}) == {document["c"]}
    assert await codes(legacy, ws, to="2001_12") == set()
    assert await codes(legacy, ws, **{"from": "2999_01"}) == set()


async def test_move_into_a_folder_and_back_home(server, owner):
    jill = (await server.managed_user(owner)).legacy
    ws = await jill.create_workspace()
    folder, document = await jill.create_folder(ws), await jill.upload(ws)
    for parent in (folder, ""):
        assert await jill.post("apiMoveDocument.php", **document, p=parent) == "OK"
        assert [listed["parentid"] for listed in await jill.documents(ws)] == [parent]


async def test_a_document_takes_on_the_note_tags_of_its_folder(server, legacy, ws):
    folder = await legacy.create_folder(ws)
    await legacy.ok("apiSetFolderTags.php", f=folder, t="typo,query")
    await legacy.upload(ws, p=folder)
    await legacy.ok("apiMoveDocument.php", **await legacy.upload(ws), p=folder)
    rows = await server.sql("SELECT note_tags FROM documents WHERE workspace_id = $1", int(ws))
    assert [row["note_tags"] for row in rows] == [["typo", "query"]] * 2


async def test_description_and_tags_are_stored(server, legacy, ws):
    await legacy.upload(ws, desc="First draft", tags="a, b")
    [row] = await server.sql("SELECT * FROM documents WHERE workspace_id = $1", int(ws))
    assert (row["description"], row["tags"]) == ("First draft", ["a", "b"])


@pytest.mark.parametrize("method", ["get", "post"])
async def test_delete_removes_the_file(server, legacy, ws, method):
    twin = await legacy.upload(ws, content=b"same")
    files_before = server.stored_files()
    document = await legacy.upload(ws, content=b"same")

    assert await getattr(legacy, method)("deleteDocument.php", **document) == "OK"

    assert await codes(legacy, ws) == {twin["c"]}
    assert server.stored_files() == files_before
    assert await legacy.err("deleteDocument.php", **document) == "document not found"
