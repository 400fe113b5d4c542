import asyncio
import json
from types import SimpleNamespace

import pytest

from annotate_ws.resources.lifecycle.account_flows import locking
from annotate_ws.resources.lifecycle.tenants import removal
from tests.cli.shell import Shell
from tests.support.typed import Resource, body, one_of_everything, refusal, workspace_of


async def account_of(user):
    return body(await user.api.get("/me"))["account"]


async def remover(admin, user):
    return Resource(admin.api, f"/accounts/{(await account_of(user))['id']}/remove-tenant")


async def admit(owner, workspace_id, user):
    members = workspace_of(owner, workspace_id) / "members"
    await members.create(email=user.email, role_id=0, send_invitation=False)


@pytest.fixture
async def tangle(server, owner, outsider):
    """Two tenants, each a member of the other's workspace and with a mirror of it."""
    theirs = int(await outsider.legacy.create_workspace())
    await admit(outsider, theirs, owner)
    left = body(await (workspace_of(owner, theirs) / "documents").upload(b"stays"), 201)
    files = server.stored_files()
    ids = await one_of_everything(owner)
    await admit(owner, ids["workspace_id"], outsider)
    jill = await server.managed_user(owner)
    await jill.api.put("/me/private-workspace")
    await Resource(owner.api, "/workspaces").create(name="Ours", master_id=theirs)
    mirror = await Resource(outsider.api, "/workspaces").create(
        name="Theirs", master_id=ids["workspace_id"]
    )
    return SimpleNamespace(theirs=theirs, left=left, files=files, ids=ids, mirror=mirror, jill=jill)


async def test_what_the_dry_run_says_is_what_goes(server, server_admin, owner, outsider, tangle):
    remove = await remover(server_admin, owner)
    async with server.unchanged():
        said = body(await remove.post())
    assert (len(said["accounts"]), len(said["workspaces"])) == (4, 4)
    assert (said["document_count"], said["total_bytes"], said["blockers"]) == (1, 16, [])
    assert said["outsiders"] == [
        {"workspace_id": tangle.ids["workspace_id"], "email": outsider.email}
    ]
    assert said["withdrawals"] == [{"workspace_id": tangle.theirs, "email": owner.email}]
    assert [each["id"] for each in said["detached_mirrors"]] == [tangle.mirror["id"]]

    assert body(await remove.post(dry_run=False, confirm=owner.email)) == said | {"removed": True}
    assert await server.sql("SELECT FROM accounts WHERE email = ANY($1)", said["accounts"]) == []
    gone = [each["id"] for each in said["workspaces"]]
    assert await server.sql("SELECT FROM workspaces WHERE id = ANY($1)", gone) == []
    assert server.stored_files() <= tangle.files
    assert [row for _, row in await server.snapshot() for a in said["accounts"] if a in row] == []
    assert refusal(await owner.api.get("/me")) == (401, "invalid_token")

    mirror, theirs = (
        workspace_of(outsider, tangle.mirror["id"]),
        workspace_of(outsider, tangle.theirs),
    )
    last = (await (mirror / "events").read())["items"][-1]
    assert (last["type"], last["workspace"]["master_id"]) == ("workspace.updated", None)
    events = (await (theirs / "events").read())["items"]
    assert {"mirror.detached", "member.removed"} <= {event["type"] for event in events}
    assert await (theirs / "members").ids() == [1]
    left = theirs / "documents" / tangle.left["id"]
    assert (await left.read())["owner_deleted"]
    assert (await (left / "file").get()).content == b"stays"


async def test_a_failure_at_the_end_undoes_it_all(server, server_admin, owner, tangle, monkeypatch):
    erase = removal.erasing.try_to_erase
    head_id = (await account_of(owner))["id"]

    async def busy_at_the_last(ctx, db, account_id):
        return None if account_id == head_id else await erase(ctx, db, account_id)

    remove = await remover(server_admin, owner)
    monkeypatch.setattr(removal.erasing, "try_to_erase", busy_at_the_last)
    monkeypatch.setattr(locking, "_ATTEMPTS", 2)
    async with server.unchanged():
        assert (await remove.post(dry_run=False, confirm=owner.email)).status_code == 409


async def test_refusals_change_nothing(server, server_admin, owner, outsider):
    jill = await server.managed_user(owner)
    cases = [
        (owner, owner, owner.email, (403, "admin_only")),
        (outsider, owner, owner.email, (404, "account_not_found")),
        (server.acting_as(server_admin, owner.email), owner, owner.email, (403, "admin_only")),
        (server_admin, owner, None, (422, "not_confirmed")),
        (server_admin, owner, outsider.email, (422, "not_confirmed")),
        (server_admin, jill, jill.email, (409, "not_a_tenant")),
        (server_admin, server_admin, server_admin.email, (409, "server_admin_tenant")),
    ]
    async with server.unchanged():
        for caller, head, confirm, expected in cases:
            given = {"confirm": confirm} if confirm else {}
            reply = await (await remover(caller, head)).post(dry_run=False, **given)
            assert refusal(reply) == expected
        said = body(await (await remover(server_admin, server_admin)).post())
    assert [each["code"] for each in said["blockers"]] == ["server_admin_tenant"]


async def test_racing_writes_leave_nothing_behind(server, server_admin, owner, outsider, tangle):
    remove, mirror = await remover(server_admin, owner), tangle.ids["mirror_id"]
    replies = await asyncio.gather(
        *(remove.post(dry_run=False, confirm=owner.email) for _ in range(2)),
        *(Resource(user.api, "/workspaces").post(name="Late") for user in (owner, tangle.jill)),
        (workspace_of(owner, tangle.theirs) / "folders").post(name="Late"),
        (workspace_of(outsider, tangle.ids["workspace_id"]) / "folders").post(name="Late"),
        workspace_of(owner, mirror).patch(name="Late"),
    )
    assert sorted(reply.status_code for reply in replies[:2]) == [200, 404]
    assert all(reply.status_code < 500 for reply in replies)
    emails = [owner.email, tangle.jill.email]
    assert await server.sql("SELECT FROM workspaces WHERE owner = ANY($1)", emails) == []


async def test_the_commands(server, owner, outsider, tangle, tmp_path):
    variables = {
        "ANNOTATE_DATABASE_URL": server.database_url,
        "ANNOTATE_DATA_DIR": str(server.settings.data_dir),
    }

    async def run(*arguments):
        output = Shell(tmp_path, variables).output
        return json.loads(await asyncio.to_thread(output, "accounts", *arguments))

    export = f"/accounts/{(await account_of(owner))['id']}/export"
    async with server.unchanged():
        exported, said = await asyncio.gather(
            run("export", owner.email), run("remove-tenant", owner.email)
        )
    assert exported == body(await owner.api.get(export))
    done = await run("remove-tenant", owner.email, "--confirm", owner.email)
    assert done == said | {"removed": True}
    assert server.stored_files() <= tangle.files
    events = await (workspace_of(outsider, tangle.mirror["id"]) / "events").read()
    assert (events["items"][-1]["actor"], events["items"][-1]["api"]) == ("operator", "cli")
