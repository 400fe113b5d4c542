"""Who may share and restrict, and what becomes of shares."""

from email import message_from_bytes, policy

import pytest

from tests.support.typed import MISSING_CONTENT_ID, body, member_with, refusal, workspace_of
from tests.support.users import unique_email
from tests.support.waiting import eventually

LATER = "2999-01-01T00:00:00Z"
MANAGER = ("viewall", "annotate", "editfiles", "sharews")


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def folder_id(place):
    return (await (place / "folders").create(name="Pay"))["id"]


async def role_with(place, *flags):
    return (await (place / "roles").create(name="Role", flags=dict.fromkeys(flags, True)))["id"]


async def guest_with(server, place, folder_id, role_id, **more):
    guest = await server.user()
    await (place / "shares").create(folder_id=folder_id, email=guest.email, role_id=role_id, **more)
    return workspace_of(guest, place.path.rpartition("/")[2])


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"role_id": 99}, 404, "role not found"),
        ({"email": None, "group_id": 99}, 404, "group not found"),
        ({"folder_id": MISSING_CONTENT_ID}, 404, "folder not found"),
        ({"expires_at": "2020-01-01T00:00:00Z"}, 422, "expires_at: must be in the future"),
        ({"expires_at": "2999-01-01T00:00:00"}, 422, "expires_at: "),
        ({"expires_at": 32503680000}, 422, "expires_at: must be a time"),
        ({"expires_at": "9999-12-31T23:59:59-05:00"}, 422, "expires_at: is out of range"),
        ({"group_id": 1}, 422, "exactly one of email and group_id"),
        ({"email": None}, 422, "exactly one of email and group_id"),
        ({"document_id": MISSING_CONTENT_ID}, 422, "exactly one of folder_id and document_id"),
        ({"folder_id": None}, 422, "exactly one of folder_id and document_id"),
        ({"message": "Hello", "send_invitation": False}, 422, "message: would reach nobody"),
    ],
)
async def test_bad_input_changes_nothing(server, place, folder_id, change, status, cause):
    fields = {"folder_id": folder_id, "email": unique_email(), "role_id": 2} | change
    async with server.unchanged():
        reply = await (place / "shares").post(**fields)
    assert reply.status_code == status
    assert cause in reply.json()["detail"]


async def test_nobody_gives_more_than_they_have_there(server, place, folder_id):
    role_id = await role_with(place, *MANAGER)
    shares = await guest_with(server, place, folder_id, role_id, expires_at=LATER) / "shares"
    new = {"folder_id": folder_id, "email": unique_email()}
    assert refusal(await shares.post(**new, role_id=1)) == (403, "exceeds_own_flags")
    assert refusal(await (shares / 1).patch(expires_at=None)) == (403, "exceeds_own_flags")
    await shares.create(**new, role_id=2)
    assert refusal(await shares.post(**new, role_id=2)) == (409, "already_shared")


async def test_a_holder_sees_and_may_end_only_their_own_share(server, place, folder_id):
    first, _ = [await guest_with(server, place, folder_id, 1) for _ in range(2)]
    assert await (first / "shares").ids() == [1]
    assert refusal(await (first / "shares" / 2).delete())[0] == 404
    assert refusal(await (first / "shares" / 1).patch(role_id=0)) == (403, "missing_flag")
    await (first / "shares" / 1).remove()
    assert await (place / "shares").ids() == [2]


async def test_whoever_restricts_stays_in(server, owner, ws, place, folder_id):
    manager = await member_with(server, owner, ws, "viewall", "sharews")
    folder = workspace_of(manager, ws) / "folders" / folder_id
    await folder.update(restricted=True)
    [share] = (await (place / "shares").read())["items"]
    assert (share["email"], share["role_id"]) == (manager.email, 3)
    assert (await folder.update(restricted=False))["restricted"] is False


async def test_leaving_a_restricted_folder_takes_the_right_to_share(
    server, owner, ws, place, folder_id
):
    await (place / "folders" / folder_id).update(restricted=True)
    document_id = body(await (place / "documents").upload(folder_id=folder_id), 201)["id"]
    editor = await member_with(server, owner, ws, "viewall", "editfiles")
    share = await (place / "shares").create(folder_id=folder_id, email=editor.email, role_id=3)
    document = workspace_of(editor, ws) / "documents" / document_id
    assert refusal(await document.patch(folder_id=None)) == (403, "missing_flag")
    await (place / "shares" / share["id"]).update(role_id=await role_with(place, *MANAGER))
    assert (await document.update(folder_id=None))["folder_id"] is None


