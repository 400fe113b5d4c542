from tests.support.typed import Resource, body, invalid_fields, refusal
from tests.support.users import unique_email


def accounts(user):
    return Resource(user.api, "/accounts")


async def test_create_update_and_delete(owner):
    email = unique_email()
    made = await accounts(owner).create(email=f" {email.upper()} ", first_name="Jill")
    assert (made["email"], made["sig"]) == (email, email.partition("@")[0])
    account = accounts(owner) / made["id"]
    assert await account.update(licensed=True) == made | {"licensed": True, "version": 2}
    await account.remove()
    assert refusal(await account.get()) == (404, "account_not_found")


async def test_refusals_to_create(server, owner):
    jill = await server.managed_user(owner)
    assert refusal(await accounts(owner).post(email=jill.email)) == (409, "account_exists")
    assert refusal(await accounts(jill).post(email=unique_email())) == (403, "admin_only")
    assert invalid_fields(await accounts(owner).post(email="jill")) == ["email"]


async def test_a_list_holds_only_the_accounts_one_is_over(server, owner, outsider, server_admin):
    jill = await server.managed_user(owner)
    listed = (await accounts(owner).read())["items"]
    assert [account["email"] for account in listed] == [owner.email, jill.email]
    assert await accounts(jill).ids() == [listed[1]["id"]]
    assert await accounts(outsider).ids(email=jill.email) == []
    assert await accounts(server_admin).ids(email=jill.email) == [listed[1]["id"]]


async def test_me_names_the_actor_and_the_signer(server, owner):
    jill = await server.managed_user(owner)
    me = body(await jill.api.get("/me"))
    assert (me["account"]["email"], me["signer"]) == (jill.email, owner.email)


async def test_an_empty_acting_user_does_not_fall_back_to_the_signer(owner):
    reply = await owner.api.get("/me", headers={"Annotate-User": ""})
    assert refusal(reply) == (403, "cannot_act_for")


async def test_an_owner_of_a_workspace_cannot_be_deleted(owner, ws):
    [account_id] = await accounts(owner).ids()
    assert refusal(await (accounts(owner) / account_id).delete()) == (409, "account_owns_workspace")


async def test_nor_can_a_member_of_another_tenants_workspace(server, owner, ws, outsider):
    jill = await server.managed_user(outsider)
    await owner.legacy.add_member(ws, jill.email)
    [account_id] = await accounts(jill).ids()
    assert refusal(await (accounts(outsider) / account_id).delete()) == (409, "account_in_use")


async def test_nor_can_the_last_server_admin(make_server):
    admin = await (await make_server()).user(server_admin=True)
    [account_id] = await accounts(admin).ids()
    assert refusal(await (accounts(admin) / account_id).delete()) == (409, "last_server_admin")
