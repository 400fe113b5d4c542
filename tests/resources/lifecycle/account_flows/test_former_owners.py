"""What a deleted account added is marked, so that nobody takes the address's next holder for it."""

import pytest

from tests.support.typed import Resource, body, refusal, workspace_of


@pytest.mark.parametrize("removed_first", [False, True])
async def test_a_former_owner_is_marked_everywhere(server, owner, ws, removed_first):
    jill = await server.managed_user(owner)
    member_id = await owner.legacy.add_member(ws, jill.email, noemail=1)
    mirror = await owner.legacy.create_workspace(mirror=ws)
    ours, hers = workspace_of(owner, ws), workspace_of(jill, ws)
    kept = await (ours / "folders").create(name="Ours")
    folder = await (hers / "folders").create(name="Hers")
    document = body(await (hers / "documents").upload(), 201)
    notes = f"documents/{document['id']}/notes"
    await (hers / notes).create(text="Shared")
    await (hers / notes).create(text="Secret", visibility="private")
    if removed_first:
        await (ours / "members" / member_id).remove()
    marks = {
        f"folders/{folder['id']}": "owner_deleted",
        f"documents/{document['id']}": "owner_deleted",
        f"{notes}/1": "author_deleted",
    }
    places = ours, workspace_of(owner, mirror)
    before = {
        (place, path): await (place / path).get() for place in places for path in (*marks, "tree")
    }
    assert "ownerdeleted" not in str(await owner.legacy.folders(ws))

    await jill.legacy.ok("apiDeleteAccount.php", delete=1)
    await owner.legacy.add_member(ws, jill.email, noemail=1)

    for (place, path), old in before.items():
        headers = {"If-None-Match": old.headers["ETag"]}
        new = body(await owner.api.get((place / path).path, headers=headers))
        if path in marks:
            assert (old.json()[marks[path]], new[marks[path]]) == (False, True)
            continue
        deleted = {each["id"]: each["owner_deleted"] for each in new["folders"]}
        assert deleted == {kept["id"]: False, folder["id"]: True}
        events = (await (place / "events").read(cursor=old.json()["cursor"]))["items"]
        told = [each["type"] for each in events if not each["type"].startswith("member.")]
        assert told == ["folder.updated", "document.updated", "note.updated"]
    listed = (await owner.legacy.folders(ws)).values()
    assert {each["name"]: each.get("ownerdeleted") for each in listed} == {"Hers": 1, "Ours": None}
    [listed] = await owner.legacy.documents(ws, withnotes=1)
    assert (listed["ownerdeleted"], listed["notes"][0]["authordeleted"]) == (1, 1)
    assert refusal(await (hers / "folders" / folder["id"]).delete()) == (403, "missing_flag")


async def test_the_page_offers_the_next_holder_of_the_address_no_controls(server, owner, ws):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email, noemail=1)
    folder = await jill.legacy.create_folder(ws)
    document = await jill.legacy.upload(ws, p=folder)
    await jill.legacy.ok("addNote.php", notetext="Why?", **document)

    async def page():
        browser = server.browser()
        await browser.get("/php/loginAs.php", params=jill.legacy.credentials("loginAs.php"))
        query = {"ws": ws, "folder": folder.replace("/", "_")}
        return (await browser.get("/php/documents.php", params=query)).text

    before = await page()
    await jill.legacy.ok("apiDeleteAccount.php", delete=1)
    await owner.legacy.add_member(ws, jill.email, noemail=1)
    after = await page()
    assert [word in before for word in ("Rename", "(deleted account)")] == [True, False]
    assert ("Rename" in after, after.count("(deleted account)")) == (False, 2)


async def test_an_admin_who_added_to_a_private_workspace_does_not_take_it_along(
    server, owner, server_admin
):
    await server.user(server_admin=True)
    await owner.legacy.create_folder(None, "Own")
    private = (await (Resource(owner.api) / "me").read())["private_workspace_id"]
    await server_admin.legacy.create_folder(private, "Added")
    await server_admin.legacy.ok("apiDeleteAccount.php", delete=1)
    listed = (await owner.legacy.folders(None)).values()
    assert {each["name"]: each.get("ownerdeleted") for each in listed} == {"Added": 1, "Own": None}
