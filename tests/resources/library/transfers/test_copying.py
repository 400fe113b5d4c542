from types import SimpleNamespace

from tests.resources.feed.events.following import feed
from tests.resources.library.trash.test_trash import furnish
from tests.resources.lifecycle.cloning.test_restricted import names
from tests.support.typed import body, member_with, refusal, workspace_of


def losses(reply):
    return {(loss["kind"], loss["name"]): loss["count"] for loss in reply["not_carried"]}


async def upload(place, content=b"text", **fields):
    return body(await (place / "documents").upload(content, **fields), 201)["id"]


async def test_a_copy_lies_beside_its_source_and_outlives_it(desk):
    place = desk.place
    copy = await (place / "folders" / desk.inner / "copy").create(name="Second")
    assert (copy["parent_id"], copy["version"]) == (desk.outer, 1)
    assert losses(copy) == {("note", None): 1}
    await (place / "folders" / desk.inner).remove()
    [document] = await (place / "documents").ids(folder_id=copy["id"])
    assert (await (place / "documents" / document / "file").get()).content == b"%PDF-1.7"
    assert await (place / "documents" / document / "notes").ids() == []
    assert await (place / "folders").ids(name="second") == [copy["id"]]


async def test_a_tree_is_told_parents_first_and_without_its_trash(desk, far):
    for name in "abc":
        made = await (desk.place / "folders").create(name=name, parent_id=desk.inner)
        await upload(desk.place, folder_id=made["id"])
    body(await (desk.place / "folders" / made["id"] / "trash").post())
    await (desk.place / "folders" / desk.outer / "copy").create(workspace_id=far.id)
    assert await names(far.place) == ["/Outer", "/Outer/Inner", "/Outer/Inner/a", "/Outer/Inner/b"]
    events = [event for event in await feed(far.place) if event["exact_type"]]
    assert [e["exact_type"] for e in events] == ["folder.copied"] * 4 + ["document.copied"] * 3
    assert [event["folder"]["name"] for event in events[:2]] == ["Outer", "Inner"]


async def test_labels_match_by_name_and_links_follow_the_copy(server, owner, ws, desk, far):
    here, there, colleague = desk.place, far.place, await server.user()
    kinds = {"total": "number", "by": "user", "see": "document", "out": "document", "day": "date"}
    fields = [{"name": name, "type": kind} for name, kind in kinds.items()]
    await (there / "doctypes").create(name="Other")
    await (there / "members").create(email=(await server.user()).email, role_id=1)
    old, new = [
        {
            "type": (await (at / "doctypes").create(name="Bill", custom_fields=its))["id"],
            "by": (await (at / "members").create(email=colleague.email, role_id=1))["id"],
        }
        for at, its in ((here, fields), (there, fields[:-1]))
    ]
    tags = [(await (here / "doctags").create(name=name))["id"] for name in ("Lost", "Kept")]
    kept = await (there / "doctags").create(name="Kept")
    outside, bill = await upload(here), await upload(here, folder_id=desk.outer, name="bill")
    values = {
        "total": 0,
        "by": old["by"],
        "see": desk.document,
        "out": outside,
        "day": "2026-01-31",
    }
    await (here / "documents" / bill).update(doctype_id=old["type"], fields=values, doctag_ids=tags)

    same = await (here / "documents" / bill / "copy").create()
    assert (same["fields"], same["doctag_ids"], same["not_carried"]) == (values, tags, [])
    await (here / "documents" / same["id"]).remove()

    for verb in ("copy", "move"):
        route = here / "folders" / desk.outer / verb
        reply = (await route.post(workspace_id=far.id, parent_id=None)).json()
        assert losses(reply).keys() - {("note", None)} == {
            *(("doctag", "Lost"), ("field", "out"), ("field", "day"))
        }
        [arrived] = (await (there / "documents").read(folder_id=reply["id"]))["items"]
        [inner] = await (there / "folders").ids(parent_id=reply["id"])
        [linked] = await (there / "documents").ids(folder_id=inner)
        assert arrived["fields"] == {"total": 0, "by": new["by"], "see": linked}
        assert (arrived["doctype_id"], arrived["doctag_ids"]) == (new["type"], [kept["id"]])


