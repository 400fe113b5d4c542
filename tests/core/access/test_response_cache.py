"""A reply that a node has kept is never served when a fresh one would differ."""

from dataclasses import replace

from annotate_ws.kit.limits import KIB
from annotate_ws.resources.identity.accounts import admin
from tests.support.typed import Resource, member_with, one_of_everything, workspace_of


async def replies(node, user, ws) -> list:
    """Every kind of reply that is kept, or its refusal."""
    legacy, api = replace(user.legacy, http=node.http), node.api(user.token)
    paths = ["folders", "folders?limit=1", "folders?name=new", "tree", "details"]
    typed = [await api.get(f"/workspaces/{ws}/{path}") for path in paths]
    return [
        *((reply.status_code, reply.headers.get("etag"), reply.text) for reply in typed),
        await legacy.get("listFolders.php", ws=ws),
        await legacy.get("apiGetWorkspaceDetails.php", ws=ws),
    ]


async def test_each_change_on_another_node_shows_on_the_very_next_request(make_server):
    fresh = await make_server(reply_cache_bytes=0)
    keeping = await make_server(database_url=fresh.database_url, data_dir=fresh.settings.data_dir)
    owner = await fresh.user()
    ids = await one_of_everything(owner)
    ws, mirror = ids["workspace_id"], ids["mirror_id"]
    workspace = workspace_of(owner, ws)
    reader = await member_with(fresh, owner, ws, "viewall", "viewown", "upload")
    other = await member_with(fresh, owner, ws, "viewown")
    role = workspace / "roles" / 4
    readers = [(owner, ws), (reader, ws), (other, ws), (owner, mirror), (reader, mirror)]

    async def seen_on(node) -> list:
        return [await replies(node, *each) for each in readers]

    seen = await seen_on(keeping)
    for change in [
        lambda: (workspace_of(reader, ws) / "folders").create(
            name="New", parent_id=ids["folder_id"]
        ),
        lambda: (workspace / "folders" / ids["folder_id"]).update(tags=["new"]),
        lambda: role.update(flags={"viewall": False}),
        lambda: (workspace / "settings").update(note_style="line"),
        lambda: owner.legacy.add_member(mirror, reader.email),
        lambda: role.update(flags={"accessws": False}),
        lambda: Resource(owner.api, f"/accounts/{ids['account_id'] - 1}").remove(),
        lambda: (workspace / "members" / 4).remove(),
        lambda: (workspace / "mirrors" / mirror).remove(),
        lambda: admin.revoke_key(fresh.db, reader.key_id),
        lambda: fresh.sql("DELETE FROM tokens WHERE signer_id <> 1"),
        # As a failover leaves it: the same revision, reached by another write.
        lambda: fresh.sql("UPDATE workspaces SET name = 'Elsewhere', revised_at = now()"),
        workspace.remove,
    ]:
        await change()
        before, seen = seen, await seen_on(keeping)
        assert before != seen == await seen_on(fresh)


async def test_what_is_kept_is_bounded(make_server):
    server = await make_server(reply_cache_bytes=20 * KIB)
    owner = await server.user()
    workspace = workspace_of(owner, await owner.legacy.create_workspace(about="x" * 30 * KIB))
    for limit in range(1, 20):
        await (workspace / "folders").read(limit=limit)
    assert len((await (workspace / "details").read())["workspace"]["about"]) == 30 * KIB
    assert len(server.app.state.runtime.response_cache._entries) == 4
