"""How far a server admin and an account admin reach, directly and through tokens."""

from dataclasses import replace

import pytest

from tests.core.access.deeds import READ_DETAILS
from tests.core.access.forms import Php, Typed, setting
from tests.core.access.stage import Stage
from tests.support.server import Server
from tests.support.users import User, unique_email

READ = READ_DETAILS.typed, READ_DETAILS.legacy
NEW_FOLDER = Typed("POST", "/folders", name="New"), Php("apiCreateFolder.php", n="New")
LIST_ALL = Typed("GET", "workspaces?scope=all"), Php("apiListAllWorkspaces.php")


async def mint(user: User, for_email: str) -> str:
    response = await user.api.post("/tokens", json={"user": for_email})
    assert response.status_code == 201, response.text
    return response.json()["token"]


async def account_deletion(user: User) -> tuple[Typed, Php]:
    account_id = (await user.api.get("/me")).json()["account"]["id"]
    return Typed("DELETE", f"accounts/{account_id}"), Php("apiDeleteAccount.php", delete=1)


async def test_acting_as_someone_gives_their_rights_and_no_more(
    stage: Stage, server_admin: User, outsider: User
) -> None:
    viewer = await stage.server.managed_user(stage.owner)
    await stage.owner.legacy.add_member(stage.ws, viewer.email, roleid=2)
    for signer in (stage.owner, server_admin):
        acting = stage.server.acting_as(signer, viewer.email)
        assert await stage.allowed(signer, *NEW_FOLDER)
        assert await stage.allowed(acting, *READ)
        assert await stage.refusal(acting, *NEW_FOLDER) == "missing_flag"
    stranger = stage.server.acting_as(server_admin, outsider.email)
    assert await stage.refusal(stranger, *READ) == "not_found"


async def test_only_a_server_admin_as_itself_lists_all(stage: Stage, server_admin: User) -> None:
    assert await stage.allowed(server_admin, *LIST_ALL)
    for user in (stage.owner, stage.server.acting_as(server_admin, stage.owner.email)):
        assert await stage.refusal(user, *LIST_ALL) == "admin_only"


async def test_an_account_admin_acts_for_nobody_elses_account(
    stage: Stage, server_admin: User, outsider: User
) -> None:
    managed = await stage.server.managed_user(stage.owner)
    for email in (stage.owner.email, managed.email, server_admin.email, unique_email()):
        acting = stage.server.acting_as(outsider, email)
        assert await stage.refusal(acting, *READ) == "cannot_act_for"
        minting = await outsider.api.post("/tokens", json={"user": email})
        assert minting.json()["code"] == "cannot_act_for"


async def test_creating_an_account_first_opens_no_other_tenant(
    stage: Stage, outsider: User, server_admin: User
) -> None:
    server = stage.server
    claimed = await server.managed_user(outsider)
    await stage.owner.legacy.add_member(stage.ws, claimed.email, roleid=0)
    folder = await stage.folder(stage.owner)
    by_token = replace(claimed, api=server.api(await mint(outsider, claimed.email)))
    by_its_token = replace(claimed, api=server.api(await mint(by_token, claimed.email)))
    lent = server.acting_as(server_admin, outsider.email)
    by_lent_token = replace(claimed, api=server.api(await mint(lent, claimed.email)))
    by_id = Typed("GET", f"/folders/{folder}"), Php("apiGetFolderTags.php", f=folder)

    for user in (outsider, claimed, by_token, by_its_token, by_lent_token):
        for forms in (READ, NEW_FOLDER, by_id):
            assert await stage.refusal(user, *forms) == "not_found"
        assert (await user.api.get("/workspaces")).json()["items"] == []
    assert (await claimed.legacy.json("apiListWorkspaces.php"))["others"] == []
    assert await stage.refusal(claimed, *await account_deletion(claimed)) == "account_in_use"
    assert await stage.allowed(server.acting_as(server_admin, claimed.email), *READ)


@pytest.mark.parametrize("admin", ["account admin", "server admin"])
async def test_an_admin_deletes_an_account_that_is_only_in_its_own_workspaces(
    stage: Stage, server_admin: User, admin: str
) -> None:
    signer = stage.owner if admin == "account admin" else server_admin
    member = await stage.server.managed_user(signer)
    await stage.owner.legacy.add_member(stage.ws, member.email)
    before = await stage.revision()
    # The legacy call can name the account only by acting as it.
    user = signer if stage.api == "typed" else member
    assert (await stage.outcome(user, *await account_deletion(member))).refusal == ""
    assert [event[1] for event in await stage.events_after(before)] == ["member.removed"]


async def test_a_key_makes_an_account_a_tenant_of_its_own(stage: Stage) -> None:
    managed = await stage.server.managed_user(stage.owner)
    stage = replace(stage, ws=await managed.legacy.create_workspace())
    by_token = replace(managed, api=stage.server.api(await mint(stage.owner, managed.email)))
    assert await stage.allowed(stage.owner, *READ)

    independent = await stage.server.give_key(managed.email)
    assert await stage.allowed(independent, *READ)
    assert await stage.refusal(stage.owner, *READ) == "not_found"
    for user in (managed, by_token):
        assert await stage.refusal(user, *READ) == "cannot_act_for"


async def test_a_token_for_one_account_does_not_lead_to_another(
    server: Server, owner: User, server_admin: User
) -> None:
    managed, sibling = [await server.managed_user(owner) for _ in range(2)]
    for minter in (owner, server_admin):
        api = server.api(await mint(minter, managed.email))
        for email in (minter.email, sibling.email):
            acting = await api.get("/me", headers={"Annotate-User": email})
            minting = await api.post("/tokens", json={"user": email})
            assert {acting.json()["code"], minting.json()["code"]} == {"cannot_act_for"}


async def test_only_the_legacy_api_needs_the_signer_to_act_for_settings(
    server: Server, owner: User, ws: str
) -> None:
    admin = await server.managed_user(owner)
    await owner.legacy.add_member(ws, admin.email, roleid=0)
    async with server.unchanged():
        refused = await setting("groups", "add", name="New").send(admin, {"ws": ws})
    assert "api-annotateuser" in refused.text
    assert (await Typed("POST", "/groups", name="New").send(admin, {"ws": ws})).refusal == ""
