"""Trees too large for a parameter or a table scan for each folder."""

import pytest

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderQuery
from annotate_ws.resources.library.trash import service as trash
from annotate_ws.resources.lifecycle.cloning import service as cloning
from annotate_ws.resources.lifecycle.cloning.schemas import WorkspaceClone
from annotate_ws.resources.spaces.workspace_flows import service as workspace_flows
from tests.support.typed import workspace_of

SIZE = 40_000

# Folder n is the parent of folders 8n to 8n + 7.
PLANT = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key,
        owner_id, owner)
    SELECT workspace_id, '2026-01-31_' || n,
           CASE WHEN n < 8 THEN id ELSE '2026-01-31_' || n / 8 END,
           owner_id, n, n, n, owner_id, owner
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


TINY_WORKSPACES = """
    WITH made AS (
        INSERT INTO workspaces (name, owner_id, owner)
        SELECT 'Tiny', id, email FROM accounts, generate_series(1, $1) RETURNING *)
    INSERT INTO folders (workspace_id, id, name, folded_name, natural_key, owner_id, owner)
    SELECT id, '2026-01-31_tiny' || id, 'a', 'a', 'a', owner_id, owner FROM made
"""
WORK_DONE = """
    SELECT sum(pg_stat_get_xact_blocks_fetched(oid) + pg_stat_get_xact_tuples_returned(oid))
    FROM pg_class WHERE relname LIKE 'folders%'
"""


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize(("others", "analysed"), [(0, False), (5000, False), (5000, True)])
async def test_the_work_is_linear_whatever_the_statistics_say(make_server, others, analysed, flat):
    server, size = await make_server(), 2000
    owner = await server.user()
    legacy, ws = owner.legacy, await owner.legacy.create_workspace()
    root = (await legacy.create_folder(ws)).replace("/", "_")
    await server.sql("ALTER TABLE folders SET (autovacuum_enabled = false)")
    await server.sql(TINY_WORKSPACES, others)
    for _ in range(20):
        await legacy.create_folder(ws)
    await server.sql("ANALYZE")
    for _ in range(6):  # After five runs a connection keeps its plan.
        await legacy.ok("apiDeleteFolder.php", f=await legacy.create_folder(ws, parent=root))
    await server.sql(PLANT.replace("n < 8", "true") if flat else PLANT, root, size)
    if analysed:
        await server.sql("ANALYZE")

    runtime = server.app.state.runtime
    ctx = Context(runtime, await auth.by_token(runtime, owner.token), "typed")
    async with ctx.transaction() as db:
        before = await db.value(WORK_DONE)
        await folders.page(ctx, int(ws), FolderQuery(parent_id="top"))
        assert await db.value(WORK_DONE) - before < size / 10
        copy = await cloning.clone(ctx, int(ws), WorkspaceClone(name="Copy"))
        await trash.delete_folder(ctx, int(ws), root)
        await workspace_flows.delete(ctx, copy.id)
        assert size < await db.value(WORK_DONE) - before < 100 * size
