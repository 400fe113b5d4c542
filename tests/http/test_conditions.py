"""ETag, If-Match and If-None-Match, on every operation that declares them."""

import asyncio

import pytest

from tests.http.operations import FOR_SERVER_ADMINS, OPERATIONS, call, declares, name_of, path_of
from tests.support.typed import body, member_with, one_of_everything, refusal, workspace_of
from tests.web.visitor import sign_in

CONDITIONAL = [route for route in OPERATIONS if declares(route, "If-Match")]
CACHEABLE = [r for r in OPERATIONS if r.methods == {"GET"} and declares(r, "If-None-Match")]


def test_every_update_move_and_delete_is_conditional():
    changing = {r.name for r in OPERATIONS if r.methods != {"GET"} and r.status_code != 201}
    unversioned = {"tokens_revoke", "workspaces_ensure_private"}
    unversioned |= {"keys_revoke", "sessions_end", "tokens_revoke_current", "webhooks_test"}
    assert changing - {route.name for route in CONDITIONAL} == unversioned


def where_to_read_the_tag(route, ids):
    if route.name in (
        "members_set_role",
        "members_remove_many",
        "members_leave",
        "members_transfer_content",
    ):
        return f"/workspaces/{ids['workspace_id']}/details"
    if route.name == "mirrors_detach":
        return f"/workspaces/{ids['mirror_id']}"
    if route.name in ("trash_folder", "trash_document", "trash_restore", "accounts_remove_tenant"):
        return path_of(route, ids).rpartition("/")[0]
    if route.name in ("webhooks_replay", "webhooks_rotate_secret"):
        return path_of(route, ids).rpartition("/")[0]
    if "/file-versions/" in route.path:
        return path_of(route, ids).partition("/file-versions/")[0]
    return path_of(route, ids).removesuffix("/move").removesuffix("/file").removesuffix("/erase")


@pytest.mark.parametrize("route", CONDITIONAL, ids=name_of)
async def test_only_the_current_tag_matches(server, tenant, route):
    owner, _ = tenant
    ids = await one_of_everything(owner)
    if route.name in FOR_SERVER_ADMINS:
        owner = await server.user(server_admin=True)
    if route.name == "workspaces_delete":
        await workspace_of(owner, ids["mirror_id"]).remove()
    if route.name == "members_leave":
        owner = await member_with(server, owner, ids["workspace_id"])
    current = (await owner.api.get(where_to_read_the_tag(route, ids))).headers["etag"]
    async with server.unchanged():
        for tag in ('"999"', '"nonsense"', ""):
            stale = server.api(owner.token, headers={"If-Match": tag})
            assert refusal(await call(stale, route, ids)) == (412, "version_mismatch"), tag
    reply = await call(server.api(owner.token, headers={"If-Match": current}), route, ids)
    assert reply.status_code == (route.status_code or 200), reply.text
    if "storage" in route.tags:  # Its tag covers the usage too.
        assert reply.headers["etag"].startswith(f'"{reply.json()["version"]}-')
    elif route.name != "members_transfer_content" and reply.content:
        assert reply.headers["etag"].strip('"').partition("-")[0] == str(reply.json()["version"])


@pytest.mark.parametrize("route", CACHEABLE, ids=name_of)
async def test_a_known_reply_is_not_sent_again(server, tenant, route):
    owner, ids = tenant
    first = await call(owner.api, route, ids)
    tag = first.headers["etag"]
    for sent, status in ((tag, 304), (f'"other", W/{tag[:-1]}-gzip"', 304), ('"other"', 200)):
        again = await call(server.api(owner.token, headers={"If-None-Match": sent}), route, ids)
        assert (again.status_code, again.headers["etag"]) == (status, tag), sent
        assert again.content == (b"" if status == 304 else first.content)


@pytest.mark.parametrize("tag", ['W/"1"', '"1-gzip"', 'W/"1-br"', "1", '"7", "1"', "*"])
async def test_a_tag_that_a_proxy_has_marked_still_matches(owner, ws, tag):
    folders = workspace_of(owner, ws) / "folders"
    folder = folders / (await folders.create(name="Old"))["id"]
    await folders.create(name="A change to something else")
    reply = await owner.api.patch(folder.path, json={"name": "New"}, headers={"If-Match": tag})
    assert body(reply)["version"] == 2


