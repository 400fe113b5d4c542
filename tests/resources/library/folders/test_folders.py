import pytest

from tests.support.typed import (
    MISSING_CONTENT_ID,
    body,
    invalid_fields,
    member_with,
    refusal,
    workspace_of,
)


@pytest.fixture
def folders(owner, ws):
    return workspace_of(owner, ws) / "folders"


async def test_a_parent_left_out_stays_and_null_is_the_top_level(folders):
    parent = await folders.create(name="Parent")
    made = await folders.create(name="Child", parent_id=parent["id"], tags=["a", " a", "b"])
    assert (made["parent_id"], made["tags"]) == (parent["id"], ["a", "b"])
    child = folders / made["id"]
    assert await child.update(name="Kid") == made | {"name": "Kid", "version": 2}
    assert (await child.update(parent_id=None))["parent_id"] is None
    assert body(await (child / "move").post(parent_id=parent["id"]))["parent_id"] == parent["id"]


async def test_refusals_to_move(server, folders, outsider):
    top = (await folders.create(name="Top"))["id"]
    below = (await folders.create(name="Below", parent_id=top))["id"]
    foreign = (await outsider.legacy.create_folder(None)).replace("/", "_")
    move = folders / top / "move"
    async with server.unchanged():
        assert invalid_fields(await move.post()) == ["parent_id"]
        for parent_id in (top, below):
            assert refusal(await move.post(parent_id=parent_id)) == (409, "folder_cycle")
        for parent_id in (MISSING_CONTENT_ID, foreign):
            for reply in (
                await move.post(parent_id=parent_id),
                await folders.post(name="New", parent_id=parent_id),
                await folders.get(parent_id=parent_id),
            ):
                assert refusal(reply) == (404, "parent_folder_not_found")


async def test_lists_and_the_tree_are_in_order_of_name(owner, ws, folders):
    top = await folders.create(name="Plans")
    below = await folders.create(name="100%", parent_id=top["id"])
    assert (await (workspace_of(owner, ws) / "tree").read())["folders"] == [below, top]
    assert await folders.ids() == [below["id"], top["id"]]
    assert await folders.ids(parent_id="top") == await folders.ids(name="LAN") == [top["id"]]
    assert await folders.ids(parent_id=top["id"]) == await folders.ids(name="%") == [below["id"]]


async def test_deleting_takes_all_below_and_its_files(server, owner, ws, folders):
    files = server.stored_files()
    top = await folders.create(name="Top")
    below = await folders.create(name="Below", parent_id=top["id"])
    body(await (workspace_of(owner, ws) / "documents").upload(folder_id=below["id"]), 201)
    await (folders / top["id"]).remove()
    assert refusal(await (folders / below["id"]).get()) == (404, "folder_not_found")
    assert server.stored_files() <= files


async def test_depth_is_limited(make_server):
    owner = await (await make_server(max_folder_depth=1)).user()
    folders = workspace_of(owner, await owner.legacy.create_workspace()) / "folders"
    top = await folders.create(name="Top")
    assert refusal(await folders.post(name="Deep", parent_id=top["id"])) == (409, "folder_too_deep")


async def test_a_path_goes_up_as_far_as_the_caller_sees(server, owner, ws):
    student = await member_with(server, owner, ws, "viewown", "upload")
    folders, own = workspace_of(owner, ws) / "folders", workspace_of(student, ws) / "folders"
    top, middle = await folders.create(name="Top"), await own.create(name="Middle")
    leaf = await own.create(name="Leaf", parent_id=middle["id"])
    await (folders / middle["id"]).update(parent_id=top["id"])
    for view, names in ((folders, ["Top", "Middle", "Leaf"]), (own, ["Middle", "Leaf"])):
        path = (await (view / leaf["id"] / "path").read())["items"]
        assert ([folder["name"] for folder in path], path[0]["parent_id"]) == (names, None)
    assert refusal(await (own / top["id"] / "path").get()) == (404, "folder_not_found")