async def test_what_is_hidden_is_neither_copied_nor_mentioned(server, owner, ws, desk):
    place = desk.place
    user = await member_with(server, owner, ws, "viewall", "upload", "downloaddocs")
    await (place / "folders" / desk.inner).update(restricted=True)
    below = await (place / "folders").create(name="Below", parent_id=desk.inner)
    await (place / "shares").create(folder_id=below["id"], email=user.email, role_id=1)
    await (place / "shares").create(folder_id=desk.outer, email=owner.email + "x", role_id=2)
    link = [{"name": "see", "type": "document"}]
    linking = await (place / "doctypes").create(name="Linking", custom_fields=link)
    banning = await (place / "doctypes").create(name="Banning", download=False)
    open_, banned = [await upload(place, folder_id=desk.outer) for _ in range(2)]
    await (place / "documents" / banned).update(doctype_id=banning["id"])
    await (place / "documents" / open_).update(
        doctype_id=linking["id"], fields={"see": desk.document}
    )
    await (place / "documents" / open_ / "notes").create(text="Mine", visibility="private")

    theirs = workspace_of(user, ws)
    copy = await (theirs / "folders" / desk.outer / "copy").create()
    assert (copy["owner"], losses(copy)) == (user.email, {("document", None): 1})
    assert await (place / "folders").ids(parent_id=copy["id"]) == []
    [document] = (await (place / "documents").read(folder_id=copy["id"]))["items"]
    assert document["fields"] == {}
    assert refusal(await (theirs / "documents" / banned / "copy").post()) == (
        403,
        "doctype_forbids",
    )
    assert refusal(await (theirs / "documents" / desk.document / "copy").post())[0] == 404
    assert (await (theirs / "folders" / below["id"] / "copy").create())["parent_id"] is None


async def test_a_restricted_copy_lets_in_only_the_copier(server, owner, desk, far):
    await (desk.place / "folders" / desk.inner).update(restricted=True)
    flags = ("viewall", "upload", "downloaddocs")
    copier = await member_with(server, owner, far.id, *flags, "sharews")
    other = await member_with(server, owner, far.id, *flags)

    async def copy(user):
        await (desk.place / "members").create(email=user.email, role_id=0)
        theirs = workspace_of(user, desk.place.path.rpartition("/")[2])
        return await (theirs / "folders" / desk.outer / "copy").post(workspace_id=far.id)

    assert refusal(await copy(other)) == (403, "missing_flag")
    assert await names(far.place) == []
    body(await copy(copier), 201)
    assert await names(workspace_of(copier, far.id)) == ["/Outer", "/Outer/Inner"]
    outside = workspace_of(other, far.id)
    assert (await names(outside), await (outside / "documents").ids()) == (["/Outer"], [])
    assert "Inner" not in str(await feed(outside))


async def test_a_copy_goes_neither_into_itself_nor_too_deep(make_server):
    owner = await (await make_server(max_folder_depth=2)).user()
    here, there = [
        body(await owner.api.post("/workspaces", json={"name": n}), 201)["id"] for n in "ab"
    ]
    desk, far = (
        await furnish(owner, here),
        SimpleNamespace(id=there, place=workspace_of(owner, there)),
    )
    copy = desk.place / "folders" / desk.outer / "copy"
    assert refusal(await copy.post(parent_id=desk.inner)) == (409, "folder_cycle")
    parent_id = (await (far.place / "folders").create(name="Shelf"))["id"]
    for route in (copy, desk.place / "folders" / desk.outer / "move"):
        reply = await route.post(workspace_id=far.id, parent_id=parent_id)
        assert refusal(reply) == (409, "folder_too_deep")
    await (desk.place / "folders" / desk.inner / "copy").create(
        workspace_id=far.id, parent_id=parent_id
    )


async def test_a_mirror_is_a_source_and_no_destination(owner, ws, desk, far):
    made = body(await owner.api.post("/workspaces", json={"name": "M", "master_id": int(ws)}), 201)
    await (desk.place / "folders").create(name="Secret", parent_id=desk.outer, restricted=True)
    copy = workspace_of(owner, made["id"]) / "folders" / desk.outer / "copy"
    assert refusal(await copy.post()) == (403, "mirror_read_only")
    await copy.create(workspace_id=far.id)
    assert await names(far.place) == ["/Outer", "/Outer/Inner"]


async def test_a_retry_copies_once(owner, desk, far):
    path, key = f"{desk.place.path}/documents/{desk.document}/copy", {"Idempotency-Key": "k"}
    first, second = [
        body(await owner.api.post(path, json={"workspace_id": far.id}, headers=key), 201)
        for _ in range(2)
    ]
    assert first == second
    assert await (far.place / "documents").ids() == [first["id"]]


async def test_copies_and_moved_things_are_found_by_search(owner, desk, far):
    async def found(words):
        reply = await owner.api.get("/search", params={"q": words, "workspace_id": far.id})
        return [item["id"] for item in body(reply)["items"]]

    document = desk.place / "documents" / desk.document
    await document.update(title="Harvest")
    copy = await (document / "copy").create(workspace_id=far.id, name="Quince")
    assert (await found("quince harvest"), await found("report")) == ([copy["id"]], [])
    body(
        await (desk.place / "folders" / desk.inner / "move").post(
            workspace_id=far.id, parent_id=None
        )
    )
    assert (await found("inner"), await found("kept")) == ([desk.inner], [desk.document])


async def test_the_destinations_quota_holds(server, desk, far):
    await server.sql("UPDATE workspaces SET quota_bytes = 1 WHERE id = $1", far.id)
    for verb in ("copy", "move"):
        reply = await (desk.place / "folders" / desk.outer / verb).post(
            workspace_id=far.id, parent_id=None
        )
        assert refusal(reply) == (413, "quota_exceeded")
    assert (await names(far.place), await (desk.place / "documents").ids()) == ([], [desk.document])