async def test_of_racing_updates_from_one_version_one_wins(owner, ws):
    folders = workspace_of(owner, ws) / "folders"
    folder = folders / (await folders.create(name="Old"))["id"]
    replies = await asyncio.gather(
        *(
            owner.api.patch(folder.path, json={"name": n}, headers={"If-Match": '"1"'})
            for n in "abcd"
        )
    )
    assert sorted(reply.status_code for reply in replies) == [200, 412, 412, 412]


async def test_a_legacy_change_moves_the_tags(owner, ws):
    folder_id = await owner.legacy.create_folder(ws)
    base = f"/workspaces/{ws}"
    paths = [
        f"{base}/{tail}" for tail in ("tree", "folders", f"folders/{folder_id.replace('/', '_')}")
    ]
    tags = [(await owner.api.get(path)).headers["etag"] for path in paths]
    await owner.legacy.ok("apiRenameFolder.php", f=folder_id, n="New")
    for path, tag in zip(paths, tags, strict=True):
        assert "New" in (await owner.api.get(path, headers={"If-None-Match": tag})).text


async def test_a_tag_tells_an_outsider_nothing(server, tenant, outsider):
    _, ids = tenant
    api = server.api(outsider.token, headers={"If-None-Match": "*", "If-Match": '"999"'})
    for method in ("GET", "DELETE"):
        reply = await api.request(method, f"/workspaces/{ids['workspace_id']}")
        assert refusal(reply) == (404, "workspace_not_found")


@pytest.mark.parametrize("route", OPERATIONS, ids=name_of)
async def test_no_operation_drops_a_precondition_that_fails(server, tenant, route):
    owner, ids = tenant
    if route.name in FOR_SERVER_ADMINS:
        owner = await server.user(server_admin=True)
    await owner.api.put("/me/private-workspace")
    failing = [{"If-Match": '"999"'}, {"If-Unmodified-Since": "Wed, 21 Oct 2015 07:28:00 GMT"}]
    if route not in CACHEABLE:
        failing.append({"If-None-Match": "*"})
    async with server.unchanged():
        for headers in failing:
            reply = await call(server.api(owner.token, headers=headers), route, ids)
            assert reply.status_code == 412, headers


@pytest.mark.parametrize("route", CACHEABLE, ids=name_of)
async def test_a_read_is_answered_while_its_tag_matches(server, tenant, route):
    owner, ids = tenant
    tag = (await call(owner.api, route, ids)).headers["etag"]
    api = server.api(owner.token, headers={"If-Match": f'"other", {tag}'})
    assert (await call(api, route, ids)).status_code == 200


async def test_a_write_may_rule_out_versions(owner, ws):
    async def rename(**headers):
        return await owner.api.patch(f"/workspaces/{ws}", json={"name": "New"}, headers=headers)

    tag = (await owner.api.get(f"/workspaces/{ws}")).headers["etag"]
    assert refusal(await rename(**{"If-None-Match": tag})) == (412, "version_mismatch")
    outranked = {"If-Match": tag, "If-Unmodified-Since": "Wed, 21 Oct 2015 07:28:00 GMT"}
    assert body(await rename(**{"If-None-Match": '"999"'}, **outranked))["name"] == "New"


async def test_the_private_workspace_is_made_only_if_the_caller_allows_it(owner):
    statuses = [
        (await owner.api.put("/me/private-workspace", headers={name: "*"})).status_code
        for name in ("If-Match", "If-None-Match", "If-None-Match", "If-Match")
    ]
    assert statuses == [412, 200, 412, 200]


@pytest.mark.parametrize("name", ["If-Match", "If-None-Match", "If-Unmodified-Since"])
async def test_a_legacy_write_refuses_a_precondition(server, owner, name):
    async with server.unchanged():
        sent = {"headers": {name: '"1"'}}
        reply = await owner.legacy.request("POST", "updateAccount.php", {"sig": "new"}, **sent)
    assert reply.text.startswith(f"ERR {name}")


async def test_a_form_on_the_page_refuses_a_precondition(server, owner, ws):
    visitor = await sign_in(server, owner)
    visitor.http.headers["If-Match"] = '"1"'
    async with server.unchanged():
        reply = await visitor.post(f"/web/workspaces/{ws}/folders", name="New")
    assert reply.status_code == 412
