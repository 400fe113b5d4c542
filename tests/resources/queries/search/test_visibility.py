"""A search finds what its caller sees, and nothing else."""

from tests.resources.queries.search.test_finding import found
from tests.support.typed import Resource, body, member_with, refusal, workspace_of


async def test_a_hidden_note_causes_no_hit(server, owner, ws):
    member = await member_with(server, owner, ws, "viewall")
    documents = workspace_of(owner, ws) / "documents"
    made = body(await documents.upload(), 201)
    notes = documents / made["id"] / "notes"
    await notes.create(text="open")
    opener = await notes.create(text="secret")
    await notes.create(text="answer", reply_to=opener["id"])
    assert await found(member, "report open secret answer") == [made["id"]]
    await (notes / opener["id"]).update(visibility="private")
    for q in ("secret", "answer", "open secret", "report secret"):
        assert (await found(member, q), await found(owner, q)) == ([], [made["id"]])
    assert await found(member, "open report") == [made["id"]]


async def test_a_guest_gets_full_pages_among_hidden_things(server, owner, ws, outsider):
    place, guest, given = workspace_of(owner, ws), await server.user(), []
    top = await (place / "folders").create(name="Plan")
    for number in range(14):
        folder = await (place / "folders").create(name=f"Plan {number:02}", parent_id=top["id"])
        if number in (7, 8, 13):
            await (place / "shares").create(folder_id=folder["id"], email=guest.email, role_id=2)
            given.append(folder["id"])
    page = await Resource(guest.api, "/search").read(q="plan", limit=1)
    folder = await (workspace_of(guest, ws) / "folders" / given[0]).read()
    assert folder["parent_id"] is None
    hit = {"kind": "folder", "id": given[0], "name": "Plan 07", "workspace_id": int(ws)}
    assert page["items"] == [hit | {"folder": folder, "document": None}]
    assert await found(guest, "plan", limit=1) == await found(guest, "plan") == given
    assert await found(outsider, "plan") == []
    reply = await Resource(outsider.api, "/search").get(q="plan", workspace_id=ws)
    assert refusal(reply) == (404, "workspace_not_found")


async def test_later_rounds_keep_ones_own_things_and_all_below_a_share(server, owner, ws):
    member = await member_with(server, owner, ws, "viewown", "upload")
    place = workspace_of(owner, ws)
    for number in range(5):
        await (place / "folders").create(name=f"A plan {number}")
    own = await (workspace_of(member, ws) / "folders").create(name="My plan")
    outer = await (place / "folders").create(name="Outer")
    inner = await (place / "folders").create(name="Inner", parent_id=outer["id"])
    made = body(await (place / "documents").upload(folder_id=inner["id"]), 201)
    await (place / "documents" / made["id"] / "notes").create(text="plan")
    await (place / "shares").create(folder_id=outer["id"], email=member.email, role_id=2)
    assert await found(member, "plan", limit=1) == [own["id"], made["id"]]


async def test_a_thing_is_listed_once_through_a_workspace_that_shows_it(server, owner, ws):
    folders = workspace_of(owner, ws) / "folders"
    plan = await folders.create(name="Plan")
    walled = await folders.create(name="Plan B", restricted=True)
    mirror = await Resource(owner.api, "/workspaces").create(name="Mirror", master_id=int(ws))
    member = await member_with(server, owner, mirror["id"], "viewall")
    role = await (workspace_of(owner, ws) / "roles").create(name="In", flags={"accessws": True})
    await (workspace_of(owner, ws) / "members").create(email=member.email, role_id=role["id"])

    async def places(api):
        page = await Resource(api, "/search").read(q="plan")
        return [(item["id"], item["workspace_id"]) for item in page["items"]]

    assert await places(owner.api) == [(plan["id"], int(ws)), (walled["id"], int(ws))]
    assert await places(member.api) == [(plan["id"], mirror["id"])]
    token = await Resource(owner.api, "/tokens").create(workspace_id=mirror["id"], read_only=True)
    bound = server.api(token["token"])
    assert await places(bound) == [(plan["id"], mirror["id"])]
    assert refusal(await Resource(bound, "/search").get(q="plan", workspace_id=ws))[0] == 404


async def test_acting_for_someone_opens_only_the_signers_tenant(server, owner, ws, outsider):
    managed = await server.managed_user(owner)
    folder_ids = []
    for host, place_id in ((owner, ws), (outsider, await outsider.legacy.create_workspace())):
        place = workspace_of(host, place_id)
        folder_ids.append((await (place / "folders").create(name="Plan"))["id"])
        await (place / "members").create(email=managed.email, role_id=1)
    assert await found(server.acting_as(owner, managed.email), "plan") == folder_ids[:1]


async def test_ones_private_workspace_is_searched(owner):
    await owner.legacy.upload(None, "Diary.pdf")
    assert len(await found(owner, "diary")) == 1
