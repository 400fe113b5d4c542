"""How parameters arrive and replies leave: paths, methods, encodings and HTTP versions."""

import asyncio
import json
from urllib.parse import urlencode

import pytest

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.legacy import reply_text
from tests.support.users import unique_email

CREATE = "apiCreateFolder.php"
FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=edge"


def part(name: str, value: bytes, header: str = "") -> bytes:
    head = f'--edge\r\nContent-Disposition: form-data; name="{name}"\r\n{header}\r\n'
    return head.encode() + value + b"\r\n"


def multipart(*parts: bytes) -> bytes:
    return b"".join(parts) + b"--edge--\r\n"


async def post_body(legacy, script, params, content_type, body):
    headers = {"Content-Type": content_type}
    return reply_text(await legacy.request("POST", script, params, content=body, headers=headers))


async def folder_names(legacy, ws):
    return [folder["name"] for folder in (await legacy.folders(ws)).values()]


async def exchange_http_1_0(server, request: str) -> tuple[str, bytes]:
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(request.encode())
    async with asyncio.timeout(30):
        head, _, body = (await reader.read()).partition(b"\r\n\r\n")
    writer.close()
    return head.decode().lower(), body


@pytest.mark.parametrize("prefix", ["/annotate/php/", "/php/"])
@pytest.mark.parametrize("method", ["GET", "POST"])
async def test_both_prefixes_serve_the_calls(server, legacy, prefix, method):
    script = "checkAPIRequest.php"
    response = await server.http.request(method, prefix + script, params=legacy.credentials(script))
    assert reply_text(response) == "OK"
    assert response.headers["content-type"].startswith("text/plain")


async def test_http_1_0_gets_a_length_and_no_chunks(server, legacy, ws):
    form = urlencode({"ws": ws, "n": "Über"})
    head, body = await exchange_http_1_0(
        server,
        f"POST /php/{CREATE}?{urlencode(legacy.credentials(CREATE))} HTTP/1.0\r\n"
        f"Content-Type: {FORM}\r\nContent-Length: {len(form)}\r\n\r\n{form}",
    )
    assert body.startswith(b"OK ")
    folder = body.decode()[3:]

    query = urlencode(legacy.credentials("listFolders.php") | {"ws": ws})
    head, body = await exchange_http_1_0(
        server, f"GET /php/listFolders.php?{query} HTTP/1.0\r\n\r\n"
    )
    assert head.split()[1] == "200"
    assert f"content-length: {len(body)}" in head.splitlines()
    assert "transfer-encoding" not in head
    assert json.loads(body)["foldersbyid"][folder]["name"] == "Über"


async def test_an_unknown_call_is_not_supported(legacy):
    assert "not supported" in await legacy.err("apiMakeCoffee.php")


async def test_unknown_parameters_are_ignored(legacy, ws):
    await legacy.ok(CREATE, ws=ws, n="Kept", colour="red", junk="\0")
    assert await folder_names(legacy, ws) == ["Kept"]


async def test_a_post_may_carry_everything_in_the_query(legacy, ws):
    assert reply_text(await legacy.request("POST", CREATE, {"ws": ws, "n": "Query"}))[:3] == "OK "
    assert await folder_names(legacy, ws) == ["Query"]


@pytest.mark.parametrize("encoding", ["urlencoded", "multipart"])
async def test_a_post_may_carry_everything_in_the_body(server, legacy, ws, encoding):
    fields = legacy.credentials(CREATE) | {"ws": ws, "n": "Body"}
    parts = {name: (None, value) for name, value in fields.items()}
    body = {"data": fields} if encoding == "urlencoded" else {"files": parts}
    assert reply_text(await server.http.post(f"/php/{CREATE}", **body))[:3] == "OK "
    assert await folder_names(legacy, ws) == ["Body"]


@pytest.mark.parametrize(
    ("content_type", "body"), [(FORM, b"n=Body"), (MULTIPART, multipart(part("n", b"Body")))]
)
async def test_the_body_wins_over_the_query(legacy, ws, content_type, body):
    await post_body(legacy, CREATE, {"ws": ws, "n": "Query"}, content_type, body)
    assert await folder_names(legacy, ws) == ["Body"]


async def test_an_empty_value_in_the_body_wins_too(legacy, ws):
    parent = await legacy.create_folder(ws)
    reply = await post_body(legacy, CREATE, {"ws": ws, "p": parent}, FORM, b"n=Top&p=")
    assert (await legacy.folders(ws))[reply[3:]]["parentid"] == ""


@pytest.mark.parametrize(
    ("content_type", "body", "name"),
    [
        (FORM, b"n=Test%20Folder+2%2B2", "Test Folder 2+2"),
        (FORM, b"n=caf%C3%A9+%F0%9F%93%81", "café 📁"),
        (FORM, "n=café".encode(), "café"),
        (FORM, b"n=caf%E9+%80", "café €"),
        (FORM, b"n=caf\xe9", "café"),
        (FORM, b"n=100%", "100%"),
        (f"{FORM}; charset=UTF-8", b"n=caf%E9", "café"),
        (f"{FORM}; charset=ISO-8859-1", b"n=%C3%A9", "Ã©"),
        (f'{FORM}; charset="windows-1251"', b"n=%E4%E0", "\u0434\u0430"),
        (MULTIPART, multipart(part("n", "café".encode())), "café"),
        (MULTIPART, multipart(part("n", b"caf\xe9 \x80")), "café €"),
        (
            MULTIPART,
            multipart(part("n", b"\xe4\xe0", "Content-Type: text/plain; charset=windows-1251\r\n")),
            "\u0434\u0430",
        ),
    ],
)
async def test_text_is_utf_8_or_as_declared_or_windows_1252(legacy, ws, content_type, body, name):
    reply = await post_body(legacy, CREATE, {"ws": ws}, content_type, body)
    assert reply.startswith("OK "), reply
    assert await folder_names(legacy, ws) == [name]


