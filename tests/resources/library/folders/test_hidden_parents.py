import pytest

from tests.support.typed import body, member_with, workspace_of


@pytest.mark.parametrize(("kind", "parent"), [("folders", "parent_id"), ("documents", "folder_id")])
async def test_only_a_real_move_takes_a_thing_from_a_hidden_parent(server, owner, ws, kind, parent):
    owners = workspace_of(owner, ws)
    guests = workspace_of(await member_with(server, owner, ws, "viewall", "upload"), ws)
    hidden = (await (owners / "folders").create(name="Hidden"))["id"]
    own = (await (guests / "folders").create(name="Own"))["id"]
    make = (guests / kind).post if kind == "folders" else (guests / kind).upload
    made = body(await make(name="Mine", **{parent: hidden}), 201)["id"]
    await (owners / "roles" / 3).update(flags={"viewall": False, "viewown": True})

    for sent, stored in ((None, hidden), (own, own), (None, None)):
        reply = await (guests / kind / made).update(name=f"In {sent}", **{parent: sent})
        assert (reply["name"], reply[parent]) == (f"In {sent}", sent)
        assert (await (owners / kind / made).read())[parent] == stored
