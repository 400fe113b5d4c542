"""Tokens for one workspace, and read-only ones."""

from tests.http.operations import OPERATIONS, call
from tests.support.typed import Resource, body, one_of_everything, refusal

# Any token may revoke itself: see test_self_revocation.py.
BOUND = [route for route in OPERATIONS if route.name != "tokens_revoke_current"]


async def bounded(server, minter, **bounds):
    return server.api((await Resource(minter, "/tokens").create(**bounds))["token"])


async def test_a_read_only_token_reads_everything_and_changes_nothing(server, owner):
    ids = await one_of_everything(owner)
    api = await bounded(server, owner.api, read_only=True)
    async with server.unchanged():
        for route in BOUND:
            reply = await call(api, route, ids)
            if route.methods == {"GET"}:
                assert reply.status_code == 200, route.name
            else:
                assert refusal(reply) == (403, "read_only_token"), route.name


async def test_a_workspace_token_reaches_nothing_else(server, owner, ws):
    elsewhere = await one_of_everything(owner)
    api = await bounded(server, owner.api, workspace_id=int(ws))
    own_affairs = {"accounts_me", "server_version", "workspaces_list", "tokens_list"}
    own_affairs |= {"shares_with_me", "search_list"}
    minting = {"tokens_create", "tokens_create_sign_in_link"}
    async with server.unchanged():
        for route in BOUND:
            if route.name not in own_affairs | minting:
                assert (await call(api, route, elsewhere)).status_code in (403, 404), route.name
    assert await Resource(api, "/workspaces").ids() == [int(ws)]
    found = [await Resource(each, "/search").ids(q="first") for each in (owner.api, api)]
    assert found == [[elsewhere["folder_id"]], []]
    shares = Resource(owner.api, f"/workspaces/{elsewhere['workspace_id']}/shares")
    await shares.create(folder_id=elsewhere["folder_id"], email=owner.email, role_id=2)
    assert [len(await Resource(each, "/shared-with-me").ids()) for each in (owner.api, api)] == [
        1,
        0,
    ]
    assert elsewhere["token_id"] not in await Resource(api, "/tokens").ids()
    await Resource(api, f"/workspaces/{ws}/folders").create(name="Allowed")
    assert refusal(await api.post(f"/workspaces/{ws}/clone", json={"name": "Out"}))[0] == 403


async def test_what_a_workspace_token_mints_keeps_its_bound(server, owner, ws):
    other = await owner.legacy.create_workspace()
    api = await bounded(server, owner.api, workspace_id=int(ws))
    assert await Resource(await bounded(server, api), "/workspaces").ids() == [int(ws)]
    reply = await api.post("/tokens", json={"workspace_id": int(other)})
    assert refusal(reply) == (404, "workspace_not_found")
    browser = server.browser()
    link = body(await api.post("/sign-in-links", json={}), 201)["url"]
    await browser.get("/sign-in?" + link.partition("?")[2])
    for target, status in ((ws, 200), (other, 404)):
        assert (await browser.get(f"/annotate/php/documents.php?ws={target}")).status_code == status


async def test_a_workspace_token_knows_of_no_private_workspace_but_its_own(server, owner, ws):
    private_id = body(await owner.api.put("/me/private-workspace"))["id"]
    for bound, known in ((int(ws), None), (private_id, private_id)):
        api = await bounded(server, owner.api, workspace_id=bound)
        assert body(await api.get("/me"))["private_workspace_id"] == known
        link = body(await api.post("/sign-in-links", json={}), 201)["url"]
        page = await server.browser().get(
            "/sign-in?" + link.partition("?")[2], follow_redirects=True
        )
        assert page.status_code == 200
        assert (f"ws={private_id}" in page.text) == bool(known)


async def test_a_token_for_a_user_has_that_users_role(server, owner, ws):
    viewer = await server.managed_user(owner)
    await owner.legacy.add_member(ws, viewer.email, 2)
    api = await bounded(server, owner.api, user=viewer.email, workspace_id=int(ws), expires_in=60)
    folders = Resource(api, f"/workspaces/{ws}/folders")
    assert await folders.ids() == []
    assert refusal(await folders.post(name="No")) == (403, "missing_flag")
