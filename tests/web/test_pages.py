"""What the pages show, and to whom."""

import re

import pytest

from annotate_ws.web import assets, links
from tests.support.typed import MISSING_CONTENT_ID, MISSING_ID, Resource, body, workspace_of
from tests.web.visitor import sign_in, tiles

MARKUP = "\"'><i id=injected>"


@pytest.mark.parametrize("prefix", ["/annotate/php", "/php"])
async def test_the_page_is_private_and_inert(visitor, ws, prefix):
    reply = await visitor.http.get(f"{prefix}/documents.php?ws={ws}")
    assert reply.status_code == 200
    assert reply.headers["cache-control"] == "no-store"
    policy = reply.headers["content-security-policy"]
    assert policy.startswith("default-src 'none';")
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert not re.search(r"<script|<style|style=|//", reply.text)


async def test_static_files_are_public_and_nothing_beside_them_is(server):
    for url in map(links.asset, assets.VERSIONS):
        assert "immutable" in (await server.http.get(url)).headers["cache-control"]
    assert (await server.http.get("/web/static/base.html")).status_code == 404


async def test_without_ws_the_private_workspace_comes_before_the_first(visitor, owner):
    assert "No workspaces yet" in await visitor.read(links.HOME)
    await owner.legacy.create_workspace("Plans")
    assert "<h1><bdi>Plans</bdi></h1>" in await visitor.read(links.HOME)
    await owner.legacy.create_folder(None, "Diary")
    assert tiles(await visitor.read(links.HOME)) == ["Diary"]


async def test_the_page_works_with_the_legacy_api_off(make_server):
    server = await make_server(legacy_api=False)
    user = await server.user()
    await Resource(user.api, "/workspaces").create(name="Plans")
    assert "<h1><bdi>Plans</bdi></h1>" in await (await sign_in(server, user)).read(links.HOME)


async def test_to_an_outsider_a_workspace_looks_like_none(server, ws, outsider):
    visitor = await sign_in(server, outsider)
    real = await visitor.read(links.browse(ws), 404)
    assert real == await visitor.read(links.browse(MISSING_ID), 404)


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ({"ws": "9" * 30}, 404),
        ({"ws": "²"}, 404),
        ({"folder": "\0"}, 404),
        ({"folder": MISSING_CONTENT_ID}, 404),
        ({"q": "\0"}, 422),
        ({"folders_after": "é"}, 422),
        ({"documents_after": "x"}, 422),
    ],
)
async def test_a_bad_address_gets_a_page_that_says_so(visitor, ws, query, status):
    assert 'role="alert"' in await visitor.read(
        links.with_query(links.HOME, **{"ws": ws} | query), status
    )


async def test_what_users_wrote_stays_text(visitor, owner):
    ws = await owner.legacy.create_workspace(MARKUP, about=MARKUP)
    workspace = workspace_of(owner, ws)
    await (workspace / "members" / 1).update(first_name=MARKUP)
    folder = (await (workspace / "folders").create(name=MARKUP, tags=[MARKUP]))["id"]
    doctag = await (workspace / "doctags").create(name=MARKUP)
    fields = [{"name": MARKUP, "type": "text"}]
    doctype = await (workspace / "doctypes").create(name=MARKUP, custom_fields=fields)
    document = body(await (workspace / "documents").upload(name=MARKUP, folder_id=folder), 201)
    await (workspace / "documents" / document["id"]).update(
        **dict.fromkeys(("title", "authors", "description"), MARKUP),
        tags=[MARKUP],
        doctag_ids=[doctag["id"]],
        doctype_id=doctype["id"],
        fields={MARKUP: MARKUP},
    )
    await (workspace / "documents" / document["id"] / "notes").create(
        **dict.fromkeys(("text", "subject", "context", "signed"), MARKUP), tags=[MARKUP]
    )
    group = await (workspace / "groups").create(name=MARKUP, member_ids=[1])
    role = await (workspace / "roles").create(name=MARKUP)
    await (workspace / "shares").create(
        folder_id=folder, group_id=group["id"], role_id=role["id"], send_invitation=False
    )
    for url in (
        links.WORKSPACES,
        links.browse(ws),
        links.browse(ws, folder),
        links.browse(ws, q=MARKUP),
        links.within(ws, "members"),
        links.within(ws, "documents", document["id"]),
        links.within(ws, "folders", folder, "move", to=folder),
        links.within(ws, "folders", folder, "delete"),
        links.within(ws, "folders", folder, "sharing"),
        links.within(ws, "documents", document["id"], "sharing"),
        links.SHARED,
    ):
        page = await visitor.read(url)
        assert "&lt;i id=injected&gt;" in page, url
        assert "<i id" not in page, url


async def test_a_viewer_gets_no_controls_no_file_and_no_private_note(server, owner, ws):
    workspace, viewer = workspace_of(owner, ws), await server.user()
    await owner.legacy.add_member(ws, viewer.email, roleid=2, noemail=1)
    folder = (await (workspace / "folders").create(name="Drafts"))["id"]
    document = body(await (workspace / "documents").upload(folder_id=folder), 201)["id"]
    notes = workspace / "documents" / document / "notes"
    await notes.create(text="For everyone")
    await notes.create(text="For me alone", visibility="private")

    visitor = await sign_in(server, viewer)
    page = await visitor.read(links.browse(ws, folder))
    assert "For everyone" in page
    assert not re.search(
        "For me alone|Upload|New folder|Rename|Move|Delete|Download|/sharing", page
    )
    await visitor.read(links.within(ws, "documents", document, "file"), 403)


async def test_a_list_shows_the_first_notes_and_the_document_all(visitor, owner, ws):
    documents = workspace_of(owner, ws) / "documents"
    document = body(await documents.upload(), 201)["id"]
    for number in range(5):
        await (documents / document / "notes").create(text=f"Remark {number}")
    listing = await visitor.read(links.browse(ws))
    assert (listing.count("Remark"), "Read all 5 notes" in listing) == (3, True)
    assert (await visitor.read(links.within(ws, "documents", document))).count("Remark") == 5


async def test_fields_name_members_and_doctags_of_the_master_only(visitor, owner, ws):
    workspace = workspace_of(owner, ws)
    await (workspace / "doctags").create(name="Urgent")
    fields = [{"name": "by", "type": "user"}, {"name": "stage", "type": "tag"}]
    await (workspace / "doctypes").create(name="Invoice", custom_fields=fields)
    document = body(await (workspace / "documents").upload(), 201)["id"]
    await (workspace / "documents" / document).update(doctype_id=1, fields={"by": 1, "stage": 1})
    mirror = await owner.legacy.create_workspace(mirror=ws)
    for shown_in, member in ((ws, owner.email), (mirror, "Member 1")):
        page = await visitor.read(links.browse(shown_in))
        assert re.findall(r"<dd.*?>(.*?)</dd>", page) == [member, "Urgent"]


async def test_an_archived_workspace_says_so_and_offers_no_change(visitor, owner, ws):
    await workspace_of(owner, ws).update(archived=True)
    page = await visitor.read(links.browse(ws))
    assert "This workspace is archived" in page
    assert "New folder" not in page
