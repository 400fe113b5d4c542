import asyncio

from annotate_ws.resources.identity.tokens import admin as token_admin
from annotate_ws.web import links
from tests.cli.shell import Shell
from tests.support.typed import Resource, body, refusal
from tests.web.visitor import sign_in, sign_in_link


async def sessions_of(user):
    account_id = body(await user.api.get("/me"))["account"]["id"]
    return Resource(user.api, f"/accounts/{account_id}/sessions")


async def status_of(visitor):
    return (await visitor.http.get(links.WORKSPACES)).status_code


async def test_the_person_or_an_admin_over_them_ends_one_session(server, owner, server_admin):
    jill = await server.managed_user(owner)
    path = (await sessions_of(jill)).path
    kept = await sign_in(server, jill)
    await sign_in_link(jill)
    [kept_id] = await Resource(jill.api, path).ids()
    for api in (jill.api, owner.api, server_admin.api):
        sessions, visitor = Resource(api, path), await sign_in(server, jill)
        [session_id] = set(await sessions.ids(limit=1)) - {kept_id}
        await (sessions / session_id).remove()
        assert (await status_of(visitor), await status_of(kept)) == (401, 200)


async def test_nothing_but_the_accounts_own_sessions_is_reached(server, owner):
    jill, jack = await server.managed_user(owner), await server.managed_user(owner)
    await sign_in(server, jack)
    own, jacks = await sessions_of(jill), await sessions_of(jack)
    [session_id] = await jacks.ids()
    token = await Resource(jill.api, "/tokens").create()
    async with server.unchanged():
        assert refusal(await jill.api.get(jacks.path)) == (404, "account_not_found")
        for other in (session_id, token["id"]):
            assert refusal(await (own / other).delete()) == (404, "session_not_found")


async def test_a_session_for_another_tenants_workspace_is_kept_from_the_admin(
    server, owner, outsider, server_admin
):
    jill = await server.managed_user(owner)
    theirs = await outsider.legacy.create_workspace()
    await outsider.legacy.add_member(theirs, jill.email, noemail=1)
    herself = server.api(await token_admin.create_token(server.db, jill.email, 600))
    token = await Resource(herself, "/tokens").create(workspace_id=int(theirs))
    link = await Resource(server.api(token["token"]), "/sign-in-links").create()
    await server.browser().get("/sign-in?" + link["url"].partition("?")[2])
    path = (await sessions_of(jill)).path
    [session_id] = await Resource(herself, path).ids()
    assert await Resource(server_admin.api, path).ids() == [session_id]
    for api in (owner.api, jill.api, server.acting_as(server_admin, owner.email).api):
        assert await Resource(api, path).ids() == []
        assert refusal(await api.delete(f"{path}/{session_id}")) == (404, "session_not_found")
    await Resource(herself, f"{path}/{session_id}").remove()


async def test_the_command_lists_and_ends_sessions(server, owner, tmp_path):
    shell = Shell(tmp_path, {"ANNOTATE_DATABASE_URL": server.database_url})
    visitors = [await sign_in(server, owner) for _ in range(3)]
    ids = await (await sessions_of(owner)).ids()
    listed = await asyncio.to_thread(shell.output, "sessions", "list", owner.email)
    assert [line.split("\t")[0] for line in listed.splitlines()] == ids
    for which, count in (([ids[0]], 1), ([], 2)):
        said = await asyncio.to_thread(shell.output, "sessions", "end", owner.email, *which)
        assert said == f"Sessions ended: {count}"
    assert [await status_of(visitor) for visitor in visitors] == [401] * 3
