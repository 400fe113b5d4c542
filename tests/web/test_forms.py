"""Posting the page's forms, rightly and wrongly."""

import asyncio

import pytest

from annotate_ws.web import links
from annotate_ws.web import sign_in as entering
from annotate_ws.web.routes import ROUTES
from tests.support.typed import one_of_everything, workspace_of
from tests.web.visitor import alert_in, sign_in

FILE = ("report.pdf", b"%PDF-1.7")


def paths(ids, method):
    names = {"ws": ids["workspace_id"], "folder": ids["folder_id"], "document": ids["document_id"]}
    names |= {"item": ids["document_id"], "file": 1}
    # Those come before there is a cookie: see test_getting_in.py.
    inside = [route for route in ROUTES if route not in entering.ROUTES]
    routes = [route for route in inside if method in route.methods and "static" not in route.path]
    return [route.path.format(**names) for route in routes]


async def test_no_form_works_without_the_token_of_this_very_cookie(server, owner, visitor):
    ids = await one_of_everything(owner)
    other_session = await sign_in(server, owner)
    rows = "SELECT revision FROM workspaces WHERE id = $1", ids["workspace_id"]
    before = await server.sql(*rows)
    for path in paths(ids, "POST"):
        for token in ("", "é", other_session.csrf):
            reply = await visitor.post(path, FILE, name="Planted", tags="Planted", csrf=token)
            assert alert_in(reply)[0] == 403, path
            assert "Planted" not in reply.text
    assert await server.sql(*rows) == before
    await visitor.read(links.HOME)


async def test_no_address_opens_another_tenants_workspace(server, owner, outsider):
    ids, visitor = await one_of_everything(owner), await sign_in(server, outsider)
    for method in ("GET", "POST"):
        for path in (each for each in paths(ids, method) if str(ids["workspace_id"]) in each):
            reply = await visitor.http.request(
                method, path, data={"csrf": visitor.csrf, "name": "A"}
            )
            assert alert_in(reply) == (404, "Workspace not found."), path


async def test_a_large_file_with_a_wrong_token_is_refused_before_it_ends(server, visitor, ws):
    [cookie] = visitor.http.cookies.jar
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    head = (
        f"POST {links.within(ws, 'documents')} HTTP/1.1\r\nHost: localhost\r\n"
        f"Cookie: {cookie.name}={cookie.value}\r\nContent-Length: {2**28}\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\n\r\n"
        '--b\r\nContent-Disposition: form-data; name="file"; filename="large"\r\n\r\n'
    )
    writer.write(head.encode() + bytes(2 * server.settings.max_body_bytes))
    try:
        assert b" 403 " in await asyncio.wait_for(reader.readline(), 60)
    finally:
        writer.close()


async def test_a_large_file_comes_back_as_an_attachment(server, visitor, owner, ws):
    content = bytes(2 * server.settings.max_body_bytes)
    reply = await visitor.post(links.within(ws, "documents"), ("a.html", content), tags="x, ,y")
    assert reply.status_code == 303
    [document] = (await (workspace_of(owner, ws) / "documents").read())["items"]
    assert document["tags"] == ["x", "y"]
    file = await visitor.http.get(links.within(ws, "documents", document["id"], "file"))
    assert file.content == content
    assert file.headers["content-disposition"].startswith("attachment")
    assert file.headers["cache-control"] == "no-store"


async def test_a_refused_form_comes_back_open_with_what_was_typed(visitor, ws):
    reply = await visitor.post(links.within(ws, "folders"), name="n" * 256)
    status, cause = alert_in(reply)
    assert (status, "255" in cause) == (422, True)
    assert '<details name="menu" open>' in reply.text
    assert f'value="{"n" * 256}"' in reply.text

    reply = await visitor.post(links.within(ws, "documents"), description="Second draft")
    assert alert_in(reply) == (422, "Choose a file to upload.")
    assert 'value="Second draft"' in reply.text


async def test_the_address_of_a_refused_form_opens_its_folder(visitor, owner, ws):
    folder = (await (workspace_of(owner, ws) / "folders").create(name="Here"))["id"]
    for address in (
        links.within(ws, "folders", folder=folder),
        links.within(ws, "documents", folder=folder),
        links.within(ws, "folders", folder, "rename"),
    ):
        assert "<title>Here · " in await visitor.read(address)


async def test_a_move_into_a_descendant_is_refused_in_the_picker(visitor, owner, ws):
    folders = workspace_of(owner, ws) / "folders"
    outer = (await folders.create(name="Outer"))["id"]
    inner = (await folders.create(name="Inner", parent_id=outer))["id"]
    reply = await visitor.post(links.within(ws, "folders", outer, "move", to=inner))
    assert alert_in(reply) == (409, "A folder cannot move into itself or a descendant.")
    assert "Find a destination" in reply.text


@pytest.mark.parametrize("form", ["folders", "documents", "rename", "move", "delete"])
async def test_a_form_sent_through_a_mirror_is_refused(visitor, owner, ws, form):
    folder = (await (workspace_of(owner, ws) / "folders").create(name="Drafts"))["id"]
    mirror = await owner.legacy.create_workspace(mirror=ws)
    steps = [form] if form in ("folders", "documents") else ["folders", folder, form]
    reply = await visitor.post(links.within(mirror, *steps), FILE, name="Final")
    assert alert_in(reply) == (403, "Content is read-only through a mirror.")


async def test_signing_out_ends_the_cookie_on_the_server_too(server, visitor):
    [cookie] = visitor.http.cookies.jar
    assert (await visitor.post(links.SIGN_OUT)).status_code == 303
    assert not visitor.http.cookies
    kept = {"Cookie": f"{cookie.name}={cookie.value}"}
    assert (await server.browser().get(links.HOME, headers=kept)).status_code == 401
