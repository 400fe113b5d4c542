"""A new address shows everywhere, and a suspension ends all access."""

import asyncio

import pytest
from httpx import URL

from annotate_ws.core.auth import service as auth
from annotate_ws.core.auth.repository import VALID_INVITATIONS
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Unauthenticated
from annotate_ws.resources.identity.accounts.schemas import AccountUpdate
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderCreate
from annotate_ws.resources.lifecycle.account_flows import changes
from annotate_ws.storage.db.rows.declaration import ROW_TYPES, STORED_REPLY, Address, columns
from tests.support.typed import Resource, body, one_of_everything, refusal, workspace_of
from tests.support.users import unique_email


async def account_of(user, admin):
    [account] = (await Resource(admin.api, "/accounts").read(email=user.email))["items"]
    return Resource(admin.api, f"/accounts/{account['id']}")


async def join(owner, ws, user, role_id=0):
    members = workspace_of(owner, ws) / "members"
    return await members.create(email=user.email, role_id=role_id, send_invitation=False)


async def columns_holding(server, email):
    searched = await server.sql(
        """SELECT table_name, column_name, data_type FROM information_schema.columns
           WHERE table_schema = 'public' AND data_type IN ('text', 'jsonb', 'ARRAY', 'bytea')"""
    )
    selects = [
        f"""SELECT '{table}', '{column}' FROM {table} WHERE strpos({
            f"encode({column}, 'escape')" if kind == "bytea" else f'"{column}"::text'
        }, $1) > 0"""
        for table, column, kind in searched
    ]
    return {tuple(row) for row in await server.sql(" UNION ".join(selects), email)}


async def leave_traces(owner, jill, ws):
    """Puts Jill's address in every column that a member's can be in."""
    ours, hers = workspace_of(owner, ws), workspace_of(jill, ws)
    await join(owner, ws, jill)
    folder = await (hers / "folders").create(name="Hers")
    await (hers / "shares").create(folder_id=folder["id"], email=unique_email(), role_id=2)
    await (ours / "shares").create(folder_id=folder["id"], email=jill.email, role_id=2)
    document = hers / "documents" / body(await (hers / "documents").upload(), 201)["id"]
    await jill.api.put(f"{document.path}/file", files={"file": ("report.pdf", b"%PDF-1.7")})
    await (document / "notes").create(text="Mine")
    note = await (Resource(owner.api, document.path) / "notes").create(text="Ours")
    await (document / "notes" / note["id"]).update(text="Edited")
    await document.update(allowed_annotators=[jill.email], denied_annotators=[jill.email])
    trashed = await (ours / "folders").create(name="Trashed")
    body(await (hers / "folders" / trashed["id"] / "trash").post())
    return document.path


async def test_no_column_keeps_the_old_address(server, owner, ws, server_admin):
    jill, new = await server.user(), unique_email()
    await one_of_everything(jill)
    await leave_traces(owner, jill, ws)
    await server.sql("INSERT INTO contacts SELECT id, $1 FROM accounts WHERE id = 1", jill.email)
    await server.sql(
        "INSERT INTO mails (id, recipient, subject, body, due_at) VALUES ($1, $2, '', '', $3)",
        "waiting",
        jill.email,
        (await server.sql("SELECT now() + interval '1 day'"))[0][0],
    )
    retried = {"json": {"name": "Once"}, "headers": {"Idempotency-Key": "once"}}
    first = body(await jill.api.post(f"/workspaces/{ws}/folders", **retried), 201)
    # What a message says was true when it was written.
    before = await columns_holding(server, jill.email) - {("mails", "body")}
    assert before == {
        (table, column.name)
        for table, row_type in ROW_TYPES.items()
        for column in columns(row_type)
        if isinstance(column.holds, Address) or column.holds is STORED_REPLY
    }, "`leave_traces` must put the address in every column that can hold one"

    assert (await (await account_of(jill, server_admin)).update(email=new))["email"] == new

    assert await columns_holding(server, jill.email) <= {("mails", "body")}
    assert await columns_holding(server, new) == before
    again = body(await jill.api.post(f"/workspaces/{ws}/folders", **retried), 201)
    assert again == first | {"owner": new}
    await server.sql("DELETE FROM mails WHERE id = 'waiting'")


async def test_etags_mirrors_feeds_and_deny_lists_follow(server, owner, ws):
    jill, new = await server.managed_user(owner), unique_email()
    document = await leave_traces(owner, jill, ws)
    mirror = await owner.legacy.create_workspace(mirror=ws)
    here = f"/workspaces/{ws}"
    paths = [f"{here}/{each}" for each in ("tree", "members", "shares", "trash", "events")]
    paths += [document, f"{document}/notes/2", f"{document}/file-versions"]
    [item] = body(await owner.api.get(f"{here}/trash"))["items"]
    paths += [f"{here}/trash/{item['id']}"]
    before = {path: await owner.api.get(path) for path in [*paths, f"/workspaces/{mirror}/tree"]}

    await (await account_of(jill, owner)).update(email=new)

    for path, old in before.items():
        reply = await owner.api.get(path, headers={"If-None-Match": old.headers.get("ETag", '"0"')})
        assert (jill.email in old.text, jill.email in reply.text) == (True, False), path
        assert new in reply.text, path
    cursor = before[f"/workspaces/{mirror}/tree"].json()["cursor"]
    told = (await (workspace_of(owner, mirror) / "events").read(cursor=cursor))["items"]
    assert {"folder.updated", "document.updated", "note.updated"} <= {e["type"] for e in told}
    notes = Resource(server.acting_as(owner, new).api, document) / "notes"
    assert refusal(await notes.post(text="Now?")) == (403, "annotator_barred")


