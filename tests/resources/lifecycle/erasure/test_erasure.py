import asyncio
import secrets
import zipfile
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest

from annotate_ws.operations.backup import service as backup
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure
from tests.cli.shell import Shell
from tests.support.typed import Resource, body, refusal, workspace_of
from tests.support.users import unique_email
from tests.support.waiting import eventually

OTHER_ROLE = 2


async def keyed(resource, key, **fields):
    reply = await resource.api.post(resource.path, json=fields, headers={"Idempotency-Key": key})
    return body(reply, 201)


async def erase(user, account_id):
    return await user.api.post(f"/accounts/{account_id}/erase")


async def id_of(user):
    return body(await user.api.get("/me"))["account"]["id"]


async def furnish(server, owner):
    """A person who has left every kind of trace. Each of `words` is theirs alone."""
    kinds = ("address", "first", "last", "sig", "alias", "signed", "secret")
    words = {kind: f"{kind}{secrets.token_hex(6)}" for kind in kinds}
    email, root = f"{words['address']}@example.com", Resource(owner.api)
    names = {"first_name": words["first"], "last_name": words["last"], "sig": words["sig"]}
    account = await keyed(root / "accounts", "account", email=email, **names)
    person = server.acting_as(owner, email)
    ours, left = [
        workspace_of(owner, (await (root / "workspaces").create(name=name))["id"])
        for name in ("Plans", "Left")
    ]
    ws = (await ours.read())["id"]
    mirror = workspace_of(owner, (await (root / "workspaces").create(name="M", master_id=ws))["id"])
    theirs = Resource(person.api, ours.path)
    admin_role = (await (ours / "members" / 1).read())["role_id"]
    joining = {"email": email, "role_id": admin_role, "first_name": words["alias"]}
    await keyed(ours / "members", "member", **joining)
    gone = await (left / "members").create(**joining)
    await (Resource(person.api, left.path) / "groups").create(name="Theirs")
    await (left / "members" / gone["id"]).remove()

    await keyed(Resource(person.api, "/tokens"), "token", name="Laptop")
    home = await person.api.put("/me/private-workspace")
    await (workspace_of(person, home.json()["id"]) / "documents").upload(words["secret"].encode())
    folder = await keyed(theirs / "folders", "folder", name="Drafts")
    binned = body(await (theirs / "documents").upload(), 201)
    in_bin = theirs / "documents" / binned["id"]
    await (in_bin / "notes").create(text=words["secret"], visibility="private")
    await (in_bin / "notes").create(text="Stale", signed=words["signed"])
    body(await (in_bin / "trash").post())
    document = body(await (ours / "documents").upload(), 201)
    path = f"documents/{document['id']}"
    body(await person.api.put(f"{theirs.path}/{path}/file", files={"file": ("a.pdf", b"%PDF-2")}))
    await keyed(theirs / path / "notes", "shared", text="Agreed", signed=words["signed"])
    await keyed(theirs / path / "notes", "private", text=words["secret"], visibility="private")
    edited = await (ours / path / "notes").create(text="Typo", signed="boss")
    await (theirs / path / "notes" / edited["id"]).update(text="Mended")
    await (ours / path).update(allowed_annotators=[email])
    barred = body(await (ours / "documents").upload(), 201)
    await (ours / "documents" / barred["id"]).update(denied_annotators=[email])
    trashed = await (ours / "folders").create(name="Old")
    body(await (theirs / "folders" / trashed["id"] / "trash").post())
    guest = unique_email("guest")
    giving = {"folder_id": folder["id"], "role_id": OTHER_ROLE}
    share = await (theirs / "shares").create(email=guest, **giving)
    await keyed(ours / "shares", "share", email=email, **giving)
    await (theirs / "members").create(email=unique_email(), role_id=OTHER_ROLE)
    await server.sql("INSERT INTO contacts VALUES ($1, $2)", await id_of(owner), email)
    return SimpleNamespace(**locals())


async def everything_stored(server, path) -> bytes:
    await backup.back_up(server.settings, server.database_url, path)
    with zipfile.ZipFile(path) as archive:
        parts = [archive.read(name) for name in archive.namelist()]
    return b"".join([*parts, *(each.read_bytes() for each in server.settings.mail_dir.iterdir())])


def found(words, stored: bytes) -> set[str]:
    """Kept answers are saved as hex."""
    return {
        kind
        for kind, word in words.items()
        if word.encode() in stored or word.encode().hex().encode() in stored
    }


@pytest.mark.parametrize("by_themselves", [False, True])
async def test_a_later_backup_holds_no_trace(make_server, tmp_path, by_themselves):
    server = await make_server()
    owner = await server.user()
    it = await furnish(server, owner)

    async def all_delivered():
        return not await server.sql("SELECT FROM mails")

    await eventually(all_delivered)
    queue = "INSERT INTO mails (id, recipient, subject, body, due_at) VALUES ($1, $1, '', $2, $3)"
    later = (await server.sql("SELECT now() + interval '1 day'"))[0][0]
    await server.sql(queue, it.email, f"Hello {it.words['first']}", later)
    await server.sql(queue, it.guest, f"{it.email} has added you", later)
    assert found(it.words, await everything_stored(server, tmp_path / "before")) == set(it.words)

    eraser = await server.give_key(it.email) if by_themselves else owner
    body(await erase(eraser, it.account["id"]), 204)

    assert found(it.words, await everything_stored(server, tmp_path / "after")) == set()
    placeholder = (await (it.ours / "folders" / it.folder["id"]).read())["owner"]
    [(queued,)] = await server.sql("SELECT body FROM mails")
    assert queued == f"{placeholder} has added you"
    files = server.settings.mail_dir.iterdir()
    kept = [message_from_bytes(each.read_bytes(), policy=policy.default) for each in files]
    assert kept
    assert all(placeholder in each.get_content() for each in kept)


