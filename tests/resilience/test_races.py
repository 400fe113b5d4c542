"""Calls that race on two server processes over one database, one through each API."""

from collections import Counter

import pytest

from tests.legacy.vocabulary import USERS
from tests.support.typed import Resource, body, workspace_of
from tests.support.users import unique_email
from tests.support.waiting import eventually

pytestmark = pytest.mark.xdist_group("races")


async def test_two_nodes_that_start_together_make_one_schema_and_one_admin(nodes):
    assert len(await nodes[0].sql("SELECT * FROM alembic_version")) == 1
    keys = "SELECT FROM api_keys JOIN accounts a ON a.id = account_id WHERE is_server_admin"
    assert len(await nodes[1].sql(keys)) == 1


@pytest.mark.parametrize("size", [2, 4])
async def test_all_moves_of_a_loop_but_one_succeed(track, size):
    for _ in track.rounds:
        folders = [await track.folder() for _ in range(size)]
        moves = [
            track.legacy.post("apiMoveFolder.php", f=folder, p=folders[number - 1])
            if number % 2
            else (track.typed / "folders" / folder / "move").post(parent_id=folders[number - 1])
            for number, folder in enumerate(folders)
        ]
        assert (await track.race(*moves)).count(False) == 1


async def test_what_is_made_inside_a_folder_being_deleted_goes_with_it(track):
    outcomes = Counter()
    for _ in track.rounds:
        top = await track.folder()
        inner = await track.folder(top)
        deleted, *made = await track.race(
            track.legacy.post("apiDeleteFolder.php", f=top),
            (track.typed / "folders").post(name="New", parent_id=inner),
            (track.typed / "documents").upload(folder_id=inner),
        )
        outcomes.update(made)
        assert deleted
        assert await track.legacy.folders(track.ws) == {}
        assert await track.legacy.documents(track.ws) == []
    print(f"made before the deletion: {outcomes}")


async def test_a_shared_file_goes_with_its_last_holder_and_no_sooner(track):
    here, there = track.typed, [await track.legacy.create_workspace() for _ in range(2)]
    for number in track.rounds[: len(track.rounds) // 3]:
        source = here / "documents" / body(await (here / "documents").upload(b"One"), 201)["id"]
        copies = [(await (source / "copy").create(workspace_id=int(ws)))["id"] for ws in there]
        select = "SELECT DISTINCT file_key FROM documents WHERE id = ANY($1)"
        [(key,)] = await track.first.sql(select, copies)
        far, near = (
            workspace_of(track.owner, ws) / "documents" / copy
            for ws, copy in zip(there, copies, strict=True)
        )
        day, code = copies[0].split("_")
        # By turns, no holder is left, one is being made as the others go, or one is spared.
        late = [(far / "copy").post(workspace_id=int(track.ws))] if number % 3 == 1 else []
        if is_spared := number % 3 == 2:
            await (source / "copy").create()
        outcomes = await track.race(
            source.delete(),
            track.legacy.post("deleteDocument.php", d=day, c=code),
            near.delete(),
            *late,
        )
        survivors = await (here / "documents").ids()
        assert (outcomes[:3], len(survivors)) == ([True] * 3, sum(outcomes[3:]) + is_spared)
        for survivor in survivors:
            assert (await (here / "documents" / survivor / "file").get()).content == b"One"
            await (here / "documents" / survivor).remove()
        file = track.first.settings.data_dir / "files" / key
        await eventually(lambda: not file.exists())  # noqa: B023


async def test_an_address_added_twice_is_one_account_and_one_member(track):
    elsewhere = await track.legacy.create_workspace()
    for _ in track.rounds:
        email = unique_email()
        add = {"action": "add", "email": email.upper(), "roleid": 1, "noemail": 1}
        in_another, *in_one = await track.race(
            track.legacy.post(USERS, ws=elsewhere, **add),
            track.legacy.post(USERS, ws=track.ws, **add),
            (track.typed / "members").post(email=email, role_id=1, send_invitation=False),
        )
        assert (in_another, sorted(in_one)) == (True, [False, True])
        memberships = "SELECT account_id FROM members WHERE lower(email) = $1"
        assert list(Counter(await track.first.sql(memberships, email)).values()) == [2]


async def test_a_role_is_either_deleted_or_assigned(track):
    member_id = await track.legacy.add_member(track.ws, unique_email())
    for _ in track.rounds:
        role_id = (await (track.typed / "roles").create(name="Brief"))["id"]
        deleted, assigned = await track.race(
            (track.typed / "roles" / role_id).delete(),
            track.legacy.post(
                USERS, ws=track.ws, action="setrole", userids=member_id, roleid=role_id
            ),
        )
        assert deleted != assigned
        member = await (track.typed / "members" / member_id).read()
        assert (member["role_id"] == role_id) == assigned


async def test_no_write_of_a_member_follows_their_removal(track):
    writer = await track.first.user()
    folders = workspace_of(writer, track.ws) / "folders"
    for number in track.rounds:
        member_id = await track.legacy.add_member(track.ws, writer.email, noemail=1)
        removed, *written = await track.race(
            track.legacy.post(USERS, ws=track.ws, action="delete", userid=member_id),
            *(folders.post(name=f"<{number}>") for _ in range(3)),
        )
        assert removed
        assert len(await (track.typed / "folders").ids(name=f"<{number}>")) == sum(written)
        last = "SELECT type FROM events WHERE workspace_id = $1 ORDER BY revision DESC LIMIT 1"
        assert await track.first.sql(last, int(track.ws)) == [("member.removed",)]


async def test_calls_that_lock_several_things_do_not_deadlock(track):
    root = Resource(track.owner.api)
    for _ in track.rounds:
        mirror_id = await track.legacy.create_workspace(mirror=track.ws)
        mirror, leaver = workspace_of(track.owner, mirror_id), unique_email()
        await track.legacy.add_member(mirror_id, leaver, noemail=1)
        folder_made, *_ = await track.race(
            track.legacy.post("apiCreateFolder.php", ws=track.ws, n="Shown in both"),
            track.legacy.acting_as(leaver).post("apiDeleteAccount.php", delete=1),
            track.legacy.post("apiDeleteWorkspace.php", ws=mirror_id),
            (track.typed / "members").post(email=leaver, role_id=1, send_invitation=False),
            (track.typed / "mirrors" / mirror_id).delete(),
            mirror.patch(owner=leaver),
            (root / "workspaces").post(name="Late", master_id=int(mirror_id)),
        )
        assert folder_made
