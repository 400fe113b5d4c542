import random

import pytest

from tests.support.typed import body, member_with, refusal, workspace_of

FLAGS = ["upload", "editfiles", "purge", "annotate", "downloaddocs", "adminws"]


def decisions(grant):
    return {(each["action"], each["whose"]): each for each in grant["decisions"]}


@pytest.mark.parametrize("seed", range(8))
async def test_what_it_says_is_what_happens(server, owner, ws, seed):
    rng = random.Random(seed)
    place = workspace_of(owner, ws)
    own = workspace_of(await member_with(server, owner, ws, "viewall", "upload"), ws)
    folder_id = (await (rng.choice([place, own]) / "folders").create(name="A"))["id"]
    uploaded = await (rng.choice([place, own]) / "documents").upload(folder_id=folder_id)
    document, folder = own / "documents" / body(uploaded, 201)["id"], own / "folders" / folder_id
    await (place / "roles" / 3).update(flags={flag: rng.random() < 0.4 for flag in FLAGS})
    for thing, action, attempt in (
        (document, "download", (document / "file").get),
        (document, "add_note", lambda: (document / "notes").post(text="")),
        (document, "change_content", lambda: document.patch(name="B")),
        (own, "manage_roles", lambda: (own / "roles").post(name="B")),
        (folder, "add_content", lambda: (own / "folders").post(name="B")),
        (folder, "change_content", lambda: folder.patch(name="B")),
        (folder, "delete_content", folder.delete),
    ):
        grant = await (thing / "access").read()
        [said] = [each for each in grant["decisions"] if each["action"] == action]
        reply = await attempt()
        assert said["allowed"] == reply.is_success, (action, said)
        assert said["detail"] == (None if reply.is_success else reply.json()["detail"])


async def test_it_names_the_role_and_the_flag(server, owner, ws):
    user = await member_with(server, owner, ws, "useradmin", "viewown")
    grant = await (workspace_of(user, ws) / "access").read()
    assert (grant["via"], grant["role_id"], grant["role_name"]) == ("role", 3, "Own")
    said = decisions(grant)
    assert (said["add_members", None]["flag"], said["add_members", None]["granted_by"]) == (
        "sharews",
        "useradmin",
    )
    assert said["view_content", "own"]["allowed"]
    assert said["view_content", "others"]["code"] == "missing_flag"
    assert refusal(await (workspace_of(user, ws) / "grants").get()) == (403, "missing_flag")


async def test_admins_learn_who_has_access_and_how(make_server):
    server = await make_server()
    root, tenant = await server.user(server_admin=True), await server.user()
    owner = await server.managed_user(tenant)
    ws = await owner.legacy.create_workspace()
    mirror = await owner.legacy.create_workspace(mirror=ws)
    student = await member_with(server, owner, ws, "viewown", "upload")
    await member_with(server, owner, ws, "viewown")
    guest = await member_with(server, owner, mirror, "viewall")
    folder = await (workspace_of(student, ws) / "folders").create(name="Essay")
    grants = workspace_of(owner, ws) / "folders" / folder["id"] / "grants"
    page = await grants.read()
    overseers = [
        (root.email, "server_admin"),
        (tenant.email, "account_admin"),
        (owner.email, "owner"),
    ]
    assert [(each["user"], each["via"], each["through_mirror"]) for each in page["items"]] == [
        *((*each, False) for each in (*overseers, (student.email, "role"))),
        *((*each, True) for each in (*overseers, (guest.email, "role"))),
    ]
    assert decisions(page["items"][3])["view_content", "own"]["granted_by"] == "viewown"
    assert decisions(page["items"][-1])["add_content", None]["code"] == "mirror_read_only"
    first = await grants.read(limit=4)
    assert (
        first["items"] + (await grants.read(cursor=first["next_cursor"]))["items"] == page["items"]
    )
