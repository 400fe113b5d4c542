"""Who may act for whom, and with which rights."""

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.users import unique_email

DETAILS = "apiGetWorkspaceDetails.php"
NO_WORKSPACE = "workspace not found"


async def test_a_server_admin_acts_as_anyone(server_admin, owner, ws):
    folder = await server_admin.legacy.acting_as(owner.email).create_folder(ws)
    assert (await owner.legacy.folders(ws))[folder]["owner"] == owner.email


async def test_a_server_admin_manages_a_workspace_without_joining(server_admin, owner, ws):
    email = unique_email()
    await server_admin.legacy.add_member(ws, email)
    users = (await server_admin.legacy.details(ws))["users"]
    assert [user["email"] for user in users] == [owner.email, email]
    assert await server_admin.legacy.post("apiDeleteWorkspace.php", ws=ws) == "OK"


async def test_acting_as_someone_gives_only_their_rights(server, server_admin, owner, ws):
    viewer, stranger = await server.managed_user(owner), await server.managed_user(owner)
    await owner.legacy.add_member(ws, viewer.email, 2)
    async with server.unchanged():
        for signer in (server_admin.legacy, owner.legacy):
            as_viewer = signer.acting_as(viewer.email)
            assert await as_viewer.folders(ws) == {}
            assert "upload" in await as_viewer.err("apiCreateFolder.php", ws=ws, n="New")
            assert "owner" in await as_viewer.err("apiDeleteWorkspace.php", ws=ws)
            assert "server admin" in await as_viewer.err("apiListAllWorkspaces.php")
            assert await signer.acting_as(stranger.email).err(DETAILS, ws=ws) == NO_WORKSPACE


async def test_an_account_admin_manages_the_workspaces_of_its_accounts(server, owner):
    jill = await server.managed_user(owner)
    ws = await jill.legacy.create_workspace()
    await owner.legacy.update_setting(ws, "info", {"title": "Managed"})
    assert (await jill.legacy.details(ws))["info"]["title"] == "Managed"
    assert await owner.legacy.post("apiDeleteWorkspace.php", ws=ws) == "OK"


async def test_an_account_admin_cannot_list_all_workspaces(legacy):
    assert "server admin" in await legacy.err("apiListAllWorkspaces.php")


async def test_to_an_account_admin_other_accounts_look_missing(
    server, legacy, outsider, server_admin
):
    theirs = await server.managed_user(outsider)
    missing = await legacy.acting_as(unique_email()).err("apiListWorkspaces.php")
    for email in (outsider.email, theirs.email, server_admin.email):
        caller = legacy.acting_as(email)
        await caller.ok("createAccount.php")
        async with server.unchanged():
            assert await caller.err("apiListWorkspaces.php") == missing
            assert await caller.err("updateAccount.php", sig="taken") == missing
            assert await caller.err("apiDeleteAccount.php", delete=1) == missing


async def test_inviting_an_existing_account_gives_no_power_over_it(legacy, ws, outsider):
    await legacy.add_member(ws, outsider.email)
    assert "account" in await legacy.acting_as(outsider.email).err("listFolders.php", ws=ws)


async def test_creating_an_address_first_opens_no_other_tenant(
    server, legacy, ws, outsider, server_admin
):
    claimed = await server.managed_user(outsider)
    await legacy.add_member(ws, claimed.email, 0)
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)

    caller = claimed.legacy
    async with server.unchanged():
        assert await caller.err(DETAILS, ws=ws) == NO_WORKSPACE
        assert await caller.err("apiDeleteFolder.php", f=folder) == "folder not found"
        assert await caller.err("deleteDocument.php", **document) == "document not found"
        assert (await caller.json("apiListWorkspaces.php"))["others"] == []
    assert list(await server_admin.legacy.acting_as(claimed.email).folders(ws)) == [folder]


async def test_members_and_settings_change_only_when_acting_as_oneself(
    server, server_admin, ws, owner
):
    caller = server_admin.legacy.acting_as(owner.email)
    async with server.unchanged():
        for script, params in [
            (USERS, {"action": "add", "email": unique_email(), "roleid": 1}),
            (SETTINGS, {"action": "update", "setting": "info", "json": {"title": "New"}}),
        ]:
            assert "api-annotateuser" in await caller.err(script, ws=ws, **params)


async def test_oneself_may_be_left_empty_or_spelt_in_another_case(owner, ws):
    for spelling, id in [("", 2), (owner.email.upper(), 3)]:
        assert await owner.legacy.acting_as(spelling).add_member(ws, unique_email()) == id


async def test_another_admin_of_the_workspace_cannot_delete_or_take_it(
    server, legacy, ws, outsider
):
    await legacy.add_member(ws, outsider.email, 0)
    takeover = {"action": "update", "setting": "info", "json": {"owner": outsider.email}}
    async with server.unchanged():
        assert "owner" in await outsider.legacy.err("apiDeleteWorkspace.php", ws=ws)
        assert "owner" in await outsider.legacy.err(SETTINGS, ws=ws, **takeover)
    info = (await outsider.legacy.details(ws))["info"]
    await outsider.legacy.update_setting(ws, "info", info | {"title": "Still allowed"})
