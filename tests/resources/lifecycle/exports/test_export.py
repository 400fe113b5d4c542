from annotate_ws.resources.identity.tokens import admin as token_admin
from annotate_ws.resources.lifecycle.exports import repository
from tests.support.typed import Resource, body, member_with, refusal, workspace_of


async def export_of(api, caller=None):
    account = body(await api.get("/me"))["account"]
    return await (caller or api).get(f"/accounts/{account['id']}/export")


async def test_it_holds_what_is_the_persons_and_no_more(server, owner, ws, monkeypatch):
    monkeypatch.setattr(repository, "BATCH", 2)
    jill = await member_with(server, owner, ws, "viewall", "upload", "annotate")
    his, hers = workspace_of(owner, ws), workspace_of(jill, ws)
    not_hers = await (his / "folders").create(name="His")
    group = await (his / "groups").create(name="Readers", member_ids=[2])
    share = await (his / "shares").create(folder_id=not_hers["id"], group_id=group["id"], role_id=2)
    folders = [await (hers / "folders").create(name=name) for name in "abcd"]
    body(await (hers / "folders" / folders[0]["id"] / "trash").post())
    document = body(await (hers / "documents").upload(), 201)
    await (his / "documents" / document["id"] / "notes").create(text="His words")
    for text in "xyz":
        await (hers / "documents" / document["id"] / "notes").create(text=text, context="Quoted")
    await Resource(owner.api, "/workspaces").create(name="Mirror", master_id=int(ws))

    async with server.unchanged():
        reply = await export_of(jill.api)
    [place] = body(reply)["workspaces"]
    assert place["member"]["email"] == body(reply)["account"]["email"] == jill.email
    assert (place["groups"], place["shares"]) == ([{"id": group["id"], "name": "Readers"}], [share])
    trashed = {each["folder"]["name"]: each["trashed"] for each in place["folders"]}
    assert trashed == {"a": True, "b": False, "c": False, "d": False}
    assert [each["document"]["sha256"] for each in place["documents"]] == [document["sha256"]]
    assert [(n["text"], n["context"]) for n in place["notes"]] == [(t, "Quoted") for t in "xyz"]
    assert [event["type"] for event in place["events"]].count("folder.created") == 4
    for absent in (jill.key, jill.token, "His words", "file_key"):
        assert absent not in reply.text


async def test_of_what_is_out_of_sight_only_their_own_words_remain(server, owner, ws):
    jill = await member_with(server, owner, ws, "viewall", "upload", "annotate")
    his, hers = workspace_of(owner, ws), workspace_of(jill, ws)
    folder = await (his / "folders").create(name="Closed later")
    document = body(await (hers / "documents").upload(folder_id=folder["id"]), 201)
    notes = f"documents/{document['id']}/notes"
    for text in ("Mine", "Edited later"):
        await (hers / notes).create(text=text, context="Quoted")
    await (his / notes / 2).update(text="His words")

    await (his / "folders" / folder["id"]).update(restricted=True)
    [walled] = body(await export_of(jill.api))["workspaces"]
    await (his / "members" / 2).remove()
    [left] = body(await export_of(jill.api))["workspaces"]
    assert (walled["name"] is None, left["name"], left["member"]) == (False, None, None)
    for place in (walled, left):
        assert place["documents"] == []
        assert [(n["text"], n["context"]) for n in place["notes"]] == [("Mine", None), (None, None)]
        assert [event["resource_id"] for event in place["events"]] == [None] * 3


async def test_an_admin_gets_nothing_of_another_tenant(server, server_admin, owner, outsider, ws):
    jill = await server.managed_user(owner)
    elsewhere = await outsider.legacy.create_workspace()
    await owner.legacy.add_member(ws, jill.email, noemail=1)
    await outsider.legacy.add_member(elsewhere, jill.email, noemail=1)
    herself = server.api(await token_admin.create_token(server.db, jill.email, 600))
    both = [int(ws), int(elsewhere)]
    for caller, ids in (
        (owner.api, both[:1]),
        (jill.api, both[:1]),
        (herself, both),
        (server_admin.api, both),
    ):
        assert [each["id"] for each in body(await export_of(jill.api, caller))["workspaces"]] == ids
    assert refusal(await export_of(jill.api, outsider.api)) == (404, "account_not_found")
    assert refusal(await export_of(owner.api, herself)) == (404, "account_not_found")
    token = await Resource(owner.api, "/tokens").create(workspace_id=int(ws))
    assert refusal(await export_of(jill.api, server.api(token["token"]))) == (
        403,
        "workspace_token",
    )