async def test_the_query_falls_back_to_windows_1252_too(server, legacy, ws):
    await server.http.post(f"/php/{CREATE}?{urlencode(legacy.credentials(CREATE))}&ws={ws}&n=%E9")
    assert await folder_names(legacy, ws) == ["é"]


@pytest.mark.parametrize(
    ("content_type", "body", "cause"),
    [
        (f"{FORM}; charset=klingon", b"n=x", "charset"),
        (f"{FORM}; charset=hex", b"n=78", "charset"),
        ("multipart/form-data", multipart(part("n", b"x")), "multipart"),
        (MULTIPART, b"no parts here", "multipart"),
        (MULTIPART, part("n", b"cut off"), "multipart"),
    ],
)
async def test_a_broken_body_is_refused(server, legacy, ws, content_type, body, cause):
    async with server.unchanged():
        reply = await post_body(legacy, CREATE, {"ws": ws, "n": "Query"}, content_type, body)
    assert reply.startswith("ERR ")
    assert cause in reply


async def test_spaces_after_numbers_and_for_a_plus_are_forgiven(legacy, ws):
    email = unique_email("jack+x")
    body = f"ws={ws} &action=add&email={email}&roleid=2 ".encode()
    assert await post_body(legacy, USERS, {}, FORM, body) == f"OK 2 added {email}"
    assert (await legacy.details(f"{ws} "))["users"][1]["roleid"] == 2


async def test_calls_that_change_data_need_post(server, owner, legacy, ws):
    folder, parent = await legacy.create_folder(ws), await legacy.create_folder(ws)
    document = await legacy.upload(ws)
    managed = await server.managed_user(owner)
    tag = {"name": "Urgent", "color": "#f9625c"}
    writes = [
        (legacy, "apiCreateWorkspace.php", {"name": "New"}),
        (legacy, USERS, {"ws": ws, "action": "add", "email": unique_email(), "roleid": 1}),
        (legacy, SETTINGS, {"ws": ws, "action": "add", "setting": "doctags", "json": tag}),
        (legacy, CREATE, {"ws": ws, "n": "New"}),
        (legacy, "apiRenameFolder.php", {"f": folder, "n": "New"}),
        (legacy, "apiMoveFolder.php", {"f": folder, "p": parent}),
        (legacy, "apiMoveDocument.php", {**document, "p": parent}),
        (legacy, "apiSetFolderTags.php", {"f": folder, "t": "new"}),
        (legacy, "apiDeleteFolder.php", {"f": folder}),
        (legacy, "apiDeleteWorkspace.php", {"ws": ws}),
        (managed.legacy, "apiDeleteAccount.php", {"delete": 1}),
    ]
    async with server.unchanged():
        for caller, script, params in writes:
            reply = await caller.get(script, **params)
            assert reply.startswith("ERR "), script
            assert "POST" in reply, script
    for caller, script, params in writes:
        await caller.ok(script, **params)


async def test_reads_answer_get_and_post_alike_and_change_nothing(server, server_admin):
    legacy = server_admin.legacy
    ws = await legacy.create_workspace()
    folder = await legacy.create_folder(ws)
    async with server.unchanged():
        for script in [
            *("apiGetWorkspaceDetails.php", "apiListWorkspaces.php", "apiListAllWorkspaces.php"),
            *("listFolders.php", "apiGetFolderTags.php", "listDocuments.php", "listUsers.php"),
            *("checkAPIRequest.php", "apiGetVersion.php"),
        ]:
            reply = await legacy.get(script, ws=ws, f=folder)
            assert not reply.startswith("ERR"), script
            assert await legacy.post(script, ws=ws, f=folder) == reply


@pytest.mark.parametrize("method", ["HEAD", "PUT", "DELETE"])
async def test_other_methods_change_nothing(server, legacy, ws, method):
    document = await legacy.upload(ws)
    async with server.unchanged():
        response = await legacy.request(method, "deleteDocument.php", document)
    assert response.text == ("" if method == "HEAD" else "ERR use GET or POST")


async def test_the_operator_can_turn_the_legacy_api_off(make_server):
    server = await make_server(legacy_api=False)
    user = await server.user()
    params = user.legacy.credentials("apiCreateWorkspace.php") | {"name": "New"}
    async with server.unchanged():
        for prefix in ("/annotate/php", "/php"):
            response = await server.http.post(f"{prefix}/apiCreateWorkspace.php", params=params)
            assert reply_text(response) == "ERR the legacy API is turned off on this server"
    assert (await user.api.get("/workspaces")).status_code == 200


async def test_an_outage_is_an_err_with_503(make_server, postgres):
    server = await make_server()
    legacy = (await server.user()).legacy
    [(name,)] = await server.sql("SELECT current_database()")
    await postgres.execute(f"DROP DATABASE {name} WITH (FORCE)")

    response = await legacy.request("GET", "apiListWorkspaces.php")
    assert response.status_code == 503
    assert response.headers["content-type"].startswith("text/plain")
    assert response.text.startswith("ERR ")
