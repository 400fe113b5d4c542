from itertools import permutations, product

from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.kit.paging import encode_cursor
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderQuery
from annotate_ws.storage.db import migrate
from tests.resources.library.content.test_natural import SWELLING
from tests.support.typed import body, invalid_fields, member_with, refusal, workspace_of

SORTS = ["name", "natural", "created_at", "-name", "-natural", "-created_at"]
NATURAL = ["apple", "Folder 2", "Folder 10", "Zebra", SWELLING]
KEYS = {
    "name": lambda item: (item["name"], item["id"]),
    "natural": lambda item: (NATURAL.index(item["name"]), item["id"]),
    "created_at": lambda item: (item["created_at"].rstrip("Z"), item["id"]),
}


async def names(things, **query):
    return [item["name"] for item in (await things.read(**query))["items"]]


async def test_every_reader_pages_through_every_order(server, owner, ws):
    place, guest = workspace_of(owner, ws), await server.user()
    member = await member_with(server, owner, ws, "viewall", "upload")
    loner = await member_with(server, owner, ws, "viewown", "upload")
    shared = (await (place / "folders").create(name="Zebra"))["id"]
    for reader in (guest, loner):
        await (place / "shares").create(
            folder_id=shared, email=reader.email, role_id=2, send_invitation=False
        )
    for name in ("Folder 10", SWELLING, "apple", "Folder 2", "apple"):
        await (place / "folders").create(name=name, parent_id=shared)
        await (workspace_of(loner, ws) / "folders").create(name=name)
    for _ in range(5):
        hidden = await (place / "folders").create(name="Folder 2")
        await (place / "folders" / hidden["id"]).update(restricted=True)

    counts = (16, 11, 5), (11, 6, 5), (11, 6, 5), (6, 1, 5)
    for reader, sizes in zip((owner, member, loner, guest), counts, strict=True):
        listed = workspace_of(reader, ws) / "folders"
        places = ({}, {"parent_id": "top"}, {"parent_id": shared})
        for where, size in zip(places, sizes, strict=True):
            items = (await listed.read(**where))["items"]
            assert len(items) == size
            for sort in SORTS:
                wanted = sorted(items, key=KEYS[sort.lstrip("-")], reverse=sort[0] == "-")
                assert await listed.ids(sort=sort, limit=4, **where) == [f["id"] for f in wanted]


async def test_renames_and_clones_keep_the_natural_order(owner, ws):
    place = workspace_of(owner, ws)
    for name in ("b10", "c", "B9"):
        await (place / "folders").create(name=name)
        document = body(await (place / "documents").upload(name=name), 201)
    await (place / "documents" / document["id"]).update(name="B11")
    documents = place / "documents"
    assert await names(documents, sort="natural", direction="desc") == ["c", "B11", "b10"]
    assert (await documents.ids(sort="-created_at", limit=1))[::3] == [document["id"]]
    clone = await (place / "clone").create(name="Copy")
    cloned = workspace_of(owner, clone["id"]) / "folders"
    assert await names(cloned, sort="natural") == ["B9", "b10", "c"]


async def test_a_cursor_serves_only_its_own_order(owner, ws):
    listed = workspace_of(owner, ws) / "folders"
    first, _ = [await listed.create(name=name) for name in "ab"]
    cursors = {sort: (await listed.read(sort=sort, limit=1))["next_cursor"] for sort in SORTS}
    assert cursors["name"] == encode_cursor("a", first["id"])
    assert await names(listed, direction="desc", cursor=cursors["-name"]) == ["a"]
    wrong = [(sort, cursors[other]) for sort, other in permutations(SORTS, 2)]
    for sort, cursor in (*wrong, ("created_at", encode_cursor("created_at", 2**62, ""))):
        assert refusal(await listed.get(sort=sort, cursor=cursor)) == (422, "invalid_cursor")
    assert invalid_fields(await listed.get(sort="-name", direction="asc")) == ["direction"]
    assert invalid_fields(await listed.get(sort="size", direction="asc")) == ["sort"]


async def test_documents_are_filtered_by_doctype_doctag_tag_and_owner(server, owner, ws):
    place, other = workspace_of(owner, ws), await member_with(server, owner, ws, "upload")
    documents = place / "documents"
    doctype = (await (place / "doctypes").create(name="Invoice"))["id"]
    doctag = (await (place / "doctags").create(name="Paid"))["id"]
    for name, fields in (
        ("a", {"doctype_id": doctype}),
        ("b", {"doctag_ids": [doctag], "tags": ["due soon"]}),
        ("c", {"doctype_id": doctype, "tags": ["x", "due"]}),
    ):
        await (documents / body(await documents.upload(name=name), 201)["id"]).update(**fields)
    body(await (workspace_of(other, ws) / "documents").upload(name="d"), 201)

    assert await names(documents, doctype_id=doctype) == ["a", "c"]
    assert await names(documents, doctype_id=0) == []
    assert await names(documents, doctag_id=doctag) == ["b"]
    assert await names(documents, tag="due") == ["c"]
    assert await names(documents, owner=other.email.upper()) == ["d"]
    assert await names(documents, owner=owner.email, doctag_id=doctag, tag="due") == []
    assert invalid_fields(await documents.get(owner="jill")) == ["owner"]


# A third each: in the folder, at top level, and trashed from either.
_CROWD = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key,
        owner_id, owner, trashed_with)
    SELECT workspace_id, id || n, CASE WHEN n % 2 = 0 THEN id END,
           CASE WHEN n % 2 = 0 THEN owner_id END, n, n, n, owner_id, owner,
           CASE WHEN n < 2000 THEN id || n END
    FROM folders, generate_series(1000, 3999) n WHERE id = $1
"""
_ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname LIKE 'folders%'
"""


async def test_a_page_reads_few_rows_in_any_order_and_place(make_server):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    listed = workspace_of(owner, ws) / "folders"
    large, empty = [(await listed.create(name=name))["id"] for name in "ab"]
    await server.sql(_CROWD, large)
    runtime = server.app.state.runtime
    ctx = Context(runtime, await auth.by_token(runtime, owner.token), "typed")
    places = [{}, *({"parent_id": each} for each in ("top", large, empty))]
    for statistics in ("SELECT", "ANALYZE folders"):
        await server.sql(statistics)
        async with ctx.transaction() as db:
            for sort, where in product(SORTS, places):
                before = await db.value(_ROWS_READ)
                query = FolderQuery(sort=sort, limit=5, **where)
                if cursor := (await folders.page(ctx, int(ws), query)).next_cursor:
                    await folders.page(ctx, int(ws), query.model_copy(update={"cursor": cursor}))
                assert 0 < await db.value(_ROWS_READ) - before < 40, (statistics, sort, where)


async def test_the_migration_gives_old_rows_their_keys(make_server, monkeypatch):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    for name in NATURAL:
        await owner.legacy.create_folder(ws, name)
    migration = ScriptDirectory.from_config(migrate.alembic_config()).get_revision("0008").module
    monkeypatch.setattr(migration, "_KEYING_BATCH", 2)

    def fill(connection):
        with Operations.context(MigrationContext.configure(connection)):
            migration._fill_natural_keys("folders")

    async with server.unchanged():
        await server.sql("UPDATE folders SET natural_key = ''")
        async with migrate.schema_transaction(server.database_url) as connection:
            await connection.run_sync(fill)
