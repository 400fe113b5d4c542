"""What cannot be stored is refused by name, in every place where it could be sent."""

import json
import re
import time
from collections.abc import Iterator

import pytest

from tests.http.operations import OPERATIONS
from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.legacy import reply_text
from tests.support.typed import invalid_fields, one_of_everything, refusal, workspace_of
from tests.untidy.parts import file_part

JSON = {"Content-Type": "application/json"}
UNSTORABLE = {"a\0": "NUL", "a\ud800": "surrogate", float("nan"): "NaN", 10**20: "64 bits"}


def spoiled(fields: dict, bad: object) -> Iterator[dict]:
    """A body with `bad` as each field in turn, and deep inside one."""
    for name in fields:
        yield fields | {name: bad}
    yield fields | {"extra": {"deep": [{"deeper": bad}]}}
    if isinstance(bad, str):
        yield fields | {"extra": {bad: 1}}


async def test_in_any_json_body(server, owner):
    ids, paths, tried = await one_of_everything(owner), server.app.openapi()["paths"], 0
    async with server.unchanged():
        for route in (route for route in OPERATIONS if route.body_field):
            [method] = route.methods
            content = paths[route.path][method.lower()]["requestBody"]["content"]
            url = route.path.format(**ids).removeprefix("/api/v1")
            for bad, cause in UNSTORABLE.items():
                for fields in spoiled(content["application/json"]["example"], bad):
                    text = json.dumps(fields)
                    reply = await owner.api.request(method, url, content=text, headers=JSON)
                    assert refusal(reply) == (422, "invalid_input"), (route.name, text)
                    assert cause in reply.json()["detail"]
                    tried += 1
    assert tried > 100


async def test_in_any_query_or_path(server, owner):
    ids, paths = await one_of_everything(owner), server.app.openapi()["paths"]
    for route in (route for route in OPERATIONS if "GET" in route.methods):
        path = route.path.removeprefix("/api/v1")
        for parameter in paths[route.path]["get"]["parameters"]:
            name = parameter["name"]
            for bad in ("a%00", "a%ED%A0%80"):
                if parameter["in"] == "path":
                    url = path.format(**ids | {name: bad})
                elif parameter["in"] == "query":
                    url = f"{path.format(**ids)}?{name}={bad}"
                else:
                    continue
                assert refusal(await owner.api.get(url))[0] == 422, url


@pytest.mark.parametrize(("bad", "cause"), [(b"a%00", "NUL"), (b"a%ED%A0%80", "surrogate")])
async def test_in_any_legacy_text(server, owner, ws, bad, cause):
    legacy = owner.legacy
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)
    member = {"ws": ws, "action": "add", "email": "jill@example.com", "roleid": 1}
    async with server.unchanged():
        for script, good, names in [
            ("apiCreateWorkspace.php", {"name": "New"}, "name about"),
            (USERS, member, "email firstname lastname sig"),
            (SETTINGS, {"ws": ws, "action": "update", "setting": "info"}, "json"),
            ("apiCreateFolder.php", {"ws": ws, "n": "New"}, "n p"),
            ("apiSetFolderTags.php", {"f": folder}, "t"),
            ("updateDocumentMeta.php", document, "title authors notes tags x_own"),
            ("addNote.php", document, "notetext subject context tags match mark signed"),
            ("updateAccount.php", {}, "firstname lastname sig"),
        ]:
            for name in names.split():
                content = b"%b=%b" % (name.encode(), bad)
                reply = reply_text(await legacy.request("POST", script, good, content=content))
                assert re.match(f"ERR {name}: .*{cause}", reply), (script, reply)


async def test_numbers_beyond_their_column(server, owner, ws):
    huge = 99999999999999999999
    async with server.unchanged():
        assert (await owner.legacy.err("listFolders.php", ws=2**31)).startswith("ws: ")
        add = {"ws": ws, "action": "add", "email": "jill@example.com"}
        assert (await owner.legacy.err(USERS, **add, roleid=huge)).startswith("roleid: ")
        assert invalid_fields(await workspace_of(owner, 2**31).get()) == ["workspace_id"]
        reply = await (workspace_of(owner, ws) / "members").post(email=add["email"], role_id=huge)
        assert invalid_fields(reply) == ["role_id"]


async def test_broken_json_and_multipart(server, owner, ws):
    multipart = {"Content-Type": "multipart/form-data; boundary=edge"}
    cut_short = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nab'
    async with server.unchanged():
        for kind, headers, content, code in [
            ("folders", JSON, b'{"name": "New"', "invalid_json"),
            ("folders", JSON, b'{"name": "Caf\xe9"}', "invalid_json"),
            ("documents", multipart, cut_short, "invalid_multipart"),
            ("documents", multipart, b"--edge\r\n\0", "invalid_multipart"),
        ]:
            reply = await owner.api.post(
                f"/workspaces/{ws}/{kind}", content=content, headers=headers
            )
            assert refusal(reply) == (400, code)


async def test_a_request_time_in_milliseconds(server, owner):
    script, at = "apiCreateWorkspace.php", int(time.time() * 1000)
    params = owner.legacy.credentials(script, at) | {"name": "New"}
    async with server.unchanged():
        assert "milliseconds" in reply_text(await server.http.post(f"/php/{script}", data=params))


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        ('filename=""', "Filedata's name: must not be empty"),
        ("filename*=utf-8''a%0D%0Ab", "Filedata's name: must not contain control characters"),
        ("filename*=utf-8''a%00", "filename: must not contain a NUL character"),
        ("filename*=none''a", "the declared charset is not known: none"),
        ('filename="=?utf-8?B?7aCA?="', "filename: must not contain a lone surrogate"),
    ],
)
async def test_a_file_name_that_cannot_be_stored(server, owner, ws, named, cause):
    legacy, typed = (file_part(field, named) for field in ("Filedata", "file"))
    async with server.unchanged():
        reply = await owner.legacy.request("POST", "uploadDocument.php", {"ws": ws}, **legacy)
        assert reply.text == f"ERR {cause}"
        reply = await owner.api.post(f"/workspaces/{ws}/documents", **typed)
        assert reply.is_client_error
        assert reply.json()["detail"] == cause.removeprefix("Filedata's ")
