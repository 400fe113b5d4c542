"""The folder calls."""

import re

import pytest

from tests.legacy.vocabulary import CODE, DATE, TODAY


@pytest.fixture
async def jill(server, owner, ws):
    """A member in the User role, for whom the owner signs."""
    user = await server.managed_user(owner)
    await owner.legacy.add_member(ws, user.email)
    return user.legacy


async def parents(legacy, ws):
    return {id: folder["parentid"] for id, folder in (await legacy.folders(ws)).items()}


async def test_create(jill, ws):
    reply = await jill.post("apiCreateFolder.php", n="Test Folder", ws=ws, p="")
    assert re.fullmatch(f"OK {DATE}/{CODE}", reply)
    assert reply[3:13] == TODAY
    [(id, folder)] = (await jill.folders(ws)).items()
    assert (id, folder["name"], folder["owner"]) == (reply[3:], "Test Folder", jill.annotate_user)


async def test_list(legacy, owner, jill, ws):
    second = await jill.create_folder(ws, "second folder")
    sample = await legacy.create_folder(ws, "sample folder")
    child = await jill.create_folder(ws, "child", second)
    await jill.ok("apiSetFolderTags.php", f=child, t="a,b")

    listing = await jill.json("listFolders.php", ws=ws)
    for id, folder in listing["foldersbyid"].items():
        assert folder.pop("meta") == {"created": TODAY, "tags": "a,b" if id == child else ""}
    assert listing == {
        "foldersbyid": {
            sample: {
                "name": "sample folder",
                "owner": owner.email,
                "id": sample,
                "parentid": "",
                "childids": [],
            },
            second: {
                "name": "second folder",
                "owner": jill.annotate_user,
                "id": second,
                "parentid": "",
                "childids": [child],
            },
            child: {
                "name": "child",
                "owner": jill.annotate_user,
                "id": child,
                "parentid": second,
                "childids": [],
            },
        },
        "topids": [sample, second],
    }


async def test_an_empty_listing_has_an_object_not_an_array(legacy, ws):
    assert await legacy.get("listFolders.php", ws=ws) == '{"foldersbyid":{},"topids":[]}'


async def test_siblings_are_ordered_by_name_then_id(legacy, ws):
    parent = await legacy.create_folder(ws)
    made = [(name, await legacy.create_folder(ws, name, parent)) for name in "cbbbba"]
    assert (await legacy.folders(ws))[parent]["childids"] == [id for _, id in sorted(made)]


@pytest.mark.parametrize(
    ("sent", "stored"),
    [("Newname", "Newname"), ("  New name ", "New name"), ("cafe\u0301", "café"), ("0", "0")],
)
async def test_rename(jill, ws, sent, stored):
    folder = await jill.create_folder(ws)
    assert await jill.post("apiRenameFolder.php", f=folder, n=sent) == f"OK {stored}"
    assert (await jill.folders(ws))[folder]["name"] == stored


async def test_delete_takes_everything_below(server, jill, ws):
    kept = await jill.create_folder(ws)
    kept_document = await jill.upload(ws, p=kept)
    files_before = server.stored_files()
    folder = await jill.create_folder(ws)
    await jill.upload(ws, p=folder)
    await jill.upload(ws, p=await jill.create_folder(ws, parent=folder))
    assert len(server.stored_files() - files_before) == 2

    assert await jill.post("apiDeleteFolder.php", f=folder) == "OK"

    assert list(await jill.folders(ws)) == [kept]
    assert [d["code"] for d in await jill.documents(ws)] == [kept_document["c"]]
    assert server.stored_files() == files_before


async def test_move_in_and_back_to_the_top(jill, ws):
    folder, target = await jill.create_folder(ws), await jill.create_folder(ws)
    child = await jill.create_folder(ws, parent=folder)

    assert await jill.post("apiMoveFolder.php", f=folder, p=target) == "OK"
    assert await parents(jill, ws) == {target: "", folder: target, child: folder}
    assert await jill.post("apiMoveFolder.php", f=folder, p="") == "OK"
    assert await parents(jill, ws) == {target: "", folder: "", child: folder}


async def test_a_folder_cannot_move_into_itself_or_below(server, legacy, ws):
    folder = await legacy.create_folder(ws)
    child = await legacy.create_folder(ws, parent=folder)
    grandchild = await legacy.create_folder(ws, parent=child)
    async with server.unchanged():
        for target in (folder, child, grandchild):
            assert "itself" in await legacy.err("apiMoveFolder.php", f=folder, p=target)


async def test_content_stays_in_its_workspace(server, legacy, ws):
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)
    elsewhere = await legacy.create_folder(await legacy.create_workspace())
    async with server.unchanged():
        for script, params in [
            ("apiMoveFolder.php", {"f": folder}),
            ("apiMoveDocument.php", document),
            ("apiCreateFolder.php", {"ws": ws, "n": "New"}),
            ("uploadDocument.php", {"ws": ws, "Filedata": ("new.pdf", b"new")}),
        ]:
            assert "folder" in await legacy.err(script, p=elsewhere, **params)


async def test_a_folder_id_must_match_in_date_and_case(legacy, ws):
    date, code = (await legacy.create_folder(ws)).split("/")
    for near_miss in {f"2008-01-01/{code}", f"{date}/{code.swapcase()}"} - {f"{date}/{code}"}:
        assert await legacy.err("apiGetFolderTags.php", f=near_miss) == "folder not found"


@pytest.mark.parametrize(
    ("sent", "reply"),
    [
        ("tag1,tag2,tag456", "OK\ntag1\ntag2\ntag456"),
        ("tag1\ntag2\r\ntag456\n", "OK\ntag1\ntag2\ntag456"),
        (" z , two words,,z,Z\n a", "OK\nz\ntwo words\nZ\na"),
        ("", "OK\n"),
    ],
)
async def test_set_and_get_tags(jill, ws, sent, reply):
    folder = await jill.create_folder(ws)
    await jill.ok("apiSetFolderTags.php", f=folder, t="replaced")
    assert await jill.post("apiSetFolderTags.php", f=folder, t=sent) == "OK"
    assert await jill.get("apiGetFolderTags.php", f=folder) == reply
