"""`GET /workspaces?scope=tenant`."""

from tests.support.typed import Resource, refusal


async def test_a_tenant_lists_what_its_accounts_own(server, owner, outsider, ws):
    jill = await server.managed_user(owner)
    hers = [int(await jill.legacy.create_workspace()) for _ in range(2)]
    await jill.api.put("/me/private-workspace")
    elsewhere = await outsider.legacy.create_workspace()
    await outsider.legacy.add_member(elsewhere, owner.email, noemail=1)
    assert await Resource(owner.api, "/workspaces").ids(scope="tenant", limit=1) == [int(ws), *hers]
    assert refusal(await Resource(jill.api, "/workspaces").get(scope="tenant")) == (
        403,
        "admin_only",
    )

    for bound, listed in ((hers[0], hers[:1]), (int(elsewhere), [])):
        token = await Resource(owner.api, "/tokens").create(workspace_id=bound)
        api = server.api(token["token"])
        assert await Resource(api, "/workspaces").ids(scope="tenant") == listed
