"""However a search's candidates are fetched, the hits are the same, and few rows are read."""

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.resources.queries.search import planner
from annotate_ws.resources.queries.search import service as search
from annotate_ws.resources.queries.search.schemas import SearchQuery
from tests.resources.queries.search.test_finding import found
from tests.support.typed import body, member_with, workspace_of

_FILL = """
    INSERT INTO documents (
        workspace_id, id, folder_id, parent_owner_id, name, folded_name, natural_key, terms,
        owner_id, owner, file_key, content_type, size, sha256)
    SELECT workspace_id, folders.id || 'x' || n, folders.id, owner_id, 'Report', '', '',
           E' report\\n', owner_id, owner, folders.id || n, '', 0, ''
    FROM folders, generate_series(1, 2000) n WHERE folders.id = $1
"""
_ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_fetched(oid)) FROM pg_class WHERE relname LIKE 'documents%'
"""


async def furnished(server, owner, ws):
    """A restricted folder, and each reader with the ids that they find by `report plan`."""
    place, guest = workspace_of(owner, ws), await server.user()
    own = await member_with(server, owner, ws, "viewown", "upload")
    member = await member_with(server, owner, ws, "viewall")

    async def folder(name, **fields):
        return (await (place / "folders").create(name=name, **fields))["id"]

    async def document(name, by=owner, **fields):
        made = await (workspace_of(by, ws) / "documents").upload(name=name, **fields)
        return body(made, 201)["id"]

    walled = await folder("Report plan 1", restricted=True)
    given = await folder("Report plan 2", parent_id=walled)
    noted = await document("Report x", folder_id=await folder("Inner", parent_id=given))
    await (place / "documents" / noted / "notes").create(text="planned")
    filed = await document("Report plan 3", folder_id=await folder("Plan"))
    mine = await document("Report plan 4", by=own)
    at_top = await document("Report plan 5")
    await (place / "documents" / await document("Report plan 6") / "trash").post()
    await (place / "shares").create(folder_id=given, email=guest.email, role_id=2)
    await (place / "shares").create(document_id=filed, email=own.email, role_id=2)
    return walled, [
        (owner, [walled, given, filed, mine, at_top, noted]),
        (member, [filed, mine, at_top]),
        (own, [filed, mine]),
        (guest, [given, noted]),
    ]


async def test_each_way_of_fetching_finds_the_same(server, owner, ws, monkeypatch):
    _, readers = await furnished(server, owner, ws)
    monkeypatch.setattr(planner, "_FIRST_SCAN_LENGTH", 1)
    # Only in order; by one word; by all words; and whole, for those who see little.
    for patience, few, growth in ((99, 0, 1), (0, 99, 1), (0, 0, 1), (0, 0, 99)):
        monkeypatch.setattr(planner, "_SCAN_BUDGET_FACTOR", patience)
        monkeypatch.setattr(planner, "_RARE_WORD_LIMIT", few)
        monkeypatch.setattr(planner, "_GROWTH", growth)
        for reader, due in readers:
            assert await found(reader, "report plan", limit=2) == due, (patience, few, growth)


async def test_a_common_word_reads_few_rows(make_server, monkeypatch):
    server = await make_server()
    ws = await (owner := await server.user()).legacy.create_workspace()
    monkeypatch.setattr(planner, "_FIRST_SCAN_LENGTH", 20)
    walled, readers = await furnished(server, owner, ws)
    await server.sql(_FILL, walled)
    await server.sql("ANALYZE")
    runtime = server.app.state.runtime
    for reader, due in readers:
        ctx = Context(runtime, await auth.by_token(runtime, reader.token), "typed")
        many = [f"{walled}x1", f"{walled}x10"] if reader is owner else due
        for q, hits in (("rep", many), ("report plan", due), ("absent", [])):
            async with ctx.transaction() as db:
                before = await db.value(_ROWS_READ)
                page = await search.page(ctx, SearchQuery(q=q, limit=2))
                assert 0 < await db.value(_ROWS_READ) - before < 300, q
            assert [hit.id for hit in page.items] == hits[:2], q
