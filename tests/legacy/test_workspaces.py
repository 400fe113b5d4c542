"""Creating, reading, listing and deleting workspaces."""

import json
import re

from tests.legacy.vocabulary import ROLE_FLAGS, SETTINGS, TODAY, USERS
from tests.support.users import unique_email


async def test_create_a_workspace_for_another_user(server, owner):
    jill = await server.managed_user(owner)
    reply = await jill.legacy.post(
        "apiCreateWorkspace.php", name="my_workspace", about="description..."
    )
    assert re.fullmatch(r"OK \d+", reply)

    details = await jill.legacy.details(reply[3:])
    assert details["info"] == {
        "id": reply[3:],
        "title": "my_workspace",
        "about": "description...",
        "created": TODAY,
        "owner": jill.email,
        "archived": 0,
    }
    assert [(u["id"], u["email"], u["roleid"]) for u in details["users"]] == [(1, jill.email, 0)]


async def test_a_new_workspace_has_the_default_roles_and_settings(legacy, ws):
    details = await legacy.details(ws)
    admin, user, viewer = details["roles"]
    assert admin == {"id": 0, "name": "Admin"} | dict.fromkeys(ROLE_FLAGS, 1)
    assert (user["id"], user["name"], user["upload"], user["adminws"]) == (1, "User", 1, 0)
    assert (viewer["id"], viewer["name"], viewer["upload"], viewer["viewall"]) == (
        2,
        "Viewer",
        0,
        1,
    )
    assert details["settings"] == {"noteStyle": "box", "thumbSize": "m", "toOptions": "svug"}
    assert details["groups"] == details["doctypes"] == details["doctags"] == []
    assert details["info"]["about"] == ""
    assert details["usercount"] == 1


async def test_the_owner_must_have_an_account(server, server_admin):
    nobody = server_admin.legacy.acting_as(unique_email())
    async with server.unchanged():
        assert "account" in await nobody.err("apiCreateWorkspace.php", name="Orphan")


async def test_details_have_the_documented_fields_and_types(legacy):
    ws = await legacy.create_workspace("Workspace XYZ", about="... the description")
    jane = unique_email("jane")
    await legacy.add_member(ws, jane, 0, firstname="Jane", lastname="Bloggs", sig="jane")
    await legacy.add_setting(ws, "groups", {"name": "Group 1", "members": [1, 2]})
    await legacy.add_setting(ws, "roles", {"name": "Student", "upload": 1, "adminws": 0})
    fields = [{"name": "field123", "type": "string"}]
    invoice = {"name": "Invoice", "about": "an invoice ...", "customFields": fields}
    await legacy.add_setting(ws, "doctypes", invoice)
    await legacy.add_setting(ws, "doctags", {"name": "Urgent", "color": "#f9625c"})

    details = await legacy.details(ws)
    assert set(details) == {
        *("info", "users", "groups", "roles", "doctypes", "doctags", "settings", "usercount")
    }
    assert details["users"][1] == {
        "id": 2,
        "email": jane,
        "firstname": "Jane",
        "lastname": "Bloggs",
        "roleid": 0,
        "sig": "jane",
    }
    assert details["groups"] == [{"id": 1, "name": "Group 1", "members": [1, 2]}]
    student = {"id": 3, "name": "Student"} | dict.fromkeys(ROLE_FLAGS, 0) | {"upload": 1}
    assert details["roles"][3] == student
    assert details["doctypes"][0].items() >= ({"id": 1} | invoice).items()
    assert details["doctags"] == [{"id": 1, "tag": "Urgent", "color": "#f9625c"}]
    # True equals 1 in Python, but not to a client.
    assert not re.search("true|false", json.dumps([details["info"], details["roles"]]))


async def test_over_fifty_members_need_listall(legacy, ws):
    async def listed(**params):
        details = await legacy.details(ws, **params)
        return [user["id"] for user in details["users"]], details["usercount"]

    for _ in range(49):
        await legacy.add_member(ws, unique_email())
    assert await listed() == (list(range(1, 51)), 50)

    await legacy.add_member(ws, unique_email("a"))
    assert await listed() == await listed(listall=0) == (list(range(1, 51)), 51)
    assert await listed(listall=1) == (list(range(1, 52)), 51)


async def test_a_user_lists_own_and_joined_workspaces(server, owner):
    jill = await server.managed_user(owner)
    listing = await jill.legacy.json("apiListWorkspaces.php")
    assert listing == {"own": [], "others": [], "hasprivate": 0}

    own = await jill.legacy.create_workspace("Some sample workspace", about="Some desc...")
    joined = await owner.legacy.create_workspace("Joined")
    await owner.legacy.create_workspace("Not joined")
    await owner.legacy.add_member(joined, jill.email)
    await owner.legacy.update_setting(joined, "info", {"archived": 1})
    await jill.legacy.create_folder(None)

    assert await jill.legacy.json("apiListWorkspaces.php") == {
        "own": [
            {
                "id": own,
                "title": "Some sample workspace",
                "about": "Some desc...",
                "created": TODAY,
                "owner": jill.email,
                "archived": 0,
            }
        ],
        "others": [
            {
                "id": joined,
                "title": "Joined",
                "about": "",
                "created": TODAY,
                "owner": owner.email,
                "archived": 1,
            }
        ],
        "hasprivate": 1,
    }