async def test_an_earlier_holder_of_the_address_keeps_it(server, owner, ws):
    jill = await server.managed_user(owner)
    await leave_traces(owner, jill, ws)
    await (await account_of(jill, owner)).remove()
    await join(owner, ws, await server.managed_user(owner, jill.email))
    new = unique_email()
    await (await account_of(jill, owner)).update(email=new)
    assert await columns_holding(server, new) == {
        ("accounts", "email"),
        ("members", "email"),
        ("events", "resource"),
        ("documents", "allowed_annotators"),
        ("documents", "denied_annotators"),
    }
    assert new not in str(await server.sql("SELECT resource->'owner' FROM events"))


async def test_a_write_that_began_under_the_old_address_is_refused(server, owner, ws, server_admin):
    runtime = server.app.state.runtime
    ctx = Context(runtime, await auth.by_token(runtime, owner.token), "typed")
    await (await account_of(owner, server_admin)).update(email=unique_email())
    with pytest.raises(Conflict, match="address has just changed"):
        await folders.create(ctx, int(ws), FolderCreate(name="Late"))
    assert await columns_holding(server, owner.email) == set()


async def test_refusals_change_nothing(server, owner, outsider, server_admin):
    jill = await server.managed_user(owner)
    hers = await account_of(jill, owner)
    own = [await account_of(each, each) for each in (jill, owner, server_admin)]
    async with server.unchanged():
        taken = await hers.patch(email=outsider.email, suspended=True, sig="J")
        assert refusal(taken) == (409, "account_exists")
        for change in ({"email": unique_email()}, {"suspended": True}):
            assert (await Resource(outsider.api, hers.path).patch(**change)).status_code == 404
            for account in own:
                assert refusal(await account.patch(**change)) == (403, "admin_only")
        await own[0].update(email=jill.email, suspended=False)


@pytest.mark.parametrize("given", ["membership", "share", "sign-in"])
async def test_what_another_tenant_gave_is_left_to_a_server_admin(
    server, owner, ws, outsider, server_admin, given
):
    jill = await server.managed_user(outsider)
    if given == "membership":
        await join(owner, ws, jill)
    elif given == "sign-in":
        link = "INSERT INTO provider_links SELECT 'idp', id, id FROM accounts WHERE email = $1"
        await server.sql(link, jill.email)
    else:
        folder = await (workspace_of(owner, ws) / "folders").create(name="Shared")
        shares = workspace_of(owner, ws) / "shares"
        await shares.create(folder_id=folder["id"], email=jill.email, role_id=2)
    account = await account_of(jill, outsider)
    for change in ({"email": unique_email()}, {"suspended": True}):
        async with server.unchanged():
            assert refusal(await account.patch(**change)) == (409, "account_in_use")
        changed = await Resource(server_admin.api, account.path).update(**change)
        assert changed.items() >= change.items()
    assert refusal(await account.patch(suspended=False)) == (409, "account_in_use")


async def test_a_suspension_ends_every_way_in_until_it_is_lifted(server, owner, ws, server_admin):
    jill, runtime = await server.managed_user(owner), server.app.state.runtime
    browser = server.browser()
    await browser.get("/php/loginAs.php", params=owner.legacy.credentials("loginAs.php"))
    streaming = await auth.by_token(runtime, owner.token)
    account = await account_of(owner, server_admin)
    link = URL((await Resource(owner.api, "/sign-in-links").create())["url"]).raw_path.decode()

    await account.update(suspended=True)
    assert not (await server.browser().get(link)).cookies
    for user in (owner, jill):
        assert refusal(await user.api.get("/me")) == (401, "account_suspended")
    as_owner = server.acting_as(server_admin, owner.email)
    assert refusal(await as_owner.api.get("/me")) == (403, "account_suspended")
    assert "suspended" in await owner.legacy.post("listFolders.php", ws=ws)
    assert (await browser.get("/php/documents.php")).status_code == 401
    with pytest.raises(Unauthenticated):
        await auth.recheck(runtime, streaming)

    await account.update(suspended=False)
    assert (await server.browser().get(link)).cookies
    assert body(await owner.api.get("/me"))["account"]["suspended"] is False
    assert (await browser.get("/php/documents.php", params={"ws": ws})).status_code == 200


async def test_one_server_admin_always_remains(make_server):
    server = await make_server()
    await server.user(server_admin=True)
    admins = await server.sql("SELECT email FROM accounts WHERE is_server_admin")
    suspend, runtime = AccountUpdate(suspended=True), server.app.state.runtime
    results = await asyncio.gather(
        *(changes.update_as_operator(runtime, email, suspend) for (email,) in admins),
        return_exceptions=True,
    )
    assert [each.code for each in results if isinstance(each, Exception)] == ["last_server_admin"]


async def test_an_invitation_follows_and_its_old_links_end(server, owner, ws):
    jill = await server.managed_user(owner)
    await (workspace_of(owner, ws) / "members").create(email=jill.email, role_id=1)
    standing = f"SELECT invitation.id {VALID_INVITATIONS} AND account.email = $1"
    [(invitation,)] = await server.sql(standing, jill.email)
    link = "INSERT INTO invitation_links VALUES ('mailed', $1, now() + interval '1 day')"
    await server.sql(link, invitation)
    changed = await (await account_of(jill, owner)).update(email=unique_email())
    assert [tuple(row) for row in await server.sql(standing, changed["email"])] == [(invitation,)]
    assert not await server.sql("SELECT FROM invitation_links WHERE secret_hash = 'mailed'")