async def test_shared_work_stays_under_a_placeholder_that_nobody_can_take(server, owner):
    it = await furnish(server, owner)
    document, share = it.ours / it.path, it.ours / "shares" / it.share["id"]
    lists = [it.ours / "folders", it.mirror / "folders"]
    workspace_ids = [*lists, document, share, it.ours / "trash", document / "file-versions"]
    etags = [(await each.get()).headers["ETag"] for each in workspace_ids]
    cursor = (await (it.ours / "events").read(limit=200))["resume_cursor"]

    body(await erase(owner, it.account["id"]), 204)

    for each, etag in zip(workspace_ids, etags, strict=True):
        reply = await owner.api.get(each.path, headers={"If-None-Match": etag})
        assert (reply.status_code, it.email in reply.text) == (200, False), each.path
    [placeholder] = (await document.read())["allowed_annotators"]
    notes = (await (document / "notes").read())["items"]
    assert [
        (note["text"], note["author"], note["signed"], note["edited_by"]) for note in notes
    ] == [
        ("Agreed", placeholder, "", None),
        ("Mended", owner.email, "boss", placeholder),
    ]
    events = (await (it.ours / "events").read(cursor=cursor))["items"]
    assert events[-1]["exact_type"] == "account.erased"
    last = {(event["type"], event["resource_id"]): event for event in events}
    assert last["folder.updated", it.folder["id"]]["folder"]["owner"] == placeholder
    assert ("note.updated", f"{it.document['id']}/{it.edited['id']}") in last
    assert await share.read() in [event["share"] for event in events]

    await document.update(allowed_annotators=[placeholder, owner.email])
    another = await (it.root / "accounts").create(email=unique_email())
    async with server.unchanged():
        for reply in (
            await (it.root / "accounts" / another["id"]).patch(email=placeholder),
            await (it.root / "accounts").post(email=placeholder),
            await (it.ours / "members").post(email=placeholder, role_id=OTHER_ROLE),
            await (it.ours / "shares").post(email=placeholder, **it.giving),
        ):
            assert refusal(reply) == (422, "address_reserved")
        again = await keyed(it.ours / "members", "member", **it.joining)
        assert (again["email"], again["first_name"]) == (placeholder, "")


async def test_a_namesake_a_longer_address_and_free_text_are_untouched(server, owner, ws):
    place, email = workspace_of(owner, ws), unique_email("jo")
    addresses = [email, f"mary.{email}", f"{email}.au"]
    for address in addresses:
        fields = {"email": address, "role_id": OTHER_ROLE, "first_name": "Jo"}
        last = await keyed(place / "members", address, send_invitation=False, **fields)
    folder = await (place / "folders").create(name=email)
    [account] = (await Resource(owner.api, "/accounts").read(email=email))["items"]
    before = (await (place / "events").read())["items"]

    body(await erase(owner, account["id"]), 204)

    after = (await (place / "events").read())["items"]
    changed = [old for old, new in zip(before, after, strict=False) if old != new]
    assert [event["member"]["email"] for event in changed] == [email]
    assert await (place / "folders" / folder["id"]).read() == folder
    assert await keyed(place / "members", address, send_invitation=False, **fields) == last


async def test_an_earlier_address_is_gone_too(server, owner):
    it = await furnish(server, owner)
    await (it.root / "accounts" / it.account["id"]).update(email=(later := unique_email()))
    body(await erase(owner, it.account["id"]), 204)
    rows = repr(await server.snapshot()).encode()
    assert found(it.words | {"later": later}, rows) == set()


def test_only_the_whole_address_is_replaced_in_text():
    others = "mary.jo@a.org jo@a.org.uk o'jo@a.org jo@a.organic jo@a.org-x.com"
    erasure = Erasure("jo@a.org", "X")
    assert erasure.in_text(f'jo@a.org, "Jo@a.org" {others} jo@a.org.') == f'X, "X" {others} X.'


async def test_it_is_refused_as_deleting_is(server, owner, outsider):
    person = await server.managed_user(owner)
    account_id = await id_of(person)
    owned = await Resource(person.api, "/workspaces").create(name="Theirs")
    async with server.unchanged():
        assert refusal(await erase(outsider, account_id)) == (404, "account_not_found")
        assert refusal(await erase(owner, account_id)) == (409, "account_owns_workspace")
    await workspace_of(person, owned["id"]).remove()
    elsewhere = workspace_of(outsider, await outsider.legacy.create_workspace())
    await (elsewhere / "members").create(email=person.email, role_id=2, send_invitation=False)
    async with server.unchanged():
        assert refusal(await erase(owner, account_id)) == (409, "account_in_use")


async def test_the_operator_erases_by_address(server, owner, ws, tmp_path):
    person = await server.managed_user(owner)
    place = workspace_of(owner, ws)
    await (place / "members").create(email=person.email, role_id=OTHER_ROLE, send_invitation=False)
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": server.database_url})
    said = await asyncio.to_thread(shell.output, "accounts", "erase", person.email, "--yes")
    *_, removed, erased = (await (place / "events").read())["items"]
    assert said == f"Erased. Shared work stays under {removed['member']['email']}."
    assert (erased["exact_type"], erased["api"]) == ("account.erased", "cli")