async def test_a_server_admin_lists_all_shared_workspaces(make_server):
    server = await make_server()
    joe = await server.user("joe@example.com", server_admin=True)
    jill = await server.user("jill@example.com")
    assert await joe.legacy.get("apiListAllWorkspaces.php") == "[]"

    ws = await jill.legacy.create_workspace("Some ws", about="info about the ws...")
    await jill.legacy.create_folder(None)
    [listed] = await joe.legacy.json("apiListAllWorkspaces.php")
    assert listed == {
        "id": ws,
        "title": "Some ws",
        "about": "info about the ws...",
        "created": TODAY,
        "owner": "jill@example.com",
    }


async def test_delete_a_workspace_with_all_its_content(server, owner):
    jill = (await server.managed_user(owner)).legacy
    kept = await jill.create_workspace()
    await jill.upload(kept)
    files_before = server.stored_files()
    ws = await jill.create_workspace()
    folder = await jill.create_folder(ws)
    document = await jill.upload(ws, p=folder)
    await jill.upload(ws)
    assert len(server.stored_files() - files_before) == 2

    assert await jill.post("apiDeleteWorkspace.php", ws=ws) == "OK"

    assert [w["id"] for w in (await jill.json("apiListWorkspaces.php"))["own"]] == [kept]
    assert await jill.err("apiGetWorkspaceDetails.php", ws=ws) == "workspace not found"
    assert await jill.err("apiGetFolderTags.php", f=folder) == "folder not found"
    assert await jill.err("deleteDocument.php", **document) == "document not found"
    assert server.stored_files() == files_before


async def test_a_workspace_in_full_use_can_be_deleted(legacy, ws, outsider):
    role = await legacy.add_setting(ws, "roles", {"name": "Guest", "accessws": 1})
    member = await legacy.add_member(ws, outsider.email, role)
    await legacy.add_setting(ws, "groups", {"name": "All", "members": [1, member]})
    assert await legacy.post("apiDeleteWorkspace.php", ws=ws) == "OK"
    assert (await outsider.legacy.json("apiListWorkspaces.php"))["others"] == []


async def test_without_ws_content_goes_to_a_private_workspace(server, legacy, ws, outsider):
    async with server.unchanged():
        assert await legacy.json("listFolders.php") == {"foldersbyid": {}, "topids": []}
        assert await legacy.get("listDocuments.php") == "[[]]"

    folder = await legacy.create_folder(None)
    document = await legacy.upload("", p=folder)

    assert list(await legacy.folders(None)) == list(await legacy.folders("")) == [folder]
    assert [d["code"] for d in await legacy.documents(None)] == [document["c"]]
    assert await legacy.folders(ws) == await outsider.legacy.folders(None) == {}
    listing = await legacy.json("apiListWorkspaces.php")
    assert ([w["id"] for w in listing["own"]], listing["hasprivate"]) == ([ws], 1)


async def test_a_refused_first_write_makes_no_private_workspace(server, legacy):
    async with server.unchanged():
        assert await legacy.err("apiCreateFolder.php", n="New", p="2008-01-01/abc123")


async def test_a_private_workspace_is_not_shared_or_deleted_by_omitting_ws(server, legacy):
    await legacy.create_folder(None)
    async with server.unchanged():
        assert await legacy.err(USERS, action="add", email=unique_email(), roleid=1)
        assert await legacy.err("apiDeleteWorkspace.php")


async def test_an_archived_workspace_is_read_only_until_restored(server, legacy, ws):
    folder, parent = await legacy.create_folder(ws), await legacy.create_folder(ws)
    document = await legacy.upload(ws)
    member = await legacy.add_member(ws, unique_email())
    update = {"ws": ws, "action": "update"}
    writes = [
        (USERS, {"ws": ws, "action": "add", "email": unique_email(), "roleid": 1}),
        (USERS, {**update, "userid": member, "sig": "new"}),
        (USERS, {"ws": ws, "action": "setrole", "userids": member, "roleid": 0}),
        (SETTINGS, {"ws": ws, "action": "add", "setting": "groups", "json": {"name": "New"}}),
        (SETTINGS, {**update, "setting": "info", "json": {"title": "New"}}),
        (SETTINGS, {**update, "setting": "settings", "json": {"thumbSize": "s"}}),
        ("apiCreateFolder.php", {"ws": ws, "n": "New"}),
        ("apiRenameFolder.php", {"f": folder, "n": "New"}),
        ("apiMoveFolder.php", {"f": folder, "p": parent}),
        ("apiSetFolderTags.php", {"f": folder, "t": "new"}),
        ("apiDeleteFolder.php", {"f": folder}),
        ("uploadDocument.php", {"ws": ws, "Filedata": ("new.pdf", b"new")}),
        ("apiMoveDocument.php", {**document, "p": parent}),
        ("deleteDocument.php", document),
    ]
    await legacy.update_setting(ws, "info", {"archived": 1})
    async with server.unchanged():
        for script, params in writes:
            assert "archived" in await legacy.err(script, **params), script
        assert len(await legacy.folders(ws)) == 2
        assert len(await legacy.documents(ws)) == 1

    info = (await legacy.details(ws))["info"]
    assert info["archived"] == 1
    await legacy.update_setting(ws, "info", info | {"archived": 0})
    for script, params in writes:
        await legacy.ok(script, **params)


async def test_an_archived_workspace_can_be_deleted(legacy, ws):
    await legacy.update_setting(ws, "info", {"archived": 1})
    assert await legacy.post("apiDeleteWorkspace.php", ws=ws) == "OK"
    assert (await legacy.json("apiListWorkspaces.php"))["own"] == []