async def test_a_drop_box_shows_each_their_own(server, place, folder_id):
    role_id = await role_with(place, "viewown", "upload")
    guests = [await guest_with(server, place, folder_id, role_id) for _ in range(2)]
    made = [body(await (each / "documents").upload(folder_id=folder_id), 201) for each in guests]
    for guest, document in zip(guests, made, strict=True):
        assert await (guest / "documents").ids(folder_id=folder_id) == [document["id"]]
        assert refusal(await (guest / "documents").upload()) == (403, "missing_flag")


async def test_groups_and_roles_are_no_way_round_a_restriction(server, owner, ws, place, folder_id):
    await (place / "folders" / folder_id).update(restricted=True)
    clerk = await member_with(server, owner, ws, *MANAGER, "useradmin", "rolesadmin")
    await (place / "groups").create(name="Payroll")
    await (place / "shares").create(folder_id=folder_id, group_id=1, role_id=2)
    bare = await role_with(place)
    await (place / "shares").create(folder_id=folder_id, email=clerk.email, role_id=bare)
    own = workspace_of(clerk, ws)
    for reply in (
        await (own / "groups" / 1).patch(member_ids=[2]),
        await (own / "roles" / bare).patch(flags={"viewall": True}),
    ):
        assert refusal(reply) == (403, "exceeds_own_flags")


async def test_shares_end_with_what_they_stand_on(server, owner, ws, place, folder_id):
    shares, role_id = place / "shares", await role_with(place, "viewall")
    inner = (await (place / "folders").create(name="Inner", parent_id=folder_id))["id"]
    member, guest = await member_with(server, owner, ws), await server.managed_user(owner)
    await (place / "groups").create(name="All")
    for holder in ({"email": member.email}, {"group_id": 1}, {"email": guest.email}):
        await shares.create(folder_id=folder_id, role_id=role_id, **holder)
    await shares.create(folder_id=inner, email=unique_email(), role_id=role_id)
    assert refusal(await (place / "roles" / role_id).delete()) == (409, "role_in_use")
    await (place / "members" / 2).remove()
    await (place / "groups" / 1).remove()
    await guest.legacy.ok("apiDeleteAccount.php", delete=1)
    assert await shares.ids() == [4]
    await (place / "folders" / folder_id).remove()
    assert await shares.ids() == []
    await (place / "roles" / role_id).remove()


async def test_an_archive_lets_shares_only_shrink(server, place, folder_id):
    await guest_with(server, place, folder_id, 1)
    await place.update(archived=True)
    share = place / "shares" / 1
    await share.update(role_id=2, expires_at=LATER)
    for change in ({"role_id": 1}, {"expires_at": None}):
        assert refusal(await share.patch(**change)) == (409, "workspace_archived")
    await share.remove()


async def test_a_field_does_not_name_a_hidden_document(server, place, folder_id):
    await (place / "doctypes").create(name="T", custom_fields=[{"name": "see", "type": "document"}])
    hidden = body(await (place / "documents").upload(), 201)["id"]
    shown = body(await (place / "documents").upload(folder_id=folder_id), 201)["id"]
    await (place / "documents" / shown).update(doctype_id=1, fields={"see": hidden})
    guest = await guest_with(server, place, folder_id, 0)
    before = await (guest / "documents" / shown).get()
    for kind in ("documents", "events"):
        assert hidden not in (await (guest / kind).get()).text
    assert hidden not in (await (guest / "documents" / shown).patch(fields={}, name="N")).text
    await (place / "documents" / hidden).update(folder_id=folder_id)
    assert before.json()["fields"] == {}
    assert (await (guest / "documents" / shown).read())["fields"] == {"see": hidden}


async def test_mail_goes_to_each_holder_unless_turned_off(server, owner, ws, place, folder_id):
    member, quiet = await member_with(server, owner, ws), unique_email()
    await (place / "groups").create(name="All", member_ids=[1, 2])
    share = {"folder_id": folder_id, "role_id": 2}
    await (place / "shares").create(**share, email=quiet, send_invitation=False)
    await (place / "shares").create(**share, group_id=1, message="For\nyou")

    def about_it():
        files = server.settings.mail_dir.glob("*.eml")
        mails = (message_from_bytes(path.read_bytes(), policy=policy.default) for path in files)
        return [mail for mail in mails if folder_id in mail.get_content()]

    [mail] = await eventually(about_it)
    assert mail["To"] == member.email
    assert "> For\n> you" in mail.get_content().replace("\r", "")
    assert not await server.sql("SELECT FROM mails WHERE recipient = ANY($1)", [quiet, owner.email])
