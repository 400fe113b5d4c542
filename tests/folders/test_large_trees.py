"""Trees beyond what one statement's 32,767 parameters, or any recursion limit, could hold."""

from tests.support.typed import workspace_of

SIZE = 40_000

# Folder n is the parent of folders 8n to 8n + 7.
PLANT = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, owner_id, owner)
    SELECT workspace_id, '2026-01-31_' || n,
           CASE WHEN n < 8 THEN id ELSE '2026-01-31_' || n / 8 END,
           owner_id, n, n, owner_id, owner
    FROM folders, generate_series(1, $2) n WHERE id = $1
"""


async def test_a_subtree_of_40000_folders_is_listed_cloned_and_deleted(make_server):
    server = await make_server()
    owner = await server.user()
    legacy, ws = owner.legacy, await owner.legacy.create_workspace()
    root, kept = await legacy.create_folder(ws), await legacy.create_folder(ws)
    await server.sql(PLANT, root.replace("/", "_"), SIZE - 1)
    await legacy.upload(ws, p=f"2026-01-31/{SIZE - 1}")
    copy = await (workspace_of(owner, ws) / "clone").create(name="Copy")

    await legacy.ok("apiDeleteFolder.php", f=root)
    assert list(await legacy.folders(ws)) == [kept]
    assert (await legacy.documents(ws), server.stored_files()) == ([], set())
    assert len(await legacy.folders(copy["id"])) == SIZE + 1
    await workspace_of(owner, copy["id"]).remove()
    assert await server.sql("SELECT count(*) FROM folders") == [(1,)]
